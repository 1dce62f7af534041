"""The table of strategy types: how each is read, written and verified."""

from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction
from math import comb, factorial, perm
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from ..discretize import (
    ContinuousGame,
    CutoffStrategy,
    FiniteGame,
    LabelledAdversary,
    LabelledRule,
    ShiftedAdversary,
    ShiftedStrategy,
    Strategy,
    ThresholdMixture,
)
from ..discretize.finite.distribution import SolvedDistribution
from ..discretize.no_reds import AllGreen
from ..discretize.table_strategy import TableStrategy
from ..game.certificates import Certificate, Strategy_co
from ..game.interfaces import Game
from ..proof import continuous, continuous_reference, finite, finite_reference, no_reds
from ..proof.claim import Proof
from ..proof.few_reds import lower, lower_size, upper, upper_size
from ..proof.layout import ContinuousLayout, FiniteLayout, Layout
from ..proof.short_rule import rule_faults
from ..support.errors import InputError
from ..support.numerals import float_above, float_below
from . import few_reds, tables, thresholds
from .document import Document, Written

Stored = TypeVar("Stored")

_ONLY_INPUT = {"inputs": [{"weight": 1, "reds": []}]}


class Terms(NamedTuple):
    """How a bound is to be proved.

    Attributes:
        claimed: The bound that is stated. It only says how hard to try.
        reference: Whether to use the second verifier, if there is one.
        to_claim: Whether to leave room, so that the result is accepted on any processor.
    """

    claimed: Fraction
    reference: bool = False
    to_claim: bool = False


class StrategyType(ABC, Generic[Stored]):
    """One row of the table.

    Attributes:
        name: What a file calls it.
        player: "algorithm" or "adversary".
        holds: The class of its strategies.
        games: The classes of their games.
        has_reference: Whether it has a second verifier, which is short and slow.
    """

    name: ClassVar[str]
    player: ClassVar[str]
    holds: ClassVar[type]
    games: ClassVar[tuple[type[Game], ...]] = (ContinuousGame,)
    has_reference: ClassVar[bool] = False

    @abstractmethod
    def read(self, document: Document, game: Any) -> Stored:
        """InputError if what the file holds is no strategy for the game."""

    @abstractmethod
    def write(self, strategy: Stored) -> Written: ...

    @abstractmethod
    def prove(self, strategy: Stored, terms: Terms) -> Proof:
        """The bound that it proves in its own game."""

    @abstractmethod
    def proof_seconds(self, strategy: Stored) -> float:
        """Roughly how long `prove` takes. It is worked out, and not timed."""


class _Table(StrategyType[Strategy]):
    name, player, holds, games, has_reference = "table", "algorithm", Strategy, (FiniteGame,), True
    read = staticmethod(tables.read_strategy)

    def write(self, strategy: Strategy) -> Written:
        return tables.write_stops(FiniteLayout(strategy.game), strategy)

    def prove(self, strategy: Strategy, terms: Terms) -> Proof:
        prove = (
            finite_reference.prove_lower if _is_short(strategy.game, terms) else finite.prove_lower
        )
        layout = FiniteLayout(strategy.game)
        return _with_rule(prove(layout, strategy.stops), layout, strategy)

    def proof_seconds(self, strategy: Strategy) -> float:
        return _seconds_on_a_grid(strategy.game)


class _Inputs(StrategyType[SolvedDistribution]):
    name, player, holds, games = "inputs", "adversary", SolvedDistribution, (FiniteGame,)
    has_reference = True
    read = staticmethod(tables.read_inputs)

    def write(self, strategy: SolvedDistribution) -> Written:
        return tables.write_weights(FiniteLayout(strategy.game), strategy.table)

    def prove(self, strategy: SolvedDistribution, terms: Terms) -> Proof:
        if strategy.game.reds == (0,) and not terms.reference:  # No table need be built.
            return no_reds.prove_upper(strategy.game)
        prove = (
            finite_reference.prove_upper if _is_short(strategy.game, terms) else finite.prove_upper
        )
        layout = FiniteLayout(strategy.game)
        return prove(layout, layout.split(strategy.table))

    def proof_seconds(self, strategy: SolvedDistribution) -> float:
        game = strategy.game
        return _seconds_with_no_reds(game) if game.reds == (0,) else _seconds_on_a_grid(game)


class _ShiftedTable(StrategyType[ShiftedStrategy]):
    name, player, holds, has_reference = "shifted-table", "algorithm", ShiftedStrategy, True
    read = staticmethod(tables.read_shifted_strategy)

    def write(self, strategy: ShiftedStrategy) -> Written:
        return tables.write_stops(ContinuousLayout(strategy.game, strategy.knots.times), strategy)

    def prove(self, strategy: ShiftedStrategy, terms: Terms) -> Proof:
        is_short = _is_short(strategy.game, terms)
        layout = ContinuousLayout(strategy.game, strategy.knots.times)
        prove = continuous_reference.prove_lower if is_short else continuous.prove_lower
        return _with_rule(prove(layout, strategy.stops), layout, strategy)

    def proof_seconds(self, strategy: ShiftedStrategy) -> float:
        return _seconds_on_cells(strategy.game, strategy.knots.cells)


class _ShiftedAdversary(StrategyType[ShiftedAdversary]):
    name, player, holds, has_reference = "shifted-adversary", "adversary", ShiftedAdversary, True
    read = staticmethod(tables.read_shifted_adversary)

    def write(self, strategy: ShiftedAdversary) -> Written:
        layout = ContinuousLayout(strategy.game, strategy.knots.times)
        return tables.write_weights(layout, strategy.table)

    def prove(self, strategy: ShiftedAdversary, terms: Terms) -> Proof:
        is_short = _is_short(strategy.game, terms)
        prove = continuous_reference.prove_upper if is_short else continuous.prove_upper
        layout = ContinuousLayout(strategy.game, strategy.knots.times)
        return prove(layout, layout.split(strategy.table))

    def proof_seconds(self, strategy: ShiftedAdversary) -> float:
        return _seconds_on_cells(strategy.game, strategy.knots.cells)


class _Cutoffs(StrategyType[CutoffStrategy]):
    name, player, holds = "cutoffs", "algorithm", CutoffStrategy
    games = FiniteGame, ContinuousGame

    def read(self, document: Document, game: FiniteGame | ContinuousGame) -> CutoffStrategy:
        cutoffs = document.part("algorithm", of_type=dict).get("cutoffs")
        if game.reds != (0,) or game.is_endless:
            raise InputError(f"cutoffs need a finite n and no reds, unlike their game ({game})")
        if not isinstance(cutoffs, list):
            raise InputError('the algorithm needs a list of "cutoffs"')
        return CutoffStrategy(game, cutoffs)

    def write(self, strategy: CutoffStrategy) -> Written:
        return Written(strategy._reported())

    def prove(self, strategy: CutoffStrategy, terms: Terms) -> Proof:
        return no_reds.prove_lower(strategy.game, strategy.cutoffs)

    def proof_seconds(self, strategy: CutoffStrategy) -> float:
        return _seconds_with_no_reds(strategy.game)


class _AllGreen(StrategyType[AllGreen]):
    name, player, holds = "all-green", "adversary", AllGreen

    def read(self, document: Document, game: ContinuousGame) -> AllGreen:
        if document.part("adversary", of_type=dict).get("inputs") != _ONLY_INPUT["inputs"]:
            raise InputError("the adversary must have one input, with the weight 1 and no reds")
        return AllGreen(game.n, game.target)

    def write(self, strategy: AllGreen) -> Written:
        return Written(_ONLY_INPUT)

    def prove(self, strategy: AllGreen, terms: Terms) -> Proof:
        return no_reds.prove_upper(strategy.game)

    def proof_seconds(self, strategy: AllGreen) -> float:
        return 0 if strategy.game.is_endless else _seconds_with_no_reds(strategy.game)


class _LabelledRule(StrategyType[LabelledRule]):
    name, player, holds = "labelled-rule", "algorithm", LabelledRule

    def read(self, document: Document, game: ContinuousGame) -> LabelledRule:
        return few_reds.read_rule(document.part("algorithm", of_type=dict), game)

    def write(self, strategy: LabelledRule) -> Written:
        return Written(strategy.to_json())

    def prove(self, strategy: LabelledRule, terms: Terms) -> Proof:
        return Proof(*lower.prove_lower(strategy, to_claim=terms.to_claim, claimed=terms.claimed))

    def proof_seconds(self, strategy: LabelledRule) -> float:
        return 5e-9 * lower_size.least_work(strategy)


class _LabelledAdversary(StrategyType[LabelledAdversary]):
    name, player, holds = "labelled-adversary", "adversary", LabelledAdversary

    def read(self, document: Document, game: ContinuousGame) -> LabelledAdversary:
        return few_reds.read_adversary(document.part("adversary", of_type=dict), game)

    def write(self, strategy: LabelledAdversary) -> Written:
        return Written(strategy.to_json())

    def prove(self, strategy: LabelledAdversary, terms: Terms) -> Proof:
        return Proof(upper.prove_upper(strategy, to_claim=terms.to_claim))

    def proof_seconds(self, strategy: LabelledAdversary) -> float:
        return 1e-9 * upper_size.work_of(strategy) + 5e-5 * sum(strategy.steps) * 2.0**strategy.best


class _Thresholds(StrategyType[ThresholdMixture]):
    name, player, holds = "thresholds", "algorithm", ThresholdMixture

    def read(self, document: Document, game: ContinuousGame) -> ThresholdMixture:
        return thresholds.read_mixture(document.part("algorithm", of_type=dict), game)

    def write(self, strategy: ThresholdMixture) -> Written:
        return Written(strategy.to_json())

    def prove(self, strategy: ThresholdMixture, terms: Terms) -> Proof:
        from ..proof.thresholds.orders import least_win  # It loads the compiler.

        guarantee, worst = least_win(strategy)
        return Proof(guarantee, worst.words(strategy.target))

    def proof_seconds(self, strategy: ThresholdMixture) -> float:
        return float(3e-4 * len(strategy.rules) * (4 * strategy.target) ** min(strategy.reds, 9))


STRATEGY_TYPES: list[StrategyType[Any]] = [
    _Table(),
    _Inputs(),
    _ShiftedTable(),
    _ShiftedAdversary(),
    _Cutoffs(),
    _AllGreen(),
    _LabelledRule(),
    _LabelledAdversary(),
    _Thresholds(),
]


def type_of(strategy: Stored) -> StrategyType[Stored]:
    return next(each for each in STRATEGY_TYPES if isinstance(strategy, each.holds))


def proved_anew(certificate: Certificate[Strategy_co]) -> Certificate[Strategy_co]:
    """The strategy with the bound that its verifier gives it, whatever was stated."""
    row = type_of(certificate.strategy)
    bound = row.prove(certificate.strategy, Terms(certificate.bound, to_claim=True)).bound
    outward = float_below if row.player == "algorithm" else float_above
    return replace(certificate, bound=Fraction(outward(bound)), is_checked=True)


def _is_short(game: Game, terms: Terms) -> bool:
    """The fast verifiers work a decision at a time, and one element leaves none."""
    return terms.reference or game.n == 1


def _with_rule(proof: Proof, layout: Layout, strategy: TableStrategy) -> Proof:
    faults = rule_faults(layout, strategy.stops, strategy._stated_rule)
    return Proof(proof.bound, proof.witness, tuple(faults))


def _seconds_on_a_grid(game: FiniteGame) -> float:
    return 1e-6 * (game.count_histories() + game.count_inputs())


def _seconds_on_cells(game: ContinuousGame, cells: int) -> float:
    n, reds = game.length, game.reds[-1]
    marks = n - reds + 1
    inputs = comb(marks * cells + reds, reds) * perm(n, reds) * marks
    return 3e-7 * inputs + 1e-7 * comb(2 * cells + n, n - 1) * comb(n, reds) * factorial(n - 1)


def _seconds_with_no_reds(game: Game) -> float:
    return 1e-6 * game.n * (5 + min(game.target, 100))
