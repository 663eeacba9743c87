"""Structured code over LLVM's builder: 64-bit integers, variables, loops and branches.

Nothing in the emitted module has a name, so no word of a rule can reach LLVM.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir

Value: TypeAlias = Any  # llvmlite has no type annotations
WORD = ir.IntType(64)
WORD_BYTES = 8


class Int:
    """A signed 64-bit value of the generated code. Arithmetic on it emits instructions."""

    def __init__(self, code: "Code", value: Value) -> None:
        self.code, self.value = code, value

    def _emit(self, instruction: str, other: "Int | int") -> "Int":
        emit = getattr(self.code.builder, instruction)
        return Int(self.code, emit(self.value, self.code.integer(other).value))

    def __add__(self, other: "Int | int") -> "Int":
        return self if other == 0 else self._emit("add", other)

    def __sub__(self, other: "Int | int") -> "Int":
        return self if other == 0 else self._emit("sub", other)

    def __mul__(self, other: "Int | int") -> "Int":
        return self if other == 1 else self._emit("mul", other)

    def __neg__(self) -> "Int":
        return self * -1

    def __floordiv__(self, divisor: "Int | int") -> "Int":
        """Rounds down, as Python does. The divisor must not be 0."""
        if divisor == 1:
            return self
        remainder = self._emit("srem", divisor)
        opposite_signs = remainder._emit("xor", divisor).compare("<", 0)
        rounded_up = self.code.builder.and_(remainder.compare("!=", 0), opposite_signs)
        return self._emit("sdiv", divisor) - Int(self.code, self.code.builder.zext(rounded_up, WORD))

    def __mod__(self, divisor: "Int | int") -> "Int":
        return self - self // divisor * divisor

    def compare(self, operator: str, other: "Int | int") -> Value:
        return self.code.builder.icmp_signed(operator, self.value, self.code.integer(other).value)

    def outside(self, size: "Int") -> Value:
        """Whether this is not one of 0, ..., size - 1."""
        return self.code.builder.icmp_unsigned(">=", self.value, size.value)


class Code:
    """One function under construction. It takes an array of words and returns a word."""

    def __init__(self) -> None:
        self.module = ir.Module()
        self.function = ir.Function(self.module, ir.FunctionType(WORD, [WORD]), "kernel")
        self._entry = ir.IRBuilder(self.function.append_basic_block())
        body = self.function.append_basic_block()
        self._entry.position_before(self._entry.branch(body))
        self.builder = ir.IRBuilder(body)
        self.arguments: dict[Hashable, Int] = {}

    def argument(self, key: Hashable) -> Int:
        """The word that the caller gives under this key."""
        if key not in self.arguments:
            address = self._entry.add(self.function.args[0], WORD(WORD_BYTES * len(self.arguments)))
            self.arguments[key] = Int(
                self, self._entry.load(self._entry.inttoptr(address, WORD.as_pointer()))
            )
        return self.arguments[key]

    def integer(self, value: Int | int) -> Int:
        return value if isinstance(value, Int) else Int(self, WORD(value))

    def variable(self, initial: Value) -> Value:
        """A place to `builder.load` from and `builder.store` to, which LLVM keeps in a register."""
        place = self._entry.alloca(initial.type)
        self.builder.store(initial, place)
        return place

    def read(self, variable: Value) -> Int:
        return Int(self, self.builder.load(variable))

    def write(self, variable: Value, value: Int) -> None:
        self.builder.store(value.value, variable)

    def load(self, address: Int, kind: Value) -> Value:
        return self.builder.load(self.builder.inttoptr(address.value, kind.as_pointer()), align=4)

    def store(self, address: Int, value: Value) -> None:
        self.builder.store(value, self.builder.inttoptr(address.value, value.type.as_pointer()), align=4)

    def prefetch(self, address: Int) -> None:
        """Start to bring data into the second-level cache. Any address is safe."""
        pointer, option = WORD.as_pointer(), ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [pointer, option, option, option])
        prefetch = self.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
        self.builder.call(prefetch, [self.builder.inttoptr(address.value, pointer), *map(option, (0, 2, 1))])

    def word(self, address: Int) -> Int:
        return Int(self, self.load(address, WORD))

    def select(self, condition: Value, chosen: Int, otherwise: Int) -> Int:
        return Int(self, self.builder.select(condition, chosen.value, otherwise.value))

    def least(self, *values: Int) -> Int:
        return reduce(lambda left, right: self.select(left.compare("<", right), left, right), values)

    def greatest(self, *values: Int) -> Int:
        return reduce(lambda left, right: self.select(left.compare(">", right), left, right), values)

    @contextmanager
    def when(self, condition: Value, likely: bool | None = None) -> Iterator[None]:
        with self.builder.if_then(condition, likely):
            yield

    @contextmanager
    def loop(self, first: Int, last: Int, step: Int | int = 1, descending: bool = False) -> Iterator[Int]:
        """Run the body for first, first + step, ... as far as last. A descending loop has a negative step."""
        builder, within = self.builder, ">=" if descending else "<="
        before, body, after = builder.block, builder.append_basic_block(), builder.append_basic_block()
        builder.cbranch(first.compare(within, last), body, after)
        builder.position_at_end(body)
        index = Int(self, builder.phi(WORD))
        index.value.add_incoming(first.value, before)
        yield index
        following = index + step
        index.value.add_incoming(following.value, builder.block)
        builder.cbranch(following.compare(within, last), body, after)
        builder.position_at_end(after)

    def search(self, first: Int, last: Int, step: int, wanted: Callable[[Int], Value]) -> Int:
        """The first of first, first + step, ... as far as last that is wanted, or else last + step."""
        found, done = self.variable((last + step).value), self.builder.append_basic_block()
        with self.loop(first, last, step, descending=step < 0) as index, self.when(wanted(index)):
            self.write(found, index)
            self.builder.branch(done)
        self.builder.branch(done)
        self.builder.position_at_end(done)
        return self.read(found)

    def leave(self, status: Int | int) -> None:
        self.builder.ret(self.integer(status).value)
