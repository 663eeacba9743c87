"""Limits that turn a runaway input into a prompt refusal."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType

from ruledsl.errors import InputError, LimitError, Span

DEFAULTS = MappingProxyType(
    {
        "file": 1_000_000,  # bytes in a rule file
        "bfile": 200_000_000,  # bytes in a file of terms
        "nesting": 50,  # brackets, operators and clauses inside one another
        "digits": 100_000,  # in a number that a rule computes
        "run": 500_000,  # steps in the runs of one label, in the interpreter
        "labels": 200_000,  # distinct labels of one level, in the interpreter
        "nodes": 2_000,  # in a picture of a tree
        "objects": 5_000_000,  # of one size, in brute force over a class
        "memory": 0,  # MiB for the native engine; 0 stands for what the machine has free
    }
)

_current = ContextVar("limits", default=DEFAULTS)


@contextmanager
def limit(**values: int) -> Iterator[None]:
    """Change limits for the length of a `with` block.

    >>> with limit(labels=10**6):
    ...     allowed("labels")
    1000000
    """
    for name, value in values.items():
        if name not in DEFAULTS:
            raise InputError(
                f"there is no limit called {name}", hint=f"the limits are: {', '.join(DEFAULTS)}"
            )
        if not isinstance(value, int) or value < 0:
            raise InputError(f"the limit {name} must be a whole number, 0 or more")
    token = _current.set(MappingProxyType({**_current.get(), **values}))
    try:
        yield
    finally:
        _current.reset(token)


def allowed(name: str) -> int:
    return _current.get()[name]


def exceeded(name: str, what: str, span: Span | None = None) -> LimitError:
    """The error for `what`, such as "this run is too long", which is past the limit `name`."""
    return LimitError(
        f"{what}: the limit '{name}' is {allowed(name)}",
        span,
        f"to raise it, add: --limit {name}={10 * max(1, allowed(name))}",
    )
