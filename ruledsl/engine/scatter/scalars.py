"""Code for the expressions of a rule that fit a machine word."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import TypeAlias

from llvmlite import ir

from ruledsl.engine.machine.code import Code, Int, Value
from ruledsl.engine.scatter.words import power
from ruledsl.model.expressions import Expression, Number, Operation

Scope: TypeAlias = Mapping[Expression, Int]


class Scalars:
    """`fail_if` emits the way out for a condition under which the interpreter would raise an error."""

    def __init__(self, code: Code, fail_if: Callable[[Value], None]) -> None:
        self._code, self._fail_if = code, fail_if

    def value(self, expression: Expression, scope: Scope) -> Int:
        if isinstance(expression, Number):
            return self._code.integer(expression.value)
        if not isinstance(expression, Operation):
            return scope[expression]
        operands = [self.value(operand, scope) for operand in expression.operands]
        match expression.operator:
            case "+":
                return operands[0] + operands[1]
            case "-":
                return operands[0] - operands[1]
            case "*":
                return operands[0] * operands[1]
            case "neg":
                return -operands[0]
            case "min":
                return self._code.least(*operands)
            case "max":
                return self._code.greatest(*operands)
            case "abs":
                return self._size(operands[0])
            case "gcd":
                return reduce(self._gcd, map(self._size, operands))
            case "^":
                return reduce(Int.__mul__, operands[:1] * (power(expression) or 0), self._code.integer(1))
        dividend, divisor = operands
        self._fail_if(divisor.compare("==", 0))
        if expression.operator == "/":
            self._fail_if((dividend % divisor).compare("!=", 0))
        return dividend % divisor if expression.operator == "%" else dividend // divisor

    def holds(self, condition: Expression, scope: Scope) -> Value:
        assert isinstance(condition, Operation)
        if condition.operator == "not":
            return self._code.builder.not_(self.holds(condition.operands[0], scope))
        if condition.operator in ("and", "or"):
            return self.joined(condition.operands, scope, every=condition.operator == "and")
        left, right = (self.value(operand, scope) for operand in condition.operands)
        return left.compare(condition.operator, right)

    def joined(self, conditions: tuple[Expression, ...], scope: Scope, every: bool = True) -> Value:
        """As in the interpreter, a condition is tried only while the answer is open."""
        builder = self._code.builder
        answer = self._code.variable(ir.IntType(1)(every))
        for condition in conditions:
            with self._code.when(builder.load(answer) if every else builder.not_(builder.load(answer))):
                builder.store(self.holds(condition, scope), answer)
        return builder.load(answer)

    def _size(self, value: Int) -> Int:
        return self._code.greatest(value, -value)

    def _gcd(self, left: Int, right: Int) -> Int:
        code, builder = self._code, self._code.builder
        places = code.variable(left.value), code.variable(right.value)
        test, after = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(test)
        builder.position_at_end(test)
        larger, smaller = map(code.read, places)
        with code.when(smaller.compare("!=", 0)):
            code.write(places[0], smaller)
            code.write(places[1], larger % smaller)
            builder.branch(test)
        builder.branch(after)
        builder.position_at_end(after)
        return larger
