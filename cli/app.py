"""The command group, and the one place where errors become messages and exit statuses."""

import gc
import os
import sys
import threading
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from .output import BAD_INPUT, INTERRUPTED, say

_FIRST = ("solve", "show", "compare", "verify", "evaluate", "play", "describe", "export")
# Each module has a function `run`, and imports the library inside it so that --help is quick.
_MODULES = sorted(path.stem for path in Path(__file__).with_name("commands").glob("[a-z]*.py"))
COMMANDS = (*_FIRST, *(name for name in _MODULES if name not in _FIRST))


def _app(first_word: str) -> typer.Typer:
    """The group, with only the command that is named, if one is."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_start)
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        app.command(name)(import_module(f".commands.{name}", __package__).run)
    return app


def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Optimal algorithms, with proofs, for the Byzantine secretary problem.

    Start with `byzsec solve -n 3`.
    """
    if version:
        from importlib.metadata import version as installed

        print(f"byzsec {installed('byzsec')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status."""
    try:
        status = _app("".join(arguments[:1]))(arguments, prog_name="byzsec", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has left, as `head` does; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except MemoryError:
        say("byzsec: out of memory; try a smaller job")
        return BAD_INPUT
    except Exception as error:
        from ..support.errors import InputError

        # Typer's usage errors have no public base class in every supported version.
        if hasattr(error, "format_message"):
            message = error.format_message()
        elif isinstance(error, InputError):
            message = str(error)
        else:
            raise
        say(f"byzsec: {' '.join(message.split())}")
        return BAD_INPUT
    return status if isinstance(status, int) else 0


def main() -> None:
    """The console script."""
    gc.set_threshold(100_000)  # Collecting during the imports costs a tenth of a short run.
    status = run(sys.argv[1:])
    if any(thread.name == "byzsec-solver" for thread in threading.enumerate()):
        # A stopped solver may be deep in a call that cannot be interrupted. Its result is saved.
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # And so does collecting at exit.
    sys.exit(status)
