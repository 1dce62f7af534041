"""`byzsec evaluate`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...support.errors import InputError
from .. import options
from ..output import live_bounds, printing_after, say, say_in_place

if TYPE_CHECKING:
    from ...algorithms.given import Playable
    from ...discretize import ContinuousGame
    from ...game.interfaces import Game


def run(
    name: Annotated[
        str,
        typer.Argument(
            metavar="RULE.py:NAME|FILE",
            help="A function of (history, n), an Algorithm, or a saved rule.",
        ),
    ],
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="SOLUTION", help="A saved solution, in place of -n. It saves solving again."
        ),
    ] = None,
    n: options.OptionalElements = None,
    continuous: options.Continuous = False,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    picks: options.Picks = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Save the rounded rule, as a solution."
        ),
    ] = None,
    plot: options.Plot = None,
    bare: options.Bare = False,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for the search.  [default: 18; from n = 5 on, 35]")
    ] = None,
    trials: Annotated[
        int | None, typer.Option(help="Limit the search by streams, so that a seed repeats it.")
    ] = None,
    seed: options.Seed = None,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Find the worst case of your own rule, and its leaks of different kinds.

    The rule gets n and a tuple of (time, rank so far) pairs. It returns a bool or the probability
    of taking the last element, and is asked about the n-th element too. On a grid the result is
    exact. With --continuous it is the worst that a search finds, and a copy of the rule that rounds
    each time to one of a few gets a proved guarantee. With --picks, which needs a grid, the answer
    holds if a pick is left, whatever was taken before.
    """
    from ...algorithms.given import OnlineFunction, as_algorithm
    from ...analysis.evaluate import evaluate
    from ...analysis.plots.leak_plot import plot_leaks
    from ...discretize import ContinuousGame, FiniteGame
    from ..own_algorithm import load_rule

    table_format = options.check_format(table_format, as_json)
    options.check_plot(plot, bare)
    named = n, slots, ties, reds, target, picks
    solution = None if file is None else options.read_solved_game(file, named, continuous)
    rule = load_rule(name)
    is_open = not (solution or continuous) and (slots, ties) == (None, None)
    is_implied = is_open and not _suits_a_grid(rule)
    game = solution.game if solution else _game(rule, n, continuous or is_implied, *named[1:])
    if isinstance(game, FiniteGame):
        asked = {"-o": output, "--plot": plot, "--time-limit": time_limit, "--trials": trials}
        for flag, value in (asked | {"--seed": seed}).items():
            if value is not None:
                game._check_one_pick(flag)
                raise InputError(f"{flag} goes with --continuous; on a grid the result is exact")
    elif isinstance(game, ContinuousGame):
        _check_outputs(rule, game, output, plot)

    # Whatever the rule prints must not mix with the result.
    with redirect_stdout(sys.stderr), live_bounds() as progress:
        evaluation = evaluate(
            rule,
            solution or game,
            progress=progress,
            time_limit=time_limit,
            trials=trials,
            seed=seed or 0,
            search_progress=lambda done: say_in_place(f"searching for the worst input: {done:.0%}"),
        )
    with printing_after(evaluation, as_json, table_format), redirect_stdout(sys.stderr):
        if output is not None:
            evaluation.save(output)
            say(f"Saved the proved rule to {output}.")
        if plot is not None:
            plot_leaks(evaluation, plot, bare=bare)
    for note in evaluation.notes if table_format == "csv" else ():  # It has no room for them.
        say(f"byzsec: {note}")
    if is_implied:
        say(f"byzsec: {name} has no table on slots, so it was judged with --continuous")
    elif (
        is_open and isinstance(game, FiniteGame) and isinstance(as_algorithm(rule), OnlineFunction)
    ):
        say(
            f"byzsec: this is the game on {game.slots:,} slots, where the rule sees slot s as the "
            f"time s/{game.slots}" + "; for real times add --continuous" * (game.picks == 1)
        )


def _suits_a_grid(rule: "Playable") -> bool:
    """Whether it is a function, or a strategy whose own game is a grid within reach."""
    from ...algorithms.given import as_rule
    from ...discretize import FiniteGame
    from ...discretize.finite.size import is_tabulable

    if (own := getattr(rule, "game", None)) is None:
        return as_rule(rule) is not None
    return isinstance(own, FiniteGame) and is_tabulable(own)


def _game(
    rule: "Playable",
    n: int | None,
    continuous: bool,
    slots: int | None,
    ties: str | None,
    reds: str | None,
    target: int | None,
    picks: int | None,
) -> "Game":
    """The game that the options name. What they leave out is a saved rule's own."""
    from ...algorithms import as_algorithm

    own = getattr(rule, "game", None)  # A solution's algorithm may suit more games than this.
    made_for = (as_algorithm(rule) if own is None else own)._made_for()
    n, target = made_for.n if n is None else n, made_for.target if target is None else target
    if n is None:
        raise InputError("give the number of elements with -n")
    if reds is None and own is not None and target is not None:
        room = max(n - target, 0)
        reds = ",".join(str(count) for count in own.reds if count <= room) or str(room)
    if not continuous:
        slots, ties = made_for.slots if slots is None else slots, ties or made_for.ties
    picks = made_for.picks if picks is None else picks
    return options.make_any_game(n, slots, ties, reds, target, continuous, picks)


def _check_outputs(
    rule: "Playable", game: "ContinuousGame", output: Path | None, plot: Path | None
) -> None:
    """Refuse, before the search, what could not be written after it."""
    from ...analysis.evaluate_continuous import check_one_pick, check_provable
    from ...analysis.plots.leak_plot import NO_REDS
    from ...support.files import check_writable

    check_one_pick(game)
    if plot is not None and not game.reds[-1]:
        raise InputError(NO_REDS)
    if output is not None:
        check_writable(output)
        check_provable(rule, game)
