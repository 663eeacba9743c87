"""Affine forms with integer coefficients."""

from collections.abc import Iterable, Mapping

from attrs import frozen

from ruledsl.model.expressions import Expression, Number, Operation, operation


@frozen(eq=False)
class Affine:
    """`constant + sum(coefficient * atom)`. An atom is a name, the level, or a non-affine operation."""

    terms: Mapping[Expression, int]
    constant: int = 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Affine) and (self.constant, self.terms) == (other.constant, other.terms)

    def __hash__(self) -> int:
        return hash((self.constant, frozenset(self.terms.items())))

    def __getitem__(self, atom: Expression) -> int:
        return self.terms.get(atom, 0)

    def __add__(self, other: "Affine | int") -> "Affine":
        if isinstance(other, int):
            return Affine(self.terms, self.constant + other)
        sums = {atom: self[atom] + other[atom] for atom in {**self.terms, **other.terms}}
        return Affine({atom: value for atom, value in sums.items() if value}, self.constant + other.constant)

    def __mul__(self, factor: int) -> "Affine":
        terms = {atom: value * factor for atom, value in self.terms.items() if factor}
        return Affine(terms, self.constant * factor)

    def __floordiv__(self, divisor: int) -> "Affine":
        """Each coefficient and the constant, divided and rounded down."""
        return Affine(
            {atom: value // divisor for atom, value in self.terms.items()}, self.constant // divisor
        )

    def __neg__(self) -> "Affine":
        return self * -1

    def __sub__(self, other: "Affine | int") -> "Affine":
        return self + -other

    @property
    def is_linear(self) -> bool:
        """Whether every atom is a name or the level."""
        return not any(isinstance(atom, Operation) for atom in self.terms)

    def without(self, atom: Expression) -> "Affine":
        return Affine({other: value for other, value in self.terms.items() if other != atom}, self.constant)

    def substitute(self, replacements: Mapping[Expression, "Affine"]) -> "Affine":
        """Replace whole atoms, all at once."""
        summands = (replacements.get(atom, Affine({atom: 1})) * value for atom, value in self.terms.items())
        return total(summands) + self.constant

    def expression(self) -> Expression:
        """The form as one would write it: positive terms first, the constant last."""
        result: Expression | None = None
        for atom, value in sorted(self.terms.items(), key=lambda term: term[1] < 0):
            size = atom if abs(value) == 1 else operation("*", Number(abs(value)), atom)
            if result is None:
                result = size if value > 0 else operation("neg", size)
            else:
                result = operation("+" if value > 0 else "-", result, size)
        if result is None:
            return Number(self.constant)
        if self.constant == 0:
            return result
        return operation("+" if self.constant > 0 else "-", result, Number(abs(self.constant)))


def total(forms: Iterable[Affine]) -> Affine:
    return sum(forms, Affine({}))


def affine(expression: Expression) -> Affine:
    """Collect the terms of an expression. Whatever is not affine becomes an atom."""
    match expression:
        case Number(value):
            return Affine({}, value)
        case Operation("+", (left, right)):
            return affine(left) + affine(right)
        case Operation("-", (left, right)):
            return affine(left) - affine(right)
        case Operation("neg", (operand,)):
            return -affine(operand)
        case Operation("*", (left, right)):
            first, second = affine(left), affine(right)
            if not first.terms:
                return second * first.constant
            if not second.terms:
                return first * second.constant
    return Affine({expression: 1})
