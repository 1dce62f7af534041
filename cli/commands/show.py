"""`byzsec show`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import print_result, print_sheet
from ..views import VIEWS, Request, is_graphml


def run(
    file: options.SolutionFile,
    view: Annotated[
        str,
        typer.Option(
            "--as",
            help="rules, table, mixture, adversary or diagram.",
            autocompletion=options.words(*VIEWS),
        ),
    ] = "rules",
    plot: Annotated[
        Path | None,
        typer.Option("--plot", help="Draw it to a .png, .svg or .pdf; a diagram also to .graphml."),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option("--top", min=1, help="Only this many of the heaviest policies or inputs."),
    ] = None,
    history: Annotated[
        str | None,
        typer.Option(
            "--history",
            metavar="START",
            help='Only the table\'s rows that start so: "3:1 9:2" is slot (or time) 3 with rank 1 '
            "so far, then 9 with rank 2. A rank may be left out.",
        ),
    ] = None,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Read a saved solution, or saved threshold rules."""
    from ...game.thresholds.format import is_threshold_file
    from ...solvers import load_solution
    from ...support.errors import InputError
    from ...views.plots.figures import check_picture_path

    view, table_format = view.lower(), options.check_format(table_format, as_json)
    if view not in VIEWS:
        raise InputError(f"--as must be one of {', '.join(VIEWS)}, not {view!r}")
    if top is not None and view not in ("mixture", "adversary"):
        raise InputError("--top is an option of --as mixture and --as adversary only")
    if history is not None and view != "table":
        raise InputError("--history is an option of --as table only")
    if os.path.isfile(file) and is_threshold_file(file):  # A pipe can be read only once.
        if plot is not None or history is not None or view not in ("rules", "table"):
            raise InputError(f"{file} holds threshold rules, whose only view is their whole table")
        _thresholds(file, as_json, table_format)
        return
    if not (view == "diagram" and is_graphml(plot)):
        check_picture_path(plot)
    VIEWS[view](load_solution(file), Request(as_json, table_format, plot, top, history))


def _thresholds(file: Path, as_json: bool, table_format: str | None) -> None:
    from ...game.thresholds.mixture import load_thresholds
    from ...support.sheets import Cell, Sheet

    mixture = load_thresholds(file)
    if table_format is None:
        print_result(mixture, as_json)
        return
    table = mixture.rule_table()
    rows: list[list[Cell]] = [[rule.weight, rule.start, *rule.times] for rule in mixture.rules]
    rows = [row + ["never"] * (len(table.header) - len(row)) for row in rows]
    print_sheet(Sheet(table.header, rows, f"Rules for {mixture.scope}", table.title), table_format)
