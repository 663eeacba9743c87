"""Results go to standard output or to a file; notes go to standard error."""

import json

import click

from ruledsl.text.files import check_writable, write_whole


def check_output(output: str | None) -> None:
    """Refuse, before a long job starts, a file that `emit` is sure to fail on."""
    if output is not None and output != "-":
        check_writable(output)


def emit(text: str, output: str | None = None) -> None:
    """Print a result, or write it to the file `output` as UTF-8. It ends in one line feed."""
    text = text.rstrip("\n") + "\n"
    if output is None or output == "-":
        click.echo(text, nl=False)
    else:
        write_whole(output, text.encode(errors="backslashreplace"))


def emit_json(report: object, output: str | None = None) -> None:
    emit(json.dumps(report), output)


def note(text: str) -> None:
    click.echo(text, err=True)
