"""Both players where there are no reds: a cutoff for each rank, and no choice at all."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any

from ..game import Arrival, InputError, Rule
from ..game.interfaces import AdversaryStrategy, AlgorithmStrategy, Game, RealTimeSampler, Sampler
from ..game.online import BestSoFar, MadeFor, OrdinalAlgorithm
from ..support.numerals import rank_name
from ..support.report import Table
from .continuous.game import ContinuousGame
from .finite.game import FiniteGame
from .history_rule import RuleFunction
from .terms import whole_number


@dataclass(frozen=True, init=False)
class CutoffStrategy(AlgorithmStrategy):
    """Take the first arrival that comes no earlier than the cutoff of its rank so far.

    It ignores the time, passes the ranks that have no cutoff, and always takes the n-th element.

    Attributes:
        game: The game that it plays.
        cutoffs: For the ranks so far 1, 2, ...: the first arrival, counted from 1, that is taken.
    """

    game: FiniteGame | ContinuousGame
    cutoffs: tuple[int, ...]

    def __init__(self, game: FiniteGame | ContinuousGame, cutoffs: Iterable[int]) -> None:
        checked = tuple(whole_number(cutoff, "a cutoff") for cutoff in cutoffs)
        if len(checked) > game.target:
            raise InputError(f"there are more cutoffs than the target, {game.target}")
        if any(earlier > later for earlier, later in pairwise([1, *checked, game.n])):
            raise InputError(f"the cutoffs must lie between 1 and n = {game.n}, and never fall")
        object.__setattr__(self, "game", game)
        object.__setattr__(self, "cutoffs", checked)

    def _summary(self) -> Table:
        rows = [
            (f"{rank_name(rank)} so far: take it from arrival {cutoff:,} on",)
            for rank, cutoff in enumerate(self.cutoffs, 1)
        ]
        rows.append(("any other: pass, unless it is the last arrival",))
        note = ""
        if (ranks := len(self.cutoffs)) < self.game.target:
            note = (
                f"It aims at the best {ranks:,} only; the proved interval covers what that costs."
            )
        return Table(rows, title="The algorithm, which ignores the time", note=note)

    def _page_data(self) -> dict[str, Any]:
        return {"kind": "cutoffs", "cutoffs": self.cutoffs}

    def _as_rule(self) -> RuleFunction:
        cutoffs = dict(enumerate(self.cutoffs, 1))
        return lambda history, n: len(history) >= cutoffs.get(history[-1][1], n)

    def _online(self) -> "OnlineCutoffs":
        return OnlineCutoffs(self)


@dataclass(frozen=True)
class OnlineCutoffs(OrdinalAlgorithm):
    name = "optimal"
    strategy: CutoffStrategy

    @property
    def reads_clock(self) -> bool:
        return False

    def _made_for(self) -> MadeFor:
        return self.strategy.game._made_for()

    def draw(self, n: int, random: Random) -> Rule:
        return _CutoffRule(self.strategy, random)


class _CutoffRule(Rule):
    def __init__(self, strategy: CutoffStrategy, random: Random) -> None:
        self._cutoffs, self._n, self._count = strategy.cutoffs, strategy.game.n, 0
        self._best = BestSoFar(len(strategy.cutoffs), random)

    def wants(self, arrival: Arrival) -> bool:
        self._count += 1
        better = self._best.add(arrival.value)
        return self._count >= (self._n if better is None else self._cutoffs[better])


@dataclass(frozen=True)
class AllGreen(AdversaryStrategy):
    """The adversary of a continuous game with no reds."""

    game: ContinuousGame

    def _made_for(self) -> MadeFor:
        return MadeFor(self.game.n, 0, self.game.target)

    def _sampler(self, n: int | None = None, slots: int | None = None) -> Sampler:
        return RealTimeSampler(_no_reds, self.game.n, 0)

    def _check_in_continuous_time(self, game: Game) -> None:
        if self.game.n != game.n:
            raise InputError(f"the adversary is for {self.game}, so it cannot play in {game}")

    def _rank_chances(self) -> list[tuple[list[int], Fraction]]:
        return [([], Fraction(1))]


def _no_reds(random: object) -> list[tuple[float, int]]:
    """A function with a name, since a sampler is sent to workers."""
    return []
