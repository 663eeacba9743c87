"""`ruledsl list`: the rules that come with the package."""

import click

from ruledsl.api.reading import shipped
from ruledsl.cli.options import format_option
from ruledsl.cli.output import emit, emit_json


@click.command("list")
@format_option("text", "json")
def command(form: str) -> None:
    """List the shipped rules.

    Every command finds them by name, from any folder.

    \b
    Examples:
      ruledsl list
      ruledsl list --format json
    """
    rows = [
        {
            "rule": name,
            "oeis": next((fact.text for fact in rule.facts if fact.key == "oeis"), ""),
            "name": rule.name,
        }
        for name, rule in shipped().items()
    ]
    if form == "json":
        emit_json({"rules": rows})
    else:
        width = max(len(str(row["rule"])) for row in rows)
        emit("\n".join(f"{row['rule']:{width}}  {row['oeis']:7}  {row['name']}" for row in rows))
