"""`byzsec compare`."""

import sys
from contextlib import ExitStack, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from ...support.errors import InputError, blaming
from .. import options
from ..output import live_bounds, printing_after, progress_bar, say


def run(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A saved solution, in place of -n.")
    ] = None,
    n: options.OptionalLength = None,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    picks: options.Picks = None,
    continuous: options.Continuous = False,
    against: options.Against = None,
    normalize: options.Normalize = False,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            "--rule",
            metavar="FILE.py:NAME",
            help="A rule of your own, or a saved one, as a further row. It may be repeated.",
        ),
    ] = None,
    intervals: Annotated[
        int | None, typer.Option(help="The L of known-distribution.  [default: log2 n, rounded up]")
    ] = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    trials: Annotated[
        int | None,
        typer.Option(
            help="In continuous time or with --picks: the trials for each estimate.  "
            "[default: up to 10,000, or 4,000 with --picks]"
        ),
    ] = None,
    seed: options.Seed = None,
    plot: options.Plot = None,
    bare: options.Bare = False,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Set the optimal algorithm beside the constructive ones, and your own.

    They meet the optimal adversary, unless --against names another. A file that records its n,
    slots and picks supplies those that you leave out. On a grid every figure is exact. In
    continuous time each is marked as exact, a proved bound, or an estimate with its interval.

    known-distribution is told that adversary, but learns only from its hard inputs, so the result
    says how many there are. A second row has the best of several numbers of intervals.

    With --picks K the others are K random picks and the algorithms for K items. The worst case of
    those is searched for and estimated, so it bounds their guarantee only from above.
    """
    from ...analysis import compare, plot_comparison
    from ...analysis.compare import check_against
    from ...game.interfaces import Game, as_adversary, as_game
    from ...solvers import Solution
    from ..own_algorithm import load_rules

    table_format = options.check_format(table_format, as_json)
    options.check_plot(plot, bare)
    opponent = options.read_opponent(against, normalize)
    if file is None and opponent is not None:
        adversary = as_adversary(opponent)
        made_for = adversary._made_for()
        if n is None:
            n = opponent.game.n if isinstance(opponent, Solution) else made_for.n
        continuous |= adversary._has_real_times and (slots, ties) == (None, None)
        slots = made_for.slots if slots is None and not continuous else slots
        picks = made_for.picks if picks is None else picks
    source: Solution | Game
    if file is None and n is not None:
        source = options.make_any_game(n, slots, ties, reds, target, continuous, picks)
    elif file is None:
        raise InputError("name a game, as in `byzsec compare -n 3`, or a solution file")
    else:
        others = n, slots, ties, reds, target, picks, gap, time_limit
        source = options.read_solved_game(file, others, continuous)
    if opponent is not None:
        with blaming(against):
            check_against(as_game(source), opponent)
    own = load_rules(rules or [])
    # Whatever a rule prints must not mix with the result.
    with redirect_stdout(sys.stderr), live_bounds() as progress, ExitStack() as stack:
        # The bar opens with the first trials, when the line of bounds has done its work.
        bar = cache(lambda: stack.enter_context(progress_bar("Trials")))
        comparison = compare(
            source,
            opponent,
            rules=own,
            intervals=intervals,
            gap=gap,
            time_limit=time_limit,
            progress=progress,
            trials=trials,
            seed=seed,
            trial_progress=lambda done, total: bar()(done, total),
        )
    with printing_after(comparison, as_json, table_format):
        if plot is not None:
            plot_comparison(comparison, plot, bare=bare)
    for caveat in comparison._caveats() if table_format == "csv" else ():
        say(f"byzsec: {caveat}")
