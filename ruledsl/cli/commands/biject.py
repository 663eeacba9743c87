"""`ruledsl biject`: the map between two classes that share a tree."""

import click

from ruledsl.cli.options import format_option
from ruledsl.cli.output import emit, emit_json, note


@click.command("biject")
@click.argument("source", metavar="A")
@click.argument("target", metavar="B")
@click.argument("words", metavar="OBJECT", nargs=-1, required=True)
@format_option("text", "json")
def command(source: str, target: str, words: tuple[str, ...], form: str) -> None:
    """Map an object of one class to another class with the same tree.

    Both classes grow by a last entry. The image is the object of B at the node where A has OBJECT.

    \b
    Examples:
      ruledsl biject 'Av(2-41-3)' 'Av(2-14-3)' 2143
      ruledsl biject 'I(210,100)' 'Av(2-41-3)' 0,0,1,3,1,3,2,7,3
    """
    from ruledsl.api.objects import bijection

    image, checked = bijection(source, target, " ".join(words))
    if form == "json":
        emit_json({"image": image, "checked_to": checked})
        return
    emit(" ".join(map(str, image)))
    if checked < len(image):
        note(f"a bijection: checked to size {checked}, and along the path to this object")
