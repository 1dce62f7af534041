"""`byzsec evaluate`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from ...support.errors import InputError
from .. import options
from ..output import live_bounds, print_result, printing_after, say, say_in_place

if TYPE_CHECKING:
    from ...algorithms.given import Playable
    from ...discretize import ContinuousGame, FiniteGame


def run(
    name: Annotated[
        str,
        typer.Argument(
            metavar="RULE.py:NAME|FILE",
            help="A function of (history, n) or (history, n, slots), an Algorithm, or a solution.",
        ),
    ],
    n: options.OptionalElements = None,
    continuous: options.Continuous = False,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Save the rounded rule, as a solution."
        ),
    ] = None,
    plot: options.Plot = None,
    bare: options.Bare = False,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for the search.  [default: 14; from n = 5 on, 28]")
    ] = None,
    trials: Annotated[
        int | None, typer.Option(help="Limit the search by streams, so that a seed repeats it.")
    ] = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Find the worst case and the worst inputs of your own rule.

    The rule gets a tuple of (time, rank so far) pairs, or of (slot, rank so far) if it takes a
    third argument. It returns a bool or the probability of taking the last element, and is asked
    about the n-th element too. On a grid the result is exact. With --continuous it is the worst
    that a search finds, and a copy of the rule that rounds each time to one of a few gets a proved
    guarantee.
    """
    from ...analysis.evaluate import evaluate, needs_real_times
    from ...discretize.history_rule import takes_real_times
    from ..own_algorithm import load_rule

    options.check_plot(plot, bare)
    rule = load_rule(name)
    is_implied = not continuous and (slots, ties) == (None, None) and needs_real_times(rule)
    game = _game(rule, n, continuous or is_implied, slots, ties, reds, target)
    if continuous or is_implied:
        search = {"slots": slots, "time_limit": time_limit, "trials": trials, "seed": seed or 0}
        in_time = cast("ContinuousGame", game)
        _in_continuous_time(rule, in_time, search, output, plot, bare, as_json)
        if is_implied:
            say(f"byzsec: {name} has no table on slots, so it was judged with --continuous")
        return
    given = {"-o": output, "--plot": plot, "--time-limit": time_limit, "--trials": trials}
    for flag, value in (given | {"--seed": seed}).items():
        if value is not None:
            raise InputError(f"{flag} goes with --continuous; on a grid the result is exact")
    # Whatever the rule prints must not mix with the result.
    with redirect_stdout(sys.stderr), live_bounds() as progress:
        evaluation = evaluate(cast(Any, rule), cast("FiniteGame", game), progress=progress)
    print_result(evaluation, as_json)
    if callable(rule) and takes_real_times(rule):
        grid = evaluation.solution.game.slots
        say(
            f"byzsec: this is the game on {grid:,} slots, where the rule sees slot s as the time "
            f"s/{grid}; for real times add --continuous"
        )


def _game(
    rule: "Playable",
    n: int | None,
    continuous: bool,
    slots: int | None,
    ties: str | None,
    reds: str | None,
    target: int | None,
) -> "FiniteGame | ContinuousGame":
    """The game that the options name. What they leave out is a saved solution's own."""
    from ...solvers import Solution

    if isinstance(rule, Solution):
        own = rule.game.to_json()
        n, target = own["n"] if n is None else n, own["target"] if target is None else target
        if reds is None and n is not None:
            reds = ",".join(str(count) for count in own["reds"] if count <= n - target)
            reds = reds or str(max(n - target, 0))
        if not continuous:
            slots, ties = own["slots"] if slots is None else slots, ties or own["ties"]
    if n is None:
        raise InputError("give the number of elements with -n")
    if continuous and ties is not None:
        raise InputError("continuous time has no --ties")
    # In continuous time, --slots is the grid of the rule, and no part of the game.
    return options.make_any_game(n, None if continuous else slots, ties, reds, target, continuous)


def _in_continuous_time(
    rule: "Playable",
    game: "ContinuousGame",
    search: dict[str, Any],
    output: Path | None,
    plot: Path | None,
    bare: bool,
    as_json: bool,
) -> None:
    from ...analysis.evaluate import evaluate
    from ...analysis.evaluate_continuous import check_provable
    from ...analysis.judging.curves import NO_REDS
    from ...analysis.plots.leak_plot import plot_leaks
    from ...solvers.solution_format.writing import check_format
    from ...support.files import check_writable

    if plot is not None and not game.reds[-1]:
        raise InputError(NO_REDS)
    if output is not None:
        check_writable(output)
        check_provable(rule, game)
        check_format(output, game)

    def show(done: float) -> None:
        say_in_place(f"searching for the worst input: {done:.0%}")

    with redirect_stdout(sys.stderr), live_bounds() as progress:
        evaluation = evaluate(rule, game, progress=progress, search_progress=show, **search)
    with printing_after(evaluation, as_json), redirect_stdout(sys.stderr):
        if output is not None:
            evaluation.save(output)
            say(f"Saved the proved rule to {output}.")
        if plot is not None:
            plot_leaks(evaluation, plot, bare=bare)
