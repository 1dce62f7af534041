"""What the constructive algorithms guarantee in continuous time, as far as that can be proved."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..algorithms import Dynkin, RandomElement, TwoCheckpoints
from ..algorithms.exact.worst_case import worst_case
from ..algorithms.lottery import Branch
from ..algorithms.ordinal.dynkin import optimal_passes
from ..discretize.finite.distribution import as_distribution
from ..discretize.finite.tables import no_collision_chance
from ..discretize.thresholds import StreamInput, TimedRed
from ..game import TooLargeError
from ..game.interfaces import AdversaryStrategy, Game
from ..solvers.no_reds import chance_of_no_collision
from .quantity import Quantity

_MOST_EXACT = 100
"""The largest n whose chance of a collision is worked out as a fraction."""


class Guarantee(NamedTuple):
    """A worst case, and an input on which the algorithm wins exactly its upper end."""

    figure: Quantity
    input: StreamInput


class Guarantees:
    """Proves the worst cases of one game, and remembers which are out of reach."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self._evident = _evident(game)
        self._missing: dict[str, list[str]] = defaultdict(list)

    def of(self, name: str, branches: Sequence[Branch]) -> Guarantee | None:
        if name in self._evident:
            return self._evident[name]
        try:
            low, high, worst_input = worst_case(self._game, branches)
        except TooLargeError as error:
            self._missing[str(error)].append(name)
            return None
        return Guarantee(Quantity.between(low, high), worst_input)

    def notes(self) -> list[str]:
        notes = [
            f"no worst case is proved for {' or '.join(names)}, as {reason}"
            for reason, names in self._missing.items()
        ]
        if notes and self._game.reds[-1]:
            notes.append("`byzsec attack` searches for the worst cases that are missing")
        return notes


def _evident(game: Game) -> dict[str, Guarantee]:
    """The worst cases that need no search, for any n."""

    def guarantee(wins: Fraction, reds: int, at_start: Sequence[int] = ()) -> Guarantee:
        """After the ranks that come at time 0, the worst of the others come at time 1."""
        others = [
            rank for rank in range(game.length - reds + 1, game.length + 1) if rank not in at_start
        ]
        late = (TimedRed(rank, Fraction(1)) for rank in others[::-1][: reds - len(at_start)])
        early = (TimedRed(rank, Fraction(0)) for rank in at_start)
        return Guarantee(Quantity.exact(wins), StreamInput((*early, *late)))

    # No input has fewer big elements than the target, and reds below all greens add none.
    found = {RandomElement.name: guarantee(Fraction(game.target, game.length), game.reds[0])}
    if fewest := next((count for count in game.reds if count), 0):
        # Nothing beats a best element that was passed. For n = 2, dynkin takes whatever is first.
        found[TwoCheckpoints.name] = guarantee(Fraction(), fewest, [1])
        first = 1 if optimal_passes(game.length) else game.length
        found[Dynkin.name] = guarantee(Fraction(), fewest, [first])
    return found


def is_given_away(game: Game, opponent: AdversaryStrategy) -> bool:
    """Whether some algorithm always wins in continuous time, though it looks only at the reds.

    Against a list of inputs it knows them by their times, as a green has no chance of coming at
    one of those. So it sees each red's slot and rank among the reds so far. It wins surely if,
    in each input, some red is big in all the inputs that look the same up to that red.
    """
    if opponent._has_real_times or game.picks > 1:
        return False
    views: dict[tuple[int, int, int], int] = {}
    paths, doubtful = [], set()
    for each in as_distribution(opponent).inputs:
        ranks, seen, path = sorted(red.rank for red in each.reds), list[int](), [-1]
        for slot, rank in each.reds:
            seen.insert(place := bisect_left(seen, rank), rank)
            path.append(views.setdefault((path[-1], slot, place), len(views)))
            if rank - bisect_left(ranks, rank) > game.target:
                doubtful.add(path[-1])
        paths.append(path[1:])
    return not any(map(doubtful.issuperset, paths))


def random_picks_against(game: Game, opponent: AdversaryStrategy) -> Quantity:
    """What a uniformly random set of K arrivals scores. It has each element with the chance K/n.

    The number of big elements is the rank of the least of them.
    """

    def score(ranks: Sequence[int], level: int) -> Fraction:
        least_big = level + game.target - 1
        for rank in sorted(ranks):
            least_big += rank <= least_big
        return Fraction(game.picks * least_big, game.length * level)

    made_for, n = game._made_for(), game.length
    slots = made_for.slots if made_for.ties == "lose" else None
    if slots and game.reds[-1]:
        scores: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for each, weight in as_distribution(opponent):
            held = len({red.slot for red in each.reds} - {slots})
            ranks = [red.rank for red in each.reds]
            scores[n - len(ranks), held] += weight * score(ranks, each.level)
        parts = (no_collision_chance(slots, *key) * each for key, each in scores.items())
        return Quantity.exact(sum(parts, Fraction()))
    laws = opponent._level_chances().items()
    mean = sum((p * score(ranks, level) for level, law in laws for ranks, p in law), Fraction())
    low, high = chance_of_no_collision(n, slots, n <= _MOST_EXACT) if slots else (1, 1)
    return Quantity.between(mean * low, mean * high)
