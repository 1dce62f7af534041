"""`byzsec simplify`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import printing_after, say, say_in_place


def run(
    file: options.SolutionFile,
    remember: Annotated[
        str | None,
        typer.Option(
            "--remember",
            metavar="nothing|ranks|time",
            help="What the rule may use of the earlier arrivals beside their count: nothing, their "
            "ranks so far, or the time of the best of them."
            "  [default: time for one to three reds past n = 6, and else nothing]",
            autocompletion=options.words("nothing", "ranks", "time"),
        ),
    ] = None,
    knots: Annotated[
        int | None,
        typer.Option(
            "--knots",
            help="The number of times or arrivals, up to 25, at which the rule lists its chances."
            "  [default: what fits a page]",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            "--time-limit",
            help="End the search after this many seconds.  [default: after a fixed amount of work]",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Save it, as a solution."),
    ] = None,
    plot: options.Plot = None,
    bare: options.Bare = False,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Find a rule short enough to print, and prove what it guarantees."""
    from ...analysis import plot_algorithm
    from ...solvers import load_solution, simplify
    from ...solvers.output_file import OutputFile
    from ...support.files import check_writable

    table_format = options.check_format(table_format, as_json)
    options.check_plot(plot, bare)
    source = load_solution(file)
    if output is not None:
        check_writable(output)
    try:
        solution = simplify(
            source,
            options.choice(remember),
            knots=knots,
            time_limit=time_limit,
            progress=lambda guarantee: say_in_place(f"Searching; about {guarantee:.4f} so far."),
        )
    finally:
        say_in_place("")
    with printing_after(solution, as_json, table_format):
        if output is not None:
            OutputFile(output).finish(solution)
        if plot is not None:
            plot_algorithm(solution, plot, bare=bare)
    if output is not None and not as_json:
        say(f"Saved to {output}.")
