"""The options that ask for a class's objects in place of labels."""

from functools import wraps
from typing import Any

import click

from ruledsl.cli.options import Callback


def objects_options(callback: Callback) -> Callback:
    """`--objects` and `--class`, passed as `objects`: a class, True for the rule's own, or False."""

    @click.option(
        "--objects", is_flag=True, help="Show the objects of the class that the rule's `class:` names."
    )
    @click.option("--class", "chosen", metavar="CLASS", help="Show the objects of this class.")
    @wraps(callback)
    def with_objects(objects: bool, chosen: str | None, **options: Any) -> Any:
        return callback(objects=objects if chosen is None else chosen, **options)

    return with_objects
