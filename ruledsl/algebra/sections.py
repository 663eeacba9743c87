"""The unknown series of an equation, and their sections: values, derivatives and coefficients."""

from collections.abc import Sequence
from math import factorial, prod
from typing import TypeAlias

import sympy
from attrs import frozen

X = sympy.Symbol("x")


def variables(arity: int) -> tuple[sympy.Symbol, ...]:
    """x for the level, then a variable for each part of a label."""
    names = ["x", *"yzuvw"[:arity], *(f"y{place}" for place in range(6, arity + 1))]
    return tuple(map(sympy.Symbol, names))


@frozen
class Unknown:
    """The sum of x^level y^h z^k ... over the nodes of a colour. Its name is an ASCII identifier.

    `parts` are the rule's names for the parts of a label.
    `least` and `greatest` are proved bounds on the exponent of each variable, x first, or None.
    """

    name: str
    colour: str
    parts: tuple[str, ...]
    least: tuple[int | None, ...]
    greatest: tuple[int | None, ...]

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        return variables(len(self.parts))

    @property
    def function(self) -> sympy.FunctionClass:
        return sympy.Function(self.name)

    @property
    def whole(self) -> "Section":
        return Section(self, tuple(map(Value, self.variables)))


@frozen
class Value:
    """Differentiate `order` times in this variable, then put the argument in its place."""

    argument: sympy.Expr
    order: int = 0


@frozen
class Coefficient:
    """Take the coefficient of this power of the variable."""

    exponent: int


Slot: TypeAlias = Value | Coefficient


@frozen
class Section:
    """An unknown, with a slot for each of its variables, x first."""

    unknown: Unknown
    slots: tuple[Slot, ...]

    def expression(self) -> sympy.Expr:
        """The section in terms of `Derivative` and `Subs`."""
        arguments, orders, points, shift, scale = [], [], {}, sympy.Integer(1), 1
        for place, slot in enumerate(self.slots):
            stand_in = self.stand_in(place)
            if isinstance(slot, Value):
                argument, order, point = stand_in, slot.order, slot.argument
            else:
                argument, lowest, exponent = self._ascending(place, stand_in, slot.exponent)
                order, point = exponent - lowest, sympy.Integer(0)
                shift, scale = shift / stand_in**lowest, scale * factorial(order)
            if order == 0 and argument == stand_in and not shift.has(stand_in):
                argument = point
            elif point != stand_in:
                points[stand_in] = point
            arguments.append(argument)
            orders += [(stand_in, order)] * (order > 0)
        result = shift * self.unknown.function(*arguments)
        result = sympy.Derivative(result, *orders) if orders else result
        return (sympy.Subs(result, tuple(points), tuple(points.values())) if points else result) / scale

    def stand_in(self, place: int) -> sympy.Symbol:
        """A variable to differentiate in: the unknown's own, unless an argument would be mistaken for it."""
        own, slot = self.unknown.variables[place], self.slots[place]
        others = [other for where, other in enumerate(self.slots) if where != place]
        if slot == Value(own, getattr(slot, "order", 0)) and not any(
            isinstance(other, Value) and other.argument.has(own) for other in others
        ):
            return own
        return sympy.Symbol(f"t{place}")

    def _ascending(self, place: int, variable: sympy.Symbol, exponent: int) -> tuple[sympy.Expr, int, int]:
        """An argument that bounds the powers from below, a bound of 0 or less, and the power to take."""
        least, greatest = self.unknown.least[place], self.unknown.greatest[place]
        if least is not None:
            return variable, min(least, exponent, 0), exponent
        assert greatest is not None
        return 1 / variable, min(-greatest, -exponent, 0), -exponent

    def of_monomial(self, exponents: Sequence[int]) -> list[tuple[int, sympy.Expr, int]] | None:
        """The section of a monomial, as the product of number * argument^power. None stands for 0."""
        factors = []
        for slot, exponent in zip(self.slots, exponents, strict=True):
            if isinstance(slot, Value):
                falling = prod(range(exponent - slot.order + 1, exponent + 1))
                factors.append((falling, slot.argument, exponent - slot.order))
            elif slot.exponent != exponent:
                return None
        return factors
