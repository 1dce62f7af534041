"""`byzsec attack`."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from ...support.errors import InputError
from .. import options
from ..algorithm_options import (
    AlgorithmOptions,
    Continuous,
    MeasureOption,
    Target,
    with_algorithm_options,
)
from ..output import INTERRUPTED, printing_after, progress_bar, say


@with_algorithm_options
def run(
    chosen: AlgorithmOptions,
    n: options.OptionalElements = None,
    reds: Annotated[
        str | None,
        typer.Option(metavar="R", help="The most reds allowed.  [default: any, or a file's own]"),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds, for the search and its check.  [default: 60]")
    ] = None,
    seed: options.Seed = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="INSTANCE.csv", help="Save the instance found."),
    ] = None,
    search_trials: Annotated[
        int | None, typer.Option(help="Limit the search by trials, so that a seed repeats it.")
    ] = None,
    trials: Annotated[
        int | None, typer.Option(help="The fresh trials.  [default: as time allows]")
    ] = None,
    target: Target = None,
    measure: MeasureOption = None,
    groups: Annotated[
        int | None, typer.Option(help="The parts or vertices.  [default: the search chooses]")
    ] = None,
    against: options.Against = None,
    normalize: options.Normalize = False,
    slots: options.Slots = None,
    continuous: Continuous = False,
    as_json: options.Json = False,
) -> int:
    """Search for the instance on which an algorithm does worst.

    The figure comes from fresh trials on the instance found. It proves no guarantee, as a worse
    instance may exist. A solution is attacked in its own game. Ctrl-C ends the search early.
    """
    from ...algorithms.given import game_made_for
    from ...analysis.search.attack import attack
    from ...support.files import check_writable
    from ..algorithm_choice import Choice, note_measure, note_more_reds

    if output is not None:
        check_writable(output)
    choice = Choice.load(chosen).against(against, normalize, slots)
    algorithm = choice.algorithm()
    if n is None and (n := choice.made_for.n) is None:
        raise InputError("give the number of elements with -n")
    most_reds = None if reds is None else max(options.parse_integers(reds, "--reds"))
    if most_reds is not None:
        greens = target or game_made_for(algorithm).target or 2
        note_more_reds(chosen, algorithm, min(most_reds, n - greens))

    with progress_bar(f"Attacking {chosen.label}") as progress:
        worst = attack(
            algorithm,
            n,
            most_reds,
            time_limit=time_limit,
            search_trials=search_trials,
            trials=trials,
            seed=seed,
            target=target,
            measure=cast(Any, measure),
            groups=groups,
            continuous=continuous,
            progress=lambda done: progress(int(100 * done), 100),
        )
    note_measure(chosen, algorithm, measure)
    with printing_after(worst, as_json):
        if output is not None:
            worst.save(output)
            say(f"Saved the instance to {output}.")
    return INTERRUPTED if worst.interrupted else 0
