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
    from ...discretize.table_strategy import as_table
    from ...solvers import load_solution, policy_mixture
    from ...support.files import check_writable
    from ...views.diagram import decision_diagram, diagram_lines, write_graphml
    from ...views.explorer.page import explore
    from ...views.mixture import mixture_lines
    from ...views.plots.diagram_plot import plot_diagram
    from ...views.solution import notice, plot_adversary, plot_algorithm, solution_lines
    from ...views.strategies import adversary_view, algorithm_view

    view = view.lower()
    form = options.check_format(table_format, as_json) or ("json" if as_json else "text")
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
    # The other listings print no bound of the file, so they need not wait for its check.
    saved = load_solution(file, check=view == "rules" or plot is not None)
    if view == "diagram":  # Before its table is made, which may be too large.
        saved.game._check_one_pick("a diagram")
    is_exact, remark = saved.exact is not None, ""
    if view == "rules":
        lines, remark = solution_lines(saved, form), notice(saved)
    elif view == "table":
        lines = algorithm_view(saved.algorithm, saved.game).listing(form, history)
    elif view == "mixture":
        lines, remark = mixture_lines(policy_mixture(saved), form, top, is_exact)
    elif view == "adversary":
        lines = adversary_view(saved.adversary, saved.game).listing(form, top, is_exact)
    else:
        graph = decision_diagram(as_table(saved, "--as diagram"))
        lines = diagram_lines(graph, form)
    if suffix in _PAGES:
        explore(saved, plot, title=file.name)
    elif plot is not None and suffix == ".graphml":
        write_graphml(graph, plot)
    elif plot is not None and view == "diagram":
        plot_diagram(graph, plot, bare=bare)
    elif plot is not None:
        (plot_adversary if view == "adversary" else plot_algorithm)(saved, plot, bare=bare)
    print_lines(lines)
    if remark and form != "text":  # The text has it already.
        say(remark)
    if suffix in _PAGES and not as_json:
        say(f"Saved the page to {plot}; open it in a browser.")
