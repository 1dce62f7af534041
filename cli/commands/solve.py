"""`byzsec solve`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from ...support.errors import InputError
from .. import options
from ..output import INTERRUPTED, live_bounds, print_result, say


def run(
    n: options.Length,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    picks: options.Picks = None,
    continuous: Annotated[
        bool, typer.Option("--continuous", help="Solve the game in continuous time, with no grid.")
    ] = False,
    cells: Annotated[
        int | None,
        typer.Option("--cells", help=options.CELLS),
    ] = None,
    method: options.Method = "auto",
    exact: options.Exact = False,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    start: Annotated[
        Path | None,
        typer.Option(
            "--start",
            metavar="FILE",
            help="Go on from a saved solution, and keep each bound of it that holds here.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Save it, with checkpoints; .npz is binary. An old file that it does not outdo is "
            "moved aside.",
        ),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the -o file if it is there.")
    ] = False,
    as_json: options.Json = False,
) -> int:
    """Find the value and both optimal strategies.

    Without --continuous this is the paper's game on a grid of time slots. The value is given as a
    proved interval, whose width is the gap. On a grid the default gap is 1e-9, and for large games
    1e-5, 1e-4 or 1e-3 (as for -n 5). In continuous time it is 1e-6 for -n 3, 2e-4 for -n 4, and
    more for larger n.

    With --reds 0, n may be up to 100,000. With --continuous it may be any number, or inf; that run
    ends within a minute unless --gap or --time-limit asks for more. Past n = 8 the interval is
    narrow only with a few reds. Otherwise its ends come from simple rules and from easier games.

    With --picks K the value is the best ratio to V* that K picks can guarantee.
    """
    began = time.monotonic()
    from ...solvers import solve
    from ...solvers.job import Request
    from ...solvers.methods import jobs_for
    from ...solvers.output_file import UnsavedError

    if time_limit is not None and time_limit > 0:
        # The imports count against the limit too, but never take more than a twentieth of it.
        time_limit -= min(time.monotonic() - began, time_limit / 20)
    if continuous and (slots, ties) != (None, None):
        raise InputError("continuous time has no --slots and no --ties; --cells sets its accuracy")
    if resume and output is None:
        raise InputError("--resume goes on from the output file, so it needs -o FILE")
    game = options.make_any_game(n, slots, ties, reds, target, continuous, picks)
    try:
        with live_bounds() as progress:
            solution = solve(
                game,
                method=options.choice(method),
                exact=exact,
                gap=gap,
                time_limit=time_limit,
                start=start,
                output=output,
                progress=progress,
                cells=cells,
                resume=resume,
            )
    except UnsavedError as error:
        print_result(error.solution, as_json)
        raise
    print_result(solution, as_json)
    is_default = (gap, cells) == (None, None) and solution.status not in ("optimal", "interrupted")
    jobs = jobs_for(Request(game, options.choice(method))) if is_default else []
    if jobs and all(job.is_helping for job in jobs):
        say("No method solves this game itself, so simple rules and easier games bound it.")
    elif jobs and solution.status == "gap_reached":
        default = max(job.gap for job in jobs)
        say(f"The default gap for a game of this size is {default:g}; --gap sets another.")
    elif jobs and solution.status == "time_limit" and time_limit is None:
        say("Unasked, this method stops within a minute; --gap or --time-limit takes it further.")
    if exact and solution.exact is None:
        say("The exact value was out of reach; the proved interval stands in its place.")
    if output is not None and not as_json:
        say(f"Saved to {output}.")
    return INTERRUPTED if solution.status == "interrupted" else 0
