"""A rule and an adversary whose bounds are formulas (docs/mathematics/any-game.md)."""

from dataclasses import dataclass
from fractions import Fraction
from heapq import heappush, heappushpop
from random import Random
from typing import Any

from numpy.random import Generator

from ..game import Arrival, Constraint, InputError, Rule, UniformMatroid
from ..game.constraints import check_count
from ..game.interfaces import AlgorithmStrategy, RankChances, RealTimeAdversary
from ..game.online import MadeFor, OrdinalAlgorithm
from ..game.samplers import Reds
from ..support.numerals import exact_json
from .continuous.game import ContinuousGame

START_STEPS = 1000
_MOST_COUNTED = 10**8


@dataclass(frozen=True)
class CandidateRule(AlgorithmStrategy):
    """Draw a rank. From `start` on, an arrival whose rank so far is no worse is a *candidate*.

    Of the first `among` candidates it takes as many as it has picks, at places that it draws
    uniformly in advance. With the start 0, and n for the rest, that is a random pick.

    Attributes:
        game: The game that it is judged in. A rule for the endless stream suits every n.
        start: A time before 1, in thousandths.
        ranks: The first and the last rank that it may draw. All of them are equally likely.
    """

    game: ContinuousGame
    start: Fraction
    ranks: tuple[int, int]
    among: int

    def __post_init__(self) -> None:
        if not 0 <= self.start < 1 or (self.start * START_STEPS).denominator > 1:
            raise InputError("the start must be a time from 0 to 0.999, with up to three decimals")
        check_count(self.ranks[0], "the first rank")
        check_count(self.ranks[1], "the last rank", least=self.ranks[0], most=_MOST_COUNTED)
        check_count(self.among, '"among"', least=self.game.picks, most=_MOST_COUNTED)

    @property
    def is_random_pick(self) -> bool:
        """Whether every arrival is a candidate, and is as likely to be taken as any other."""
        return not self.start and self.ranks[0] >= self.game.n == self.among

    @property
    def numbers(self) -> int:
        """How many numbers define it: the start, the two ranks, and `among`."""
        return 4

    def to_json(self) -> dict[str, Any]:
        """The rule as a solution file has it."""
        return {"start": exact_json(self.start), "ranks": list(self.ranks), "among": self.among}

    _reported = to_json

    def _online(self) -> "OnlineCandidates":
        return OnlineCandidates(self)


@dataclass(frozen=True)
class OnlineCandidates(OrdinalAlgorithm):
    name = "candidates"
    rule: CandidateRule

    @property
    def constraint(self) -> Constraint:
        return UniformMatroid(self.rule.game.picks)

    @property
    def needs_n(self) -> bool:
        return not self.rule.game.is_endless

    @property
    def reads_clock(self) -> bool:
        return self.rule.start > 0

    def _made_for(self) -> MadeFor:
        return self.rule.game._made_for()

    def draw(self, n: int, random: Random) -> Rule:
        return _DrawnPlacesRun(self.rule, random)


class _DrawnPlacesRun(Rule):
    """It keeps the best so far in a heap, since they may be millions and their order is no use."""

    def __init__(self, rule: CandidateRule, random: Random) -> None:
        self._start, self._random = float(rule.start), random
        self._rank = random.randint(*rule.ranks)
        self._places = set(random.sample(range(1, rule.among + 1), rule.game.picks))
        self._best: list[tuple[float, float]] = []
        self._count = 0

    def wants(self, arrival: Arrival) -> bool:
        element = arrival.value, self._random.random()  # Lots order equal values.
        if len(self._best) < self._rank:
            heappush(self._best, element)
        elif heappushpop(self._best, element) is element:
            return False
        self._count += arrival.time >= self._start
        return self._count in self._places


class Staircase(RealTimeAdversary):
    """The reds rank just below the best green, come at uniform times, and each beats the last.

    Until that green has come, nothing tells it from them. It aims at the first level.
    """

    game: ContinuousGame

    def __init__(self, reds: int, picks: int = 1) -> None:
        self.game, self.n = ContinuousGame(reds + 1, reds, 1, picks), reds + 1

    @property
    def _ranks(self) -> range:
        return range(self.game.length, 1, -1)

    def draw(self, random: Generator) -> list[tuple[float, int]]:
        times = sorted(random.random(len(self._ranks)).tolist())
        return list(zip(times, self._ranks, strict=True))

    def _draw_input(self, random: Generator) -> tuple[Reds, int]:
        return self.draw(random), 1

    def _rank_chances(self) -> RankChances:
        return [(list(self._ranks), Fraction(1))]

    def _level_chances(self) -> dict[int, RankChances]:
        return {1: self._rank_chances()}

    def __repr__(self) -> str:
        return f"<Staircase for {self.game}>"
