"""`byzsec show`."""

from pathlib import Path
from typing import Annotated

import typer

from ...support.errors import InputError
from .. import options
from ..output import print_lines, say

VIEWS = "rules", "table", "mixture", "adversary", "diagram"
_PAGES = ".html", ".htm"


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
        typer.Option(
            "--plot",
            metavar="OUT",
            help="Draw it to a .png, .svg or .pdf, or a diagram to .graphml. A .html is a page on "
            "which to watch the algorithm, attack it, and play in its place.",
        ),
    ] = None,
    bare: options.Bare = False,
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
    """Read a saved algorithm: in words, as a table, as a picture or as a page to explore."""
    from ...solvers import load_solution
    from ...support.files import check_writable
    from ...views.explorer.page import explore
    from ...views.plots.figures import finished
    from ...views.solution import view_of

    view, table_format = view.lower(), options.check_format(table_format, as_json)
    if view not in VIEWS:
        raise InputError(f"--as must be one of {', '.join(VIEWS)}, not {view!r}")
    if top is not None and view not in ("mixture", "adversary"):
        raise InputError("--top is an option of --as mixture and --as adversary only")
    if history is not None and view != "table":
        raise InputError("--history is an option of --as table only")
    suffix = plot.suffix.lower() if plot else ""
    if plot is not None and (suffix in _PAGES or (view, suffix) == ("diagram", ".graphml")):
        if bare:
            raise InputError(f"--bare is for a .png, .svg or .pdf, not a {suffix}")
        check_writable(plot)
    else:
        options.check_plot(plot, bare)
    saved = load_solution(file, check=view == "rules" or plot is not None)
    shown = view_of(saved, view, top, history)
    if plot is not None and suffix in _PAGES:
        explore(saved, plot, title=file.name)
    elif plot is not None and shown.write_graph and suffix == ".graphml":
        shown.write_graph(plot)
    elif plot is not None:
        finished(shown.figure(), plot, bare)
    if table_format is None:
        print_lines(shown.json() if as_json else shown.text())
    else:
        print_lines(shown.sheet().lines(table_format))
    if shown.remark and (table_format or as_json):
        say(shown.remark)
    if suffix in _PAGES and not as_json:
        say(f"Saved the page to {plot}; open it in a browser.")
