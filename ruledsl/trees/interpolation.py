"""A linear map over the rationals that is known on some vectors."""

from collections.abc import Sequence
from fractions import Fraction

from attrs import frozen


@frozen
class PartialMap:
    """Rows of a vector followed by its image, in echelon form. Each row has a 1 in its pivot's column."""

    width: int  # of an image
    rows: tuple[tuple[int, tuple[Fraction, ...]], ...] = ()

    def image(self, vector: Sequence[int]) -> tuple[Fraction, ...] | None:
        """The image, if the known vectors span this one."""
        rest = self._reduce([*vector, *[0] * self.width])
        return None if any(rest[: len(vector)]) else tuple(-value for value in rest[len(vector) :])

    def extended(self, vector: Sequence[int], image: Sequence[int]) -> "PartialMap":
        """The map with one more vector, which the known ones must not span."""
        rest = self._reduce([*vector, *image])
        pivot = next(column for column, value in enumerate(rest) if value)
        return PartialMap(self.width, (*self.rows, (pivot, tuple(value / rest[pivot] for value in rest))))

    def columns(self, dimension: int) -> list[tuple[Fraction, ...]]:
        """The image of each unit vector. Where there is a choice, the later ones go to zero."""
        units = [[int(i == j) for j in range(dimension)] + [0] * self.width for i in range(dimension)]
        return [tuple(-value for value in self._reduce(unit)[dimension:]) for unit in units]

    def _reduce(self, row: Sequence[int]) -> list[Fraction]:
        rest = list(map(Fraction, row))
        for pivot, known in self.rows:
            if factor := rest[pivot]:
                rest = [value - factor * other for value, other in zip(rest, known, strict=True)]
        return rest
