"""`byzsec describe`."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...support.errors import InputError, TooLargeError
from .. import options
from ..output import print_json, print_lines, say
from ..streams import reader_left

if TYPE_CHECKING:
    from ...discretize import FiniteGame

_DEFAULT_LIMIT = 10_000
_FEW_HISTORIES = 1_000_000


def run(
    n: options.Elements,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    picks: options.Picks = None,
    listing: Annotated[
        str | None,
        typer.Option(
            "--list",
            help="inputs, histories or policies.",
            autocompletion=options.words("inputs", "histories", "policies"),
        ),
    ] = None,
    limit: Annotated[
        int, typer.Option("--limit", min=0, max=10**9, help="List at most this many.")
    ] = _DEFAULT_LIMIT,
    as_json: options.Json = False,
) -> None:
    """Count or list a game's pure inputs, histories and policies."""
    from ...discretize.finite.game import game_counts
    from ...discretize.finite.size import is_evaluable, is_tabulable, nearest_that_fits, size_text
    from ...discretize.terms import history_text
    from ...support.numerals import count_text
    from ...views.tables import Table

    game = options.make_game(n, slots, ties, reds, target, picks)
    if listing == "policies":
        game._check_one_pick("a list of policies")
    # Such a game can be solved, but its policies need a Python object for each history.
    has_too_many = is_tabulable(game) and not is_evaluable(game)
    if has_too_many and listing == "policies":
        advice = nearest_that_fits(game, lambda other: other.count_histories() <= _FEW_HISTORIES)
        raise TooLargeError(
            f"the game ({game}) is too large to list policies: it has {size_text(game)}; "
            f"{advice} would fit"
        )
    counts = game_counts(game, with_policies=not has_too_many)
    kinds: dict[
        str, tuple[Callable[[], Iterator[Any]], Callable[[Any], str], Callable[[Any], Any]]
    ] = {
        "inputs": (game.inputs, game._input_text, game._input_json),
        "histories": (game.histories, history_text, list),
        "policies": (game.policies, str, lambda policy: {"takes": sorted(policy.takes)}),
    }
    if listing is None:
        by_level = _inputs_by_level(game) if game.picks > 1 else []
        if as_json:
            exact = {key: _for_json(count) for key, count in counts.items()}
            levels = {"inputs_by_level": list(map(_for_json, by_level))} if by_level else {}
            print_json({"game": game.to_json(), **exact, **levels})
        else:
            uncounted = "counted only for one pick" if by_level else "too many to count"
            rows = [
                (key.capitalize(), uncounted if c is None else count_text(c))
                for key, c in counts.items()
            ]
            rows[1:1] = [(f"  at level {j}", count_text(c)) for j, c in enumerate(by_level, 1)]
            print(Table([("Game", str(game)), *rows]))
        return
    if listing not in kinds:
        raise InputError(f"--list must be one of {', '.join(kinds)}, not {listing!r}")
    members, as_text, as_object = kinds[listing]
    if as_json:
        print_json({listing: [as_object(each) for each in islice(members(), limit)]})
    else:
        print_lines(map(as_text, islice(members(), limit)))
    if not reader_left() and ((total := counts[listing]) is None or total > limit):
        say(f"Only the first {limit:,} are listed; --limit sets how many.")


def _inputs_by_level(game: "FiniteGame") -> list[int]:
    from ...discretize.finite.definition import inputs_with

    counts = [0] * game.picks
    for reds, level in game._blocks():
        counts[level - 1] += inputs_with(game, reds)
    return counts


def _for_json(count: int | None) -> int | str | None:
    """JSON readers lose, or refuse, very long integers."""
    return count if count is None or count < 2**53 else format(Decimal(count), "f")
