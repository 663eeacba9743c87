"""The `ruledsl` command: finds a subcommand, and turns every failure into a message and an exit code."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from ruledsl import __version__
from ruledsl.cli import commands
from ruledsl.errors import RuleError

_INTERRUPTED = 130
_PIPE_CLOSED = 141


class Commands(click.Group):
    """The modules of `ruledsl.cli.commands`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from pkgutil import iter_modules

        return [module.name for module in iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: click.echo(f"note: {message}", err=True)
                super().invoke(ctx)
            sys.stdout.flush()
        except RuleError as error:
            _fail(str(error), error.exit_code)
        except MemoryError:
            _fail("this job needs more memory than the machine has: try a smaller n", 3)
        except RecursionError:
            _fail("this input is nested more deeply than Python can follow", 3)
        except KeyboardInterrupt:
            os._exit(_INTERRUPTED)  # an orderly exit would wait for threads that are in native code
        except BrokenPipeError:
            os._exit(_PIPE_CLOSED)  # an orderly exit would flush into the closed pipe again
        except OSError as error:
            _fail(f"{error.filename or 'ruledsl'}: {error.strerror or error}", 2)


def _fail(message: str, exit_code: int) -> NoReturn:
    click.echo(message, err=True)
    raise click.exceptions.Exit(exit_code)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="ruledsl %(version)s")
def ruledsl() -> None:
    """Count, compare and solve succession rules.

    \b
    Examples:
      ruledsl run semi.rule -n 30
      ruledsl run -e '(1); (k) -> (1), (2), ..., (k+1)' -n 10
      ruledsl diff baxter 'Av(2-41-3, 3-14-2)' -n 8
      ruledsl equation strong --format latex
      ruledsl guess semi

    \b
    Exit codes:
      0  done
      1  a difference was found, or a search found nothing
      2  bad input or usage
      3  valid input that the method cannot treat, or that is past a limit
    """


def main() -> None:
    sys.set_int_max_str_digits(0)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Searching imported modules for cycles, at start and again at exit, is a fifth of a short job.
    gc.set_threshold(100_000)
    try:
        ruledsl(prog_name="ruledsl")
    finally:
        gc.freeze()
