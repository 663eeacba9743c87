"""A stretch of an integer sequence."""

from attrs import field, frozen


def _integers(values: tuple[int, ...] | list[int]) -> tuple[int, ...]:
    return tuple(values)


@frozen
class Terms:
    """a(offset), a(offset + 1), ..., with no gap.

    >>> terms = Terms(1, (1, 2, 5, 14))
    >>> terms.last, terms.at(3), terms.until(2)
    (4, 5, Terms(offset=1, values=(1, 2)))
    """

    offset: int
    values: tuple[int, ...] = field(converter=_integers)
    # A bare list does not say where it starts, so its offset is only a convention.
    indexed: bool = field(default=True, eq=False, repr=False, kw_only=True)

    @property
    def last(self) -> int:
        return self.offset + len(self.values) - 1

    def at(self, n: int) -> int:
        if not self.offset <= n <= self.last:
            raise IndexError(f"a({n}) is not among the terms")
        return self.values[n - self.offset]

    def until(self, last: int) -> "Terms":
        """The terms up to a(last), or all of them if they end sooner."""
        return Terms(self.offset, self.values[: max(0, last - self.offset + 1)], indexed=self.indexed)
