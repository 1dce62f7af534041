"""`byzsec bounds`."""

from typing import Annotated

import typer

from .. import options
from ..output import INTERRUPTED, live_bounds, print_result


def run(
    n: options.Elements,
    slots: Annotated[
        int | None,
        typer.Option("--slots", help="As --cells in `solve`.  [default: by n, for under a minute]"),
    ] = None,
    gap: Annotated[
        float | None,
        typer.Option(
            "--gap",
            help="How near each bound must be to the best that these cells allow. "
            "It is not the width of the interval.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """Print the interval of `solve --continuous` alone."""
    from ...solvers import bounds

    with live_bounds() as progress:
        found = bounds(n, slots, gap=gap, time_limit=time_limit, progress=progress)
    print_result(found, as_json)
    return INTERRUPTED if found.status == "interrupted" else 0
