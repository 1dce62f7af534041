"""`byzsec sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import live_bounds, print_result, progress_bar


def run(
    n: Annotated[
        str,
        typer.Option(
            "-n", metavar="3,4", help="The numbers of elements; with inf, all in continuous time."
        ),
    ],
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the results.")
    ],
    slots: Annotated[
        str | None, typer.Option("--slots", metavar="4,8,16", help="The grids.  [default: n^3]")
    ] = None,
    ties: Annotated[
        str | None, typer.Option("--ties", help="lose, random or lose,random.  [default: lose]")
    ] = None,
    reds: options.Reds = None,
    target: Annotated[
        str | None,
        typer.Option(
            "--target", metavar="1,2", help="Win with the k-th best green or better.  [default: 2]"
        ),
    ] = None,
    picks: Annotated[
        str | None,
        typer.Option(
            "--picks",
            metavar="1,2",
            help="The numbers of elements that the algorithm may take. With several, the value is "
            "a ratio to V*.  [default: 1]",
        ),
    ] = None,
    continuous: options.Continuous = False,
    cells: Annotated[
        str | None,
        typer.Option(
            "--cells",
            metavar="2,4",
            help=options.CELLS,
        ),
    ] = None,
    method: options.Method = "auto",
    exact: options.Exact = False,
    gap: options.Gap = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", help="The seconds that each game may take.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option("--workers", help="Local processes.  [default: one to a core]")
    ] = None,
    scheduler: options.Scheduler = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", help="Draw the values against N; with --continuous, against n."),
    ] = None,
    bare: options.Bare = False,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Solve many games into one folder; run it again to resume."""
    from ...analysis import plot_values, sweep
    from ...analysis.optimum import optimum, quick_gap
    from ...analysis.sweep_folder import make_folder
    from ...discretize import ContinuousGame, FiniteGame

    table_format = options.check_format(table_format, as_json)
    sizes = options.parse_lengths(n)
    grids = None if slots is None else options.parse_integers(slots, "--slots")
    counts = None if reds is None else options.parse_integers(reds, "--reds")
    if plot is not None:
        make_folder(folder)  # The picture may be meant to go into it.
    options.check_plot(plot, bare)
    with progress_bar("Games") as progress:
        done = sweep(
            folder,
            sizes,
            grids,
            ties=None if ties is None else [options.choice(t.strip()) for t in ties.split(",")],
            reds=counts,
            target=2 if target is None else options.parse_integers(target, "--target"),
            picks=1 if picks is None else options.parse_integers(picks, "--picks"),
            method=options.choice(method),
            exact=exact,
            gap=gap,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            continuous=continuous,
            cells=None if cells is None else options.parse_integers(cells, "--cells"),
        )
    print_result(done, as_json, table_format)
    if plot is not None:
        games = {each.game for each in done.solutions if isinstance(each.game, FiniteGame)}
        brackets = []
        # Each band is that of the most reds.
        banded = {(g.n, g.target, g.picks) for g in games if g.reds[-1] == g.n - g.target}
        for size, goal, count in sorted(banded):
            game = ContinuousGame(size, target=goal, picks=count)
            with live_bounds() as show:
                brackets.append(optimum(game, quick_gap(game), None, show))
        plot_values(done.solutions, brackets, plot, bare=bare)
