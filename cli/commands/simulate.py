"""`byzsec simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from ...support.errors import InputError
from ..algorithm_options import (
    AlgorithmOptions,
    Continuous,
    MeasureOption,
    Target,
    with_algorithm_options,
)
from ..options import (
    Against,
    Bare,
    DecimalMark,
    Format,
    Json,
    Normalize,
    OptionalElements,
    Plot,
    Scheduler,
    Seed,
    Slots,
    check_format,
    check_plot,
    choice,
    parse_integers,
    parse_numbers,
)
from ..output import print_result, progress_bar, say

if TYPE_CHECKING:
    from ...analysis.simulation.estimates import Estimate
    from ..simulation_setup import Matchup, Setup

_AXES = {
    "n": "number of elements n",
    "capacity": "capacity K",
    "reds": "number of reds",
    "red-share": "share of reds",
}


@with_algorithm_options
def run(
    chosen: AlgorithmOptions,
    instance: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Columns value, color and time.")
    ] = None,
    decimal_mark: DecimalMark = None,
    attack: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="none, early-spike, staircase, hard-intervals, decoys, few-prizes, gallop, "
            "gallop-flood, two-levels, climb, falling-reds, pincer or slow-pincer.",
        ),
    ] = None,
    against: Against = None,
    normalize: Normalize = False,
    n: OptionalElements = None,
    trials: Annotated[
        int | None, typer.Option(help="The streams to play.  [default: 40 to 10,000, by n]")
    ] = None,
    seed: Seed = None,
    slots: Slots = None,
    ties: Annotated[
        str | None,
        typer.Option(metavar="lose|random", help="Play the finite game.  [default: a file's own]"),
    ] = None,
    continuous: Continuous = False,
    reds: Annotated[
        str | None, typer.Option(metavar="R", help="The number of reds.  [default: a file's own]")
    ] = None,
    target: Target = None,
    measure: MeasureOption = None,
    red_share: Annotated[
        float | None, typer.Option(help="Attack: its share of reds.  [default: 0.05]")
    ] = None,
    log_mean: Annotated[
        float | None, typer.Option(help="Attack: mean of ln value.  [default: 0]")
    ] = None,
    log_sigma: Annotated[
        float | None, typer.Option(help="Attack: its deviation.  [default: 1]")
    ] = None,
    sizes: Annotated[
        str | None, typer.Option(metavar="LOW,HIGH", help="Attack: sizes.  [default: 0,1]")
    ] = None,
    spike: Annotated[
        float | None, typer.Option(help="Attack: the spike over the best green.  [default: 1000]")
    ] = None,
    groups: Annotated[
        int | None, typer.Option(help="Attack: the parts or vertices.  [default: sqrt n]")
    ] = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Also run the classical rule on the same arrivals.")
    ] = False,
    vary: Annotated[
        str | None,
        typer.Option(metavar="n=10,100", help="Repeat for each n, capacity, reds or red-share."),
    ] = None,
    plot: Plot = None,
    bare: Bare = False,
    workers: Annotated[
        int | None, typer.Option(help="Local processes; 0 starts none.  [default: one to a core]")
    ] = None,
    scheduler: Scheduler = None,
    table_format: Format = None,
    as_json: Json = False,
) -> None:
    """Estimate what an algorithm wins under attack, with a 95% interval.

    The result is a win rate for an ordinal algorithm, and otherwise the value won over V*, the
    value of the best feasible set of greens without the top one. A solution plays its own game,
    with its own reds and target, unless told otherwise.
    """
    from ...analysis.plots.result_plots import plot_simulations
    from ...analysis.simulation.curves import Simulations
    from ...analysis.simulation.simulate import simulate
    from ..algorithm_choice import note_measure, note_more_reds
    from ..simulation_setup import Setup

    table_format = check_format(table_format, as_json)
    check_plot(plot, bare)
    given = {"red_share": red_share, "log_mean": log_mean, "log_sigma": log_sigma}
    shape = {**given, "sizes": _size_range(sizes), "spike": spike, "groups": groups}
    shape = {key: value for key, value in shape.items() if value is not None}
    setup = Setup(
        chosen,
        instance,
        decimal_mark,
        attack,
        against,
        normalize,
        n,
        slots,
        choice(ties),
        continuous,
        reds,
        target,
        shape,
    )
    axis, points = _points(setup, vary)
    asked_measure = measure

    curves: dict[str, list[tuple[float, Estimate]]] = {}
    for x, matchup in points:
        runs = {chosen.label: matchup.algorithm}
        if baseline:
            runs[f"{matchup.baseline().name} (baseline)"] = matchup.baseline()
        for title, algorithm in runs.items():
            with progress_bar(f"{title}, {axis} = {x:,.10g}") as progress:
                result = simulate(
                    algorithm,
                    matchup.adversary,
                    trials,
                    seed,
                    target=matchup.target,
                    measure=cast(Any, measure),
                    ties=matchup.ties,
                    continuous=matchup.ties is None,
                    slots=matchup.slots,
                    workers=workers,
                    scheduler=scheduler,
                    progress=progress,
                )
            seed, measure = result.seed, result.measure
            curves.setdefault(title, []).append((x, result))
    first = points[0][1]
    if first.caveat:
        say(f"byzsec: {first.caveat}")
    note_measure(chosen, first.algorithm, asked_measure)
    results = [result for _, result in curves[chosen.label]]
    note_more_reds(chosen, first.algorithm, max(each.reds for each in results))
    heading = _heading(setup, first, results, axis if vary else None)
    found = Simulations(curves, axis if vary else None, heading)
    print_result(found, as_json, table_format)
    for note in found._notes() if table_format == "csv" else ():  # It has no room for them.
        say(f"byzsec: {note}")
    if plot is not None:  # Last, so that a failure to draw does not cost the figures.
        plot_simulations(curves, _AXES[axis], plot, heading, bare=bare)


def _size_range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    ends = parse_numbers(text, "--sizes")
    if len(ends) > 2:
        raise InputError(f"--sizes takes LOW,HIGH or one size for all, not {text!r}")
    return ends[0], ends[-1]


def _points(setup: "Setup", vary: str | None) -> tuple[str, list[tuple[float, "Matchup"]]]:
    """What is varied, and each of its values with its matchup. All are checked before any runs."""
    if vary is None:
        matchup = setup.matchup()
        return "n", [(matchup.adversary.n, matchup)]
    axis, _, listed = vary.lower().partition("=")
    axis = {"k": "capacity"}.get(axis, axis)
    if axis not in _AXES:
        raise InputError("--vary takes n=10,100, capacity=10,100, reds=0..3 or red-share=0.01,0.1")
    if axis == "reds" and setup.attack is None:
        raise InputError("--vary reds goes with --attack; any other adversary has its own reds")
    points: list[tuple[float, Matchup]] = []
    for x in (parse_integers if axis in ("n", "reds") else parse_numbers)(listed, "--vary"):
        if axis == "n":
            changed = replace(setup, n=int(x))
        elif axis == "reds":
            changed = replace(setup, reds=str(x))
        elif axis == "capacity":
            changed = replace(setup, options=replace(setup.options, capacity=x))
        else:
            changed = replace(setup, shape={**setup.shape, "red_share": x})
        points.append((x, changed.matchup()))
    return axis, points


def _heading(
    setup: "Setup", matchup: "Matchup", results: list["Estimate"], axis: str | None
) -> str:
    parts = [f"Against {matchup.words}"]
    if axis != "n":
        parts.append(f"n = {matchup.adversary.n:,}")
    if axis != "capacity" and setup.options.capacity is not None:
        parts.append(f"K = {setup.options.capacity:,.10g}")
    if len({each.reds for each in results}) == 1:
        parts.append(matchup.reds_in_words(results[0].reds))
    if len({each.slots for each in results}) == 1:
        return ", ".join([*parts, results[0]._setting()])
    return ", ".join([*parts, results[0]._setting("n^3")])
