"""The arguments of the commands that work on terms."""

import re
from functools import wraps
from typing import Any

import click

from ruledsl.api.reading import parse
from ruledsl.cli.options import Callback, limit_option, set_option, text_option
from ruledsl.model.rule import Rule

# So that a list may start with a negative term.
SETTINGS = {"ignore_unknown_options": True}


def source_argument(callback: Callback) -> Callback:
    """SOURCE, `-e`, `--set`, `--limit`, `-n` and `--offset`, passed as `source`, `last` and `offset`."""

    @click.argument("words", metavar="SOURCE", nargs=-1)
    @click.option(
        "-n",
        "last",
        type=int,
        metavar="N",
        help="Use the terms up to a(N).  [default: a whole list; of a rule, 100 levels if that is quick]",
    )
    @click.option("--offset", type=int, metavar="N", help="The index of a list's first term.  [default: 1]")
    @text_option
    @set_option
    @limit_option
    @wraps(callback)
    def with_source(
        words: tuple[str, ...], text: str | None, parameters: dict[str, int], **options: Any
    ) -> Any:
        from ruledsl.api.sources import read_source

        for word in words:
            if re.match(r"-[^0-9]", word):
                raise click.NoSuchOption(word)
        if bool(words) == (text is not None) or (
            len(words) > 1 and any(re.search("[a-z]", w) for w in words)
        ):
            raise click.UsageError("give one source: a rule, a b-file, a list of terms, - or -e TEXT")
        read, argument = (read_source, " ".join(words)) if text is None else (parse, text)
        source = read(argument, parameters=parameters)
        if parameters and not isinstance(source, Rule):
            raise click.UsageError("--set changes a parameter of a rule, and this source is not a rule")
        return callback(source=source, **options)

    return with_source
