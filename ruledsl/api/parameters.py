"""One set of parameters for several sides, each of which takes those that it defines."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ruledsl.api.reading import parse
from ruledsl.errors import InputError, UnknownParameterError
from ruledsl.model.rule import Rule

Read = TypeVar("Read")


class Argument(NamedTuple):
    """The text of a rule, or else the name of something to read."""

    text: str
    inline: bool = False


def read_all(
    arguments: Sequence[Argument], read: Callable[..., Read], parameters: Mapping[str, int]
) -> list[Read | Rule]:
    """`read` takes a name and `parameters`. A parameter that no side defines is an error."""
    unused, sides = set(parameters), []
    for argument in arguments:
        side, taken = _read_one(argument, read, dict(parameters))
        sides.append(side)
        if isinstance(side, Rule):
            unused -= taken.keys()
    if unused:
        raise InputError(f"no rule here has a parameter called {min(unused)}")
    return sides


def _read_one(
    argument: Argument, read: Callable[..., Read], parameters: dict[str, int]
) -> tuple[Read | Rule, dict[str, int]]:
    text, inline = argument
    once_only = not inline and (text == "-" or (os.path.exists(text) and not os.path.isfile(text)))
    while True:
        try:
            return (parse if inline else read)(text, parameters=parameters), parameters
        except UnknownParameterError as error:
            if once_only:
                raise
            del parameters[error.parameter]
