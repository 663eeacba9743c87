"""Arithmetic on a cell: one count, held modulo a different number below 2^31 in each vector lane."""

import struct

from llvmlite import ir

from ruledsl.engine.machine.code import WORD, Code, Int, Value

_RESIDUE = ir.IntType(32)
_ROUNDER = 1.5 * 2**52  # a double near this has the nearest integer in its low bits


class Lanes:
    """Emits modular arithmetic. The argument "moduli" is the address of the moduli."""

    def __init__(self, code: Code, count: int) -> None:
        self._code, self._builder, self._count = code, code.builder, count
        self.cell_bytes = count * struct.calcsize("I")
        self._cell = ir.VectorType(_RESIDUE, count)
        self._wide = ir.VectorType(WORD, count)
        self._real = ir.VectorType(ir.DoubleType(), count)
        self.zero = ir.Constant(self._cell, None)
        self._moduli = self.load(code.argument("moduli"))
        self._inverses = self._builder.fdiv(self._real([1.0] * count), self._reals(self._moduli))
        least = ir.FunctionType(self._cell, [self._cell, self._cell])
        self._least = ir.Function(code.module, least, f"llvm.umin.v{count}i32")

    def load(self, address: Int) -> Value:
        return self._code.load(address, self._cell)

    def nonzero(self, cell: Value) -> Value:
        bits = self._builder.bitcast(
            self._builder.icmp_unsigned("!=", cell, self.zero), ir.IntType(self._count)
        )
        return self._builder.icmp_unsigned("!=", bits, bits.type(0))

    def add(self, left: Value, right: Value) -> Value:
        # Below the modulus, the subtraction wraps round and so loses the unsigned minimum.
        both = self._builder.add(left, right)
        return self._builder.call(self._least, [both, self._builder.sub(both, self._moduli)])

    def subtract(self, left: Value, right: Value) -> Value:
        return self._lifted(self._builder.sub(left, right))

    def add_at(self, address: Int, cell: Value, negated: bool = False) -> None:
        self._code.store(address, (self.subtract if negated else self.add)(self.load(address), cell))

    def multiply(self, left: Value, right: Value) -> Value:
        return self._product(left, right, self._reals(right))

    def scale(self, cell: Value, factor: Int | int) -> Value:
        """The product with an integer whose size is below 2^48."""
        if factor in (1, -1):
            return cell if factor == 1 else self.subtract(self.zero, cell)
        if factor == 2:
            return self.add(cell, cell)
        word = self._code.integer(factor).value
        low, real = self._builder.trunc(word, _RESIDUE), self._builder.sitofp(word, ir.DoubleType())
        return self._product(cell, self._everywhere(low), self._everywhere(real))

    def new_total(self) -> Value:
        """A variable that sums cells without reducing them. Its 64-bit lanes have room for 2^33 cells."""
        return self._code.variable(ir.Constant(self._wide, None))

    def add_to_total(self, total: Value, cell: Value) -> None:
        self._builder.store(
            self._builder.add(self._builder.load(total), self._builder.zext(cell, self._wide)), total
        )

    def save_total(self, total: Value, totals: Int, index: Int) -> None:
        """Add the total to an entry of the array at the address `totals`."""
        address = totals + index * (2 * self.cell_bytes)
        self._code.store(
            address, self._builder.add(self._code.load(address, self._wide), self._builder.load(total))
        )

    def _product(self, cell: Value, factor: Value, real_factor: Value) -> Value:
        # Doubles give the quotient to within 0.6, so the remainder is right when taken modulo 2^32.
        builder = self._builder
        quotient = builder.fmul(self._reals(cell), builder.fmul(real_factor, self._inverses))
        rounded = builder.bitcast(builder.fadd(quotient, self._real([_ROUNDER] * self._count)), self._wide)
        multiple = builder.mul(builder.trunc(rounded, self._cell), self._moduli)
        return self._lifted(builder.sub(builder.mul(cell, factor), multiple))

    def _lifted(self, signed: Value) -> Value:
        return self._builder.call(self._least, [signed, self._builder.add(signed, self._moduli)])

    def _reals(self, cell: Value) -> Value:
        return self._builder.sitofp(cell, self._real)

    def _everywhere(self, scalar: Value) -> Value:
        blank = ir.Constant(ir.VectorType(scalar.type, self._count), None)
        return self._builder.shuffle_vector(
            self._builder.insert_element(blank, scalar, _RESIDUE(0)), blank, self.zero
        )
