"""`byzsec bounds`."""

from typing import Annotated

import typer

from .. import options
from ..output import INTERRUPTED, live_bounds, print_result


def run(
    n: options.Elements,
    slots: Annotated[
        int | None,
        typer.Option("--slots", help="The cells of both games.  [default: by n]"),
    ] = None,
    gap: Annotated[
        float | None, typer.Option("--gap", help="How closely to solve each enclosing game.")
    ] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """Prove an interval for the value in continuous time."""
    from ...solvers import bounds

    with live_bounds() as progress:
        found = bounds(n, slots, gap=gap, time_limit=time_limit, progress=progress)
    print_result(found, as_json)
    return INTERRUPTED if found.status == "interrupted" else 0
