"""Options that several commands share."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import click

from ruledsl.api.reading import load, parse
from ruledsl.limits import limit
from ruledsl.model.rule import Rule
from ruledsl.text.integers import integer

Callback: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Callback], Callback]


def _assignments(_: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, int]:
    values = {}
    for text in texts:
        match = re.fullmatch(r"\s*(\w+)\s*=\s*([-+]?[0-9]+)\s*", text)
        if not match:
            raise click.BadParameter(f"write NAME=VALUE with an integer value, not {text!r}", param=option)
        values[match[1]] = integer(match[2])
    return values


def _apply_limits(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> None:
    context.with_resource(limit(**_assignments(context, option, texts)))


limit_option: Decorator = click.option(
    "--limit",
    metavar="NAME=VALUE",
    multiple=True,
    expose_value=False,
    callback=_apply_limits,
    help="Change a limit that a refusal names.",
)
set_option: Decorator = click.option(
    "--set",
    "parameters",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_assignments,
    help="Override a parameter that the rule defines with `let`.",
)
text_option: Decorator = click.option(
    "-e", "text", metavar="TEXT", help="The rule itself, in place of a file."
)
output_option: Decorator = click.option(
    "-o", "--output", metavar="FILE", help="Write to this file, whole or not at all."
)


def format_option(*formats: str) -> Decorator:
    """`--format`, passed as `form`. The first format is the default."""
    choice = click.Choice(formats, case_sensitive=False)
    return click.option("--format", "form", type=choice, default=formats[0], show_default=True)


def read_rule(source: str | None, text: str | None, parameters: dict[str, int]) -> Rule:
    if source is not None and text is None:
        return load(source, parameters=parameters)
    if text is not None and source is None:
        return parse(text, parameters=parameters)
    raise click.UsageError("give one rule: a file, a shipped rule's name, - for standard input, or -e TEXT")


def rule_argument(callback: Callback) -> Callback:
    """RULE, `-e`, `--set` and `--limit`. The command receives the rule that they give, as `rule`."""

    @click.argument("source", metavar="RULE", required=False)
    @text_option
    @set_option
    @limit_option
    @wraps(callback)
    def with_rule(source: str | None, text: str | None, parameters: dict[str, int], **options: Any) -> Any:
        return callback(rule=read_rule(source, text, parameters), **options)

    return with_rule
