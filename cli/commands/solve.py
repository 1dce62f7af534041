"""`byzsec solve`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import INTERRUPTED, live_bounds, print_result, say


def run(
    n: options.Elements,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    method: Annotated[
        str, typer.Option("--method", help="auto, normal-form, sequence-form or large-game.")
    ] = "auto",
    exact: options.Exact = False,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    start: Annotated[
        Path | None,
        typer.Option("--start", metavar="FILE", help="Go on from a solution, on any grid."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Save the solution, and checkpoints."),
    ] = None,
    as_json: options.Json = False,
) -> int:
    """Find the value and both optimal strategies.

    The default gap is 1e-9; for large games 1e-5 (as for -n 4), 1e-4 or 1e-3.
    """
    began = time.monotonic()
    from ...solvers import solve

    if time_limit is not None and time_limit > 0:
        # The imports count against the limit too, but never take more than a twentieth of it.
        time_limit -= min(time.monotonic() - began, time_limit / 20)
    game = options.make_game(n, slots, ties, reds, target)
    with live_bounds() as progress:
        solution = solve(
            game,
            method=method.lower(),
            exact=exact,
            gap=gap,
            time_limit=time_limit,
            start=start,
            output=output,
            progress=progress,
        )
    print_result(solution, as_json)
    if solution.status == "gap_reached" and gap is None:
        from ...solvers.planner import default_gap

        say(
            f"The default gap for a game of this size is {default_gap(game):g}; --gap sets another."
        )
    if exact and solution.exact is None:
        say("The exact value was out of reach; the proved interval stands in its place.")
    if output is not None and not as_json:
        say(f"Saved to {output}.")
    return INTERRUPTED if solution.status == "interrupted" else 0
