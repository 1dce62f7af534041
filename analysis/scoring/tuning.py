"""What `known-distribution` learns from its distribution, and its best number of intervals."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Protocol

from ...algorithms import KnownAdversary, KnownDistribution
from ...algorithms.lottery import Lottery
from ...algorithms.ordinal.known_adversary import told_about
from ...algorithms.ordinal.known_distribution import default_intervals
from ...discretize import Distribution, PureInput
from ...game import TooLargeError
from ...game.interfaces import AdversaryStrategy, Game
from ..comparison import KNOWN, TUNED, Lesson, Score, Scores
from ..quantity import EXACT, Quantity

_NO_REDS = Distribution({PureInput(): 1})


class Tester(Protocol):
    """One way of scoring. Each method may raise TooLargeError."""

    is_exact: bool
    """Whether its auditions are."""

    def audition(self, algorithm: Lottery, rivals: int) -> Fraction:
        """Its wins against the opponent, for the work that one of so many rivals may take."""

    def against(self, algorithm: Lottery) -> Quantity:
        """The same as a figure to print, which had no part in a choice."""

    def score(self, name: str, algorithm: Lottery) -> Score: ...


def intervals_to_try(n: int, own: int) -> list[int]:
    """The algorithm's own first, as it wins a tie. Many would take long to score exactly."""
    paper = default_intervals(n)
    return list(dict.fromkeys([own, *range(1, paper + 1), 2 * paper, 4 * paper]))


def add_tuning(
    scores: Scores, tester: Tester, game: Game, opponent: AdversaryStrategy, own: int
) -> None:
    """Add the row of the best L, and the lessons of both rows. That of the L `own` is there."""
    try:
        _add_tuning(scores, tester, game, opponent, own)
    except TooLargeError as error:
        scores.notes.append(f"{KNOWN} is not tuned, as {error}")


def _add_tuning(
    scores: Scores, tester: Tester, game: Game, opponent: AdversaryStrategy, own: int
) -> None:
    n, made_for = game.length, game._made_for()

    def told(what: AdversaryStrategy, count: int) -> KnownDistribution | KnownAdversary:
        return told_about(what, made_for.slots, made_for.ties, count)

    @cache
    def algorithm(count: int) -> KnownDistribution | KnownAdversary:
        return told(opponent, count)

    @cache
    def lesson(count: int) -> Lesson:
        can_learn, untold = algorithm(count)._can_learn(n), None
        if can_learn:
            with suppress(TooLargeError):
                untold = tester.against(told(_NO_REDS, count))
        return Lesson(count, algorithm(count).hard_share(n), can_learn, untold)

    scores.lessons[KNOWN] = lesson(own)
    counts, plain = intervals_to_try(n, own), scores.algorithms[KNOWN]
    wins = {own: plain.against.value} if plain.against and plain.against.kind == EXACT else {}
    for count in counts[len(wins) :]:
        with suppress(TooLargeError):
            wins[count] = tester.audition(algorithm(count), len(counts))
    if own not in wins or len(wins) == 1:
        raise TooLargeError("other numbers of intervals would take too long")
    best = max(wins, key=wins.__getitem__)
    tuned = plain if best == own else tester.score(f"{KNOWN} with L = {best}", algorithm(best))
    if tuned.against and plain.against and tuned.against.high < plain.against.low:
        best, tuned = own, plain  # The few trials of the choice have misled it.
    scores.algorithms[TUNED], scores.lessons[TUNED] = tuned, lesson(best)
    scores.notes.append(
        f"of L = {_listed(sorted(wins))} intervals, {best} did best against this adversary"
        + " in a few separate trials" * (not tester.is_exact)
        + ", and more may do better still" * (best == max(wins))
        + f"; the paper has {default_intervals(n)}"
    )


def _listed(counts: Sequence[int]) -> str:
    run = sum(count == place for place, count in enumerate(counts, 1))
    words = list(map(str, counts))
    if 3 < run < len(counts):
        words[:run] = [f"1 to {run}"]
    return f"{', '.join(words[:-1])} and {words[-1]}"
