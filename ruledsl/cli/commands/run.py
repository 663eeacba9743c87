"""`ruledsl run`: count the levels of a rule."""

import click

from ruledsl.api.counting import count
from ruledsl.cli.options import rule_argument
from ruledsl.cli.output import emit
from ruledsl.model.rule import Rule


@click.command("run")
@rule_argument
@click.option("-n", "last", type=int, required=True)
def command(rule: Rule, last: int) -> None:
    """Count the nodes of each level."""
    emit("\n".join(f"{level} {term}" for level, term in enumerate(count(rule, last), rule.first_level)))
