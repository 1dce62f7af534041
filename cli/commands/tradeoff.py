"""`byzsec tradeoff`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import INTERRUPTED, print_result, progress_bar, say


def run(
    n: options.Length,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    continuous: options.Continuous = False,
    points: Annotated[int, typer.Option("--points", help="How many, with both ends.")] = 9,
    gap: Annotated[
        float | None,
        typer.Option(
            "--gap",
            help="Each point's accuracy.  [default: on a grid 1e-9, or 1e-4 if large; else by the "
            "game's size]",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option("--time-limit", help="In continuous time, the seconds for all the points."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FOLDER",
            help="Save each point there, as a solution that plays and verifies.",
        ),
    ] = None,
    plot: options.Plot = None,
    bare: options.Bare = False,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> int:
    """Trade the worst case against the win rate with no reds.

    Without --continuous this is the paper's game on a grid of time slots. With it, n may be up to 8
    for any reds, and any number or inf for a few. Such a run ends within a minute unless --gap or
    --time-limit asks for more.
    """
    from ...analysis import plot_tradeoff, tradeoff
    from ...analysis.tradeoff import check_folder

    table_format = options.check_format(table_format, as_json)
    game = options.make_any_game(n, slots, ties, reds, target, continuous)
    if output is not None:  # First, as the picture may go there too.
        check_folder(game, output)
    options.check_plot(plot, bare)
    with progress_bar("Points") as progress:
        frontier = tradeoff(game, points, gap=gap, time_limit=time_limit, progress=progress)
    try:
        if output is not None:
            frontier = frontier.save(output)
        if plot is not None:
            plot_tradeoff(frontier, plot, bare=bare)
    finally:
        print_result(frontier, as_json, table_format)
    if frontier.status == "time_limit" and time_limit is None:
        say("Unasked, this stops within a minute; --gap or --time-limit takes it further.")
    elif frontier.status == "time_limit":
        say("Time ran out; a longer --time-limit gives narrower gaps, and any missing points.")
    if output is not None and not as_json:
        say(f"Saved to {output}.")
    return INTERRUPTED if frontier.status == "interrupted" else 0
