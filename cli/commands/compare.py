"""`byzsec compare`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import live_bounds, print_result


def run(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A saved solution, in place of -n.")
    ] = None,
    n: options.OptionalElements = None,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    against: options.Against = None,
    normalize: options.Normalize = False,
    intervals: Annotated[
        int | None, typer.Option(help="The L of known-distribution.  [default: log2 n, rounded up]")
    ] = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Set the optimal algorithm beside the constructive ones.

    They meet the optimal adversary, unless --against names another. A file that records its n and
    slots supplies those that you leave out.
    """
    from ...analysis import compare, plot_comparison
    from ...analysis.plots.figures import check_picture_path
    from ...discretize import FiniteGame
    from ...solvers import Solution, load_solution
    from ...support.errors import InputError

    check_picture_path(plot)
    distribution = options.read_against(against, normalize)
    if file is None and distribution is not None:
        n = distribution.n if n is None else n
        slots = distribution.slots if slots is None else slots
    source: Solution | FiniteGame
    if file is None and n is not None:
        source = game = options.make_game(n, slots, ties, reds, target)
    elif file is None:
        raise InputError("name a game, as in `byzsec compare -n 3`, or a solution file")
    elif {n, slots, ties, reds, target, gap, time_limit} != {None}:
        raise InputError(
            f"{file} already names and solves its game; give a file or a game, not both"
        )
    else:
        source = load_solution(file)
        game = source.game
    if distribution is not None:
        try:
            distribution.check(game)
        except InputError as error:
            raise InputError(f"{against}: {error}") from None
    with live_bounds() as progress:
        comparison = compare(
            source,
            distribution,
            intervals=intervals,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
        )
    if plot is not None:
        plot_comparison(comparison, plot)
    print_result(comparison, as_json)
