"""`ruledsl show`: print a rule as it was read."""

from typing import Literal

import click

from ruledsl.api.reading import describe, show
from ruledsl.cli.options import format_option, output_option, rule_argument
from ruledsl.cli.output import emit, emit_json
from ruledsl.model.rule import Rule


@click.command("show")
@rule_argument
@format_option("text", "latex", "json")
@output_option
def command(rule: Rule, form: Literal["text", "latex", "json"], output: str | None) -> None:
    """Print a rule as it was read.

    Dots and ranges are spelled out as `for` clauses, and parameters and functions are put in.
    The text and the LaTeX both read back as the same rule.

    \b
    Examples:
      ruledsl show semi
      ruledsl show -e '(2); (k) -> (2)(3)...(k)(k+1)'
      ruledsl show m-ary-trees-m4 --set m=3 --format latex
    """
    if form == "json":
        emit_json(describe(rule), output)
    else:
        emit(show(rule, format=form), output)
