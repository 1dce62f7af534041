"""The command group, and the start and end of the process."""

import gc
import os
import sys
import threading
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .output import BAD_INPUT
from .overwriting import refuse_overwriting
from .status import run_to_the_end, status_of
from .streams import reserve_standard_output

# Each has a module in commands/ with a function `run`, which imports the library inside it so that
# --help is quick.
GROUPS = {
    "What is the value?": ("solve", "verify", "sweep", "tradeoff", "describe", "export"),
    "What is the algorithm?": ("show", "simplify", "thresholds", "play"),
    "How good is mine, or the paper's?": ("evaluate", "compare", "attack", "simulate"),
}
COMMANDS = tuple(name for names in GROUPS.values() for name in names)


class _ByQuestion(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for question, names in GROUPS.items():
            formatter.write(f"\n{question}\n")
            with formatter.indentation():
                rows = [(name.ljust(width), self.commands[name].short_help) for name in names]
                formatter.write_dl(rows)


def make_app(first_word: str = "") -> typer.Typer:
    """The group, with only the command that is named, if one is."""
    app = typer.Typer(
        cls=_ByQuestion if first_word not in COMMANDS else None,
        add_completion=first_word not in COMMANDS,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_start)
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        command = import_module(f".commands.{name}", __package__).run
        # Given outright, a long first line is wrapped in the list of commands, and not cut off.
        summary = " ".join((command.__doc__ or "").split("\n\n")[0].split())
        app.command(name, short_help=summary)(_with_status(name, command))
    return app


def _with_status(name: str, command: Callable[..., object]) -> Callable[..., int]:
    """Typer must see no error: it takes EOFError for Ctrl-C, and exits 1 on any broken pipe."""

    @wraps(command)
    def guarded(**options: object) -> int:
        def job() -> object:
            refuse_overwriting(name, options)
            return command(**options)

        return status_of(job)

    return guarded


def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Optimal algorithms, with proofs, for the Byzantine secretary problem.

    Start with `byzsec solve -n 3`. `byzsec COMMAND --help` lists a command's options.
    """
    if version:
        from importlib.metadata import version as installed

        print(f"byzsec {installed('byzsec')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status."""

    def dispatch() -> object:
        try:
            app = make_app("".join(arguments[:1]))
            status = app(arguments, prog_name="byzsec", standalone_mode=False)
        except SystemExit as end:  # Shell completion ends in this way.
            status = end.code
        # Typer's own status for a shell that it does not know is 1, which we keep for checks.
        return BAD_INPUT if status == 1 and not set(arguments[:2]) & set(COMMANDS) else status

    return run_to_the_end(dispatch)


def main() -> None:
    """The console script."""
    gc.set_threshold(100_000)  # Collecting during the imports costs a tenth of a short run.
    reserve_standard_output()
    status = run(sys.argv[1:])
    if any(thread.name == "byzsec-solver" for thread in threading.enumerate()):
        # A stopped solver may be deep in a call that cannot be interrupted. Its result is saved.
        os._exit(status)
    gc.freeze()  # And so does collecting at exit.
    sys.exit(status)
