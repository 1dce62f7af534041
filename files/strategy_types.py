"""The table of strategy types: how each is read, written and verified."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import comb, factorial, perm
from types import ModuleType, UnionType
from typing import Any, ClassVar, Generic, NamedTuple, TypeGuard, TypeVar

from msgspec import Struct

from ..discretize import (
    CandidateRule,
    ContinuousGame,
    CutoffStrategy,
    FiniteGame,
    LabelledAdversary,
    LabelledRule,
    ShiftedStrategy,
    Staircase,
    Strategy,
    ThresholdMixture,
)
from ..discretize.finite.distribution import SolvedDistribution
from ..discretize.no_reds import AllGreen
from ..discretize.short_rules import rule_of
from ..discretize.table_strategy import TableStrategy
from ..discretize.thresholds import unit_fraction
from ..game.certificates import Certificate, LowerCertificate, Strategy_co
from ..game.interfaces import Game
from ..proof import (
    closed_form,
    consistency,
    continuous,
    continuous_reference,
    finite,
    finite_reference,
    no_reds,
)
from ..proof.claim import Proof
from ..proof.few_reds import lower, lower_size, upper, upper_size
from ..proof.layout import Layout
from ..proof.short_rule import rule_faults
from ..support.errors import InputError, TooLargeError
from ..support.files import converted
from ..support.numerals import float_above, float_below
from . import few_reds, tables, thresholds
from .document import Document, Written

Stored = TypeVar("Stored")

_LONGEST_LISTED, _MOST_LISTED = 6, 10**6
"""The elements and the timings of a game that the short verifier on a grid goes through soon."""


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
        has_picks: Whether its games may have several picks.
    """

    name: ClassVar[str]
    player: ClassVar[str]
    holds: ClassVar[type | UnionType]
    games: ClassVar[tuple[type[Game], ...]] = (ContinuousGame,)
    has_reference: ClassVar[bool] = False
    has_picks: ClassVar[bool] = False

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

    def rule_faults(self, strategy: Any) -> list[str]:
        """What is false of the short rule that an algorithm is said to be."""
        stated, rule = strategy._stated_rule, rule_of(strategy)
        if rule is None:
            return ['"rule" is not the algorithm that is proved'] * bool(stated)
        fault = f'"numbers" is {stated.get("numbers")!r:.20}, but the rule has {rule.numbers}'
        return [fault] * (stated.get("numbers", rule.numbers) != rule.numbers)

    def prove_consistency(self, strategy: Stored, to_claim: bool) -> Fraction | None:
        """At most what an algorithm of one pick wins with no reds. It must be quick.

        None leaves that to its guarantee.
        """
        return None


class _StopsType(StrategyType[TableStrategy]):
    player, has_reference, has_picks = "algorithm", True, True
    write = staticmethod(tables.write_stops)

    def prove(self, strategy: TableStrategy, terms: Terms) -> Proof:
        layout = tables.layout_of(strategy)
        proof: Proof = _verifier(layout, terms).prove_lower(layout, strategy.stops)
        return proof

    def rule_faults(self, strategy: TableStrategy) -> list[str]:
        return list(rule_faults(tables.layout_of(strategy), strategy.stops, strategy._stated_rule))

    def proof_seconds(self, strategy: TableStrategy) -> float:
        return _seconds_for(tables.layout_of(strategy))

    def prove_consistency(self, strategy: TableStrategy, to_claim: bool) -> Fraction:
        return consistency.prove_consistency(tables.layout_of(strategy), strategy.stops, to_claim)


class _TableType(_StopsType):
    name, holds, games = "table", Strategy, (FiniteGame,)
    read = staticmethod(tables.read_strategy)


class _ShiftedTableType(_StopsType):
    name, holds = "shifted-table", ShiftedStrategy
    read = staticmethod(tables.read_shifted_strategy)


class _WeightsType(StrategyType[tables.Weights]):
    player, has_reference, has_picks = "adversary", True, True
    write = staticmethod(tables.write_weights)

    def prove(self, strategy: tables.Weights, terms: Terms) -> Proof:
        layout, game = tables.layout_of(strategy), strategy.game
        if _is_classical(game) and not (terms.reference and _can_be_listed(game)):
            weights = map(Fraction, strategy.table.tolist())
            return no_reds.prove_upper(game, dict(enumerate(weights, 1)))
        proof: Proof = _verifier(layout, terms).prove_upper(layout, layout.split(strategy.table))
        return proof

    def proof_seconds(self, strategy: tables.Weights) -> float:
        if _is_classical(strategy.game):
            return _seconds_with_no_reds(strategy.game)
        return _seconds_for(tables.layout_of(strategy))


class _InputsType(_WeightsType):
    name, holds, games = "inputs", SolvedDistribution, (FiniteGame,)
    read = staticmethod(tables.read_inputs)


class _ShiftedAdversaryType(_WeightsType):
    name, holds = "shifted-adversary", tables.Shifted
    read = staticmethod(tables.read_shifted_adversary)


class _CutoffsType(StrategyType[CutoffStrategy]):
    name, player, holds = "cutoffs", "algorithm", CutoffStrategy
    games, has_picks = (FiniteGame, ContinuousGame), True

    def read(self, document: Document, game: FiniteGame | ContinuousGame) -> CutoffStrategy:
        fields = document.part("algorithm", of_type=dict)
        cutoffs, steps = fields.get("cutoffs"), fields.get("steps")
        if game.reds != (0,) or (game.is_endless and steps is None):
            raise InputError(
                f'cutoffs need no reds, and a finite n or "steps", unlike their game ({game})'
            )
        if not isinstance(cutoffs, list):
            raise InputError('the algorithm needs a list of "cutoffs"')
        return tables.with_rule(CutoffStrategy(game, cutoffs, steps), document)

    def write(self, strategy: CutoffStrategy) -> Written:
        return Written(strategy._reported())

    def prove(self, strategy: CutoffStrategy, terms: Terms) -> Proof:
        if strategy.steps is None:
            return no_reds.prove_lower(strategy.game, strategy.by_picks_left)
        return no_reds.prove_on_the_clock(strategy.game, strategy.by_picks_left, strategy.steps)

    def proof_seconds(self, strategy: CutoffStrategy) -> float:
        return _seconds_with_no_reds(strategy.game, strategy.steps)


class _AllGreenType(StrategyType[AllGreen]):
    name, player, holds = "all-green", "adversary", AllGreen
    has_picks = True

    def read(self, document: Document, game: ContinuousGame) -> AllGreen:
        adversary = AllGreen(game.n, game.target, game.picks)
        if document.part("adversary", of_type=dict).get("inputs") != adversary._inputs():
            only = game._with_level("no reds", game.picks)
            raise InputError(f"the adversary must have one input, with the weight 1 and {only}")
        return adversary

    def write(self, strategy: AllGreen) -> Written:
        return Written({"inputs": strategy._inputs()})

    def prove(self, strategy: AllGreen, terms: Terms) -> Proof:
        if terms.claimed == 1 and self.proof_seconds(strategy) > 1:  # It may be past any limit.
            return Proof(Fraction(1))
        return no_reds.prove_upper(strategy.game)

    def proof_seconds(self, strategy: AllGreen) -> float:
        return 0 if strategy.game.is_endless else _seconds_with_no_reds(strategy.game)


class _LabelledRuleType(StrategyType[LabelledRule]):
    name, player, holds = "labelled-rule", "algorithm", LabelledRule

    def read(self, document: Document, game: ContinuousGame) -> LabelledRule:
        rule = few_reds.read_rule(document.part("algorithm", of_type=dict), game)
        return tables.with_rule(rule, document)

    def write(self, strategy: LabelledRule) -> Written:
        return Written(strategy.to_json())

    def prove(self, strategy: LabelledRule, terms: Terms) -> Proof:
        if terms.claimed == 0 and not terms.to_claim and self.proof_seconds(strategy) > 1:
            return Proof(Fraction(0))  # That claim needs no proof.
        return Proof(*lower.prove_lower(strategy, to_claim=terms.to_claim, claimed=terms.claimed))

    def proof_seconds(self, strategy: LabelledRule) -> float:
        return 10 * lower_size.least_seconds(strategy)

    def prove_consistency(self, strategy: LabelledRule, to_claim: bool) -> Fraction | None:
        return lower.prove_consistency(strategy, to_claim=to_claim) if strategy.reds else None


class _LabelledAdversaryType(StrategyType[LabelledAdversary]):
    name, player, holds = "labelled-adversary", "adversary", LabelledAdversary

    def read(self, document: Document, game: ContinuousGame) -> LabelledAdversary:
        return few_reds.read_adversary(document.part("adversary", of_type=dict), game)

    def write(self, strategy: LabelledAdversary) -> Written:
        return Written(strategy.to_json())

    def prove(self, strategy: LabelledAdversary, terms: Terms) -> Proof:
        return Proof(upper.prove_upper(strategy, to_claim=terms.to_claim))

    def proof_seconds(self, strategy: LabelledAdversary) -> float:
        return 1e-9 * upper_size.work_of(strategy) + 5e-5 * sum(strategy.steps) * 2.0**strategy.best


class _ThresholdsType(StrategyType[ThresholdMixture]):
    name, player, holds = "thresholds", "algorithm", ThresholdMixture

    def read(self, document: Document, game: ContinuousGame) -> ThresholdMixture:
        mixture = thresholds.read_mixture(document.part("algorithm", of_type=dict), game)
        return tables.with_rule(mixture, document)

    def write(self, strategy: ThresholdMixture) -> Written:
        return Written(strategy.to_json())

    def prove(self, strategy: ThresholdMixture, terms: Terms) -> Proof:
        from ..proof.thresholds.orders import least_win  # It loads the compiler.

        guarantee, worst = least_win(strategy)
        return Proof(guarantee, worst.words(strategy.target))

    def proof_seconds(self, strategy: ThresholdMixture) -> float:
        return float(3e-4 * len(strategy.rules) * (4 * strategy.target) ** min(strategy.reds, 9))

    def prove_consistency(self, strategy: ThresholdMixture, to_claim: bool) -> Fraction:
        from ..proof.thresholds.orders import win_with_no_reds

        return win_with_no_reds(strategy)


class _StoredCandidates(Struct):
    start: float
    ranks: tuple[int, int]
    among: int


class _CandidatesType(StrategyType[CandidateRule]):
    name, player, holds, has_picks = "candidates", "algorithm", CandidateRule, True

    def read(self, document: Document, game: ContinuousGame) -> CandidateRule:
        own = converted(document.part("algorithm"), _StoredCandidates, "algorithm")
        rule = CandidateRule(game, unit_fraction(own.start, "the start"), own.ranks, own.among)
        return tables.with_rule(rule, document)

    def write(self, strategy: CandidateRule) -> Written:
        return Written(strategy._reported())

    def prove(self, strategy: CandidateRule, terms: Terms) -> Proof:
        return closed_form.prove_lower(strategy, strategy.game.reds[-1])

    def proof_seconds(self, strategy: CandidateRule) -> float:
        return 0.0

    def prove_consistency(self, strategy: CandidateRule, to_claim: bool) -> Fraction:
        return closed_form.prove_consistency(strategy)


class _StaircaseType(StrategyType[Staircase]):
    name, player, holds, has_picks = "staircase", "adversary", Staircase, True

    def read(self, document: Document, game: ContinuousGame) -> Staircase:
        if game.target > 1 or game.n != game.reds[-1] + 1:
            raise InputError(f"a staircase needs target 1 and one green, unlike its game ({game})")
        return Staircase(game.reds[-1], game.picks)

    def write(self, strategy: Staircase) -> Written:
        return Written({})

    def prove(self, strategy: Staircase, terms: Terms) -> Proof:
        return closed_form.prove_upper(strategy)

    def proof_seconds(self, strategy: Staircase) -> float:
        return 0.0


STRATEGY_TYPES: list[StrategyType[Any]] = [
    _TableType(),
    _InputsType(),
    _ShiftedTableType(),
    _ShiftedAdversaryType(),
    _CutoffsType(),
    _AllGreenType(),
    _LabelledRuleType(),
    _LabelledAdversaryType(),
    _ThresholdsType(),
    _CandidatesType(),
    _StaircaseType(),
]


def type_of(strategy: Stored) -> StrategyType[Stored]:
    return next(each for each in STRATEGY_TYPES if isinstance(strategy, each.holds))


def proved_anew(certificate: Certificate[Strategy_co]) -> Certificate[Strategy_co]:
    """The strategy with the bound that its verifier gives it, whatever was stated."""
    row = type_of(certificate.strategy)
    bound = row.prove(certificate.strategy, Terms(certificate.bound, to_claim=True)).bound
    outward = float_below if row.player == "algorithm" else float_above
    return replace(certificate, bound=Fraction(outward(min(bound, Fraction(1)))), is_checked=True)


def with_no_reds(guarantee: LowerCertificate, to_claim: bool = True) -> LowerCertificate:
    """An algorithm of one pick with what it wins with no reds, in place of its guarantee.

    That rests on a file's word only if the guarantee does, and the type has no proof of its own.
    """
    strategy, own = guarantee.strategy, None
    if 0 not in strategy.game.reds:
        guarantee = guarantee._trivial(0)
    with suppress(TooLargeError):
        own = type_of(strategy).prove_consistency(strategy, to_claim)
    if own is None or (guarantee.is_checked and guarantee.bound >= own):
        return guarantee
    return replace(guarantee, bound=own, is_checked=True)


def _verifier(layout: Layout, terms: Terms) -> ModuleType:
    """The fast verifiers work a decision at a time, and one element leaves none."""
    if terms.reference or layout.game.n == 1:
        return continuous_reference if layout.knots else finite_reference
    return continuous if layout.knots else finite


def _is_classical(game: Game) -> TypeGuard[FiniteGame]:
    """On a grid with no reds a level has one input, and the game may be too large for tables."""
    return isinstance(game, FiniteGame) and game.reds == (0,)


def _can_be_listed(game: FiniteGame) -> bool:
    return game.n <= _LONGEST_LISTED and comb(game.slots + game.n, game.n) <= _MOST_LISTED


def _seconds_for(layout: Layout) -> float:
    game, n = layout.game, layout.game.length
    if isinstance(game, FiniteGame):
        rankings = n * factorial(n) * sum(comb(n, reds) for reds, _ in layout.blocks)
        return 1e-6 * (game.picks * game.count_histories() + game.count_inputs()) + 5e-8 * rankings
    return sum(_seconds_for_level(n, reds, len(layout.knots) - 1) for reds, _ in layout.blocks)


def _seconds_for_level(n: int, reds: int, cells: int) -> float:
    marks = n - reds + 1
    inputs = comb(marks * cells + reds, reds) * perm(n, reds) * marks
    return 3e-7 * inputs + 1e-7 * comb(2 * cells + n, n - 1) * comb(n, reds) * factorial(n - 1)


def _seconds_with_no_reds(game: Game, steps: int | None = None) -> float:
    return 1e-6 * (steps or game.n) * (2 + 3 * game.picks + min(game.target, 90 + 10 * game.picks))
