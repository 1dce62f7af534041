"""The finite game's adversary: a distribution over pure inputs, and drawing from one."""

import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import isfinite
from numbers import Rational, Real
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from ...game import Constraint, Instance
from ...game.constraints import check_count
from ...game.instance import MOST_SIMULATED
from ...game.interfaces import (
    AdversaryStrategy,
    Game,
    HasAdversary,
    RankChances,
    SolvedAdversary,
    as_adversary,
    part_of,
)
from ...game.online import MadeFor
from ...game.samplers import Reds, Sampler
from ...support.errors import InputError, InputWarning, blaming
from ...support.numerals import Number, counted, fraction_text, parse_fraction
from ..arrays import Numbers
from ..terms import PureInput, whole_number
from .game import FiniteGame
from .tables import input_table

Weight = Number | str
_SUM_TOLERANCE = Fraction(1, 10**9)
_MOST_CACHED = 5_000_000


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Distribution(AdversaryStrategy):
    """A mixture of pure inputs. It iterates as (input, weight), with exact weights that sum to 1.

    The weights given are divided by their exact sum, which must be within 1e-9 of 1 unless
    `normalize` is set. An input that is given twice gets both weights. `n` and `slots` record the
    grid that it was made for, where that is known.
    """

    inputs: tuple[PureInput, ...]
    weights: tuple[Fraction, ...]
    n: int | None = None
    slots: int | None = None
    _has_real_times = False

    def __init__(
        self,
        weighted: Mapping[PureInput, Weight] | Iterable[tuple[PureInput, Weight]],
        *,
        n: int | None = None,
        slots: int | None = None,
        normalize: bool = False,
    ) -> None:
        merged: dict[PureInput, Fraction] = {}
        pairs = weighted.items() if isinstance(weighted, Mapping) else weighted
        for number, (pure_input, weight) in enumerate(pairs, 1):
            with blaming(f"input {number}"):
                merged[pure_input] = merged.get(pure_input, 0) + _exact_weight(weight)
        total = sum(merged.values(), Fraction())
        if normalize and not total:
            raise InputError("at least one weight must be positive")
        if not normalize and abs(total - 1) > _SUM_TOLERANCE:
            shown = f"{float(total):.12g}" if total < 1e300 else "far more"
            advice = "; ask to normalize them if they are relative" if total else ""
            raise InputError(f"the weights must sum to 1, but they sum to {shown}{advice}")
        used = {pure_input: weight / total for pure_input, weight in merged.items() if weight}
        object.__setattr__(self, "inputs", tuple(used))
        object.__setattr__(self, "weights", tuple(used.values()))
        for name, size in (("n", n), ("slots", slots)):
            if size is not None and (size := whole_number(size, name)) < 1:
                raise InputError(f"{name} must be at least 1, not {size}")
            object.__setattr__(self, name, size)

    def grid(self, n: int | None = None, slots: int | None = None) -> tuple[int | None, int | None]:
        """The n and slots to use: those given, or else its own. It warns where the two differ."""
        used = self.n if n is None else n, self.slots if slots is None else slots
        if self.n not in (None, used[0]) or self.slots not in (None, used[1]):
            warnings.warn(
                f"the distribution was made for {_grid_text(self.n, self.slots)}, but is used "
                f"with {_grid_text(*used)}; its slots and ranks are taken as they stand",
                InputWarning,
                stacklevel=1,  # From one place, so that Python shows it only once.
            )
        return used

    def check(self, game: FiniteGame) -> None:
        """Raise InputError unless the adversary may play every input in `game`."""
        game = as_finite_game(game, "checking a distribution")
        self._check(game, self.inputs, lambda number, each: f'the input "{each!s:.200}"')

    def _check(
        self, game: FiniteGame, inputs: Iterable[PureInput], name: Callable[[int, PureInput], str]
    ) -> None:
        for number, pure_input in enumerate(inputs, 1):
            try:
                game.check_input(pure_input)
            except InputError as error:
                is_own = self.n in (None, game.n) and self.slots in (None, game.slots)
                origin = f" (the distribution was made for {_grid_text(self.n, self.slots)})"
                cause = f"{error}{origin * (not is_own)}"
                raise InputError(f"{name(number, pure_input)}: {cause}") from None
        self.grid(game.n, game.slots)

    def to_json(self, exact: bool = True) -> dict[str, Any]:
        """The content of a distribution file, with the weights as fractions or as floats."""
        write = fraction_text if exact else float
        grid = {key: size for key, size in (("n", self.n), ("slots", self.slots)) if size}
        inputs = [{"weight": write(weight), **each.to_json()} for each, weight in self]
        return {**grid, "inputs": inputs}

    def _made_for(self) -> MadeFor:
        reds = max(len(each.reds) for each in self.inputs)
        return MadeFor(self.n, reds, slots=self.slots, picks=self._picks)

    @property
    def _picks(self) -> int:
        """Its highest level."""
        return max(each.level for each in self.inputs)

    @property
    def _step_target(self) -> int | None:
        """The target of its levels until it meets an algorithm; None if it has no levels."""
        return 2 if self._picks > 1 else None

    def _sampler(self, n: int | None = None, slots: int | None = None) -> "Against":
        return Against(self, n, slots)

    def _check_in_continuous_time(self, game: Game) -> None:
        self.check(
            FiniteGame(game.length, self.slots, "random", game.reds, game.target, game.picks)
        )

    def _rank_chances(self) -> RankChances:
        return [([red.rank for red in each.reds], weight) for each, weight in self]

    def _level_chances(self) -> dict[int, RankChances]:
        chances: dict[int, RankChances] = {}
        for each, chance in zip(self.inputs, self._rank_chances(), strict=True):
            chances.setdefault(each.level, []).append(chance)
        return chances

    def _as_given(self) -> str:
        return f"the given distribution of {counted(len(self), 'input')}"

    def __iter__(self) -> Iterator[tuple[PureInput, Fraction]]:
        return zip(self.inputs, self.weights, strict=True)

    def __len__(self) -> int:
        return len(self.inputs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Distribution) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"<Distribution of {len(self):,} pure inputs>"


class SolvedDistribution(Distribution, SolvedAdversary):
    """A finite solution's adversary. Its inputs are listed only when they are asked for.

    Attributes:
        table: A weight for each pure input of `game`, in their order. They need not sum to 1.
    """

    game: FiniteGame
    table: Numbers

    def __init__(self, game: FiniteGame, table: Numbers) -> None:
        vars(self).update(game=game, table=table, n=game.n, slots=game.slots)

    @cached_property
    def inputs(self) -> tuple[PureInput, ...]:
        return tuple(map(input_table(self.game).input_at, np.flatnonzero(self.table).tolist()))

    @cached_property
    def weights(self) -> tuple[Fraction, ...]:
        used = list(map(Fraction, self.table[self.table != 0].tolist()))
        total = sum(used, Fraction())
        return tuple(weight / total for weight in used)

    @property
    def floor(self) -> Fraction:
        """The input with no reds, if the game has it, is the first."""
        return self.weights[0] if 0 in self.game.reds and self.table[0] else Fraction(0)

    @property
    def _step_target(self) -> int | None:
        return self.game.target if self.game.picks > 1 else None

    def __len__(self) -> int:
        return int(np.count_nonzero(self.table))


class Against(Sampler):
    """A distribution, or a solution's adversary, on n elements and N slots.

    n and N are by default those that the distribution records, and N is otherwise n³. A red of
    slot s arrives at time s/N. The element of rank k has the value n + 1 − k and size 1.
    With several picks, the elements that count at an input's level are worth 1, and the rest next
    to nothing, in the same order.
    """

    slots: int

    def __init__(
        self,
        distribution: AdversaryStrategy | HasAdversary,
        n: int | None = None,
        slots: int | None = None,
    ) -> None:
        distribution = as_distribution(distribution)
        n, slots = distribution.grid(n, slots)
        if n is None:
            raise InputError("this distribution does not record its n; give Against(it, n)")
        check_count(n, "n", most=MOST_SIMULATED)
        counts = {min(len(each.reds), n - 1) for each in distribution.inputs}
        game = FiniteGame(n, slots, reds=counts, target=1, picks=min(distribution._picks, n))
        distribution.check(game)
        self.distribution, self.n, self.slots = distribution, int(n), game.slots
        self.most_reds = max(len(each.reds) for each in distribution.inputs)
        self._picks, self._step_target = game.picks, distribution._step_target
        self._depth = max(len(each.reds) + each.level for each in distribution.inputs)
        self._running = [float(total) for total in accumulate(distribution.weights)]
        self._made: dict[int, Instance] = {}

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one pure input, drawn by weight."""
        index = bisect_right(self._running, random.random())
        if index in self._made:
            return self._made[index]
        instance = self._instance(*self._timed(index))
        if self.n * len(self.distribution) <= _MOST_CACHED:
            self._made[index] = instance
        return instance

    def _aimed(self, target: int, picks: int) -> Self:
        aimed = super()._aimed(target, picks)
        aimed._made = {}
        return aimed

    def _input(self, random: Generator) -> tuple[Reds, int]:
        return self._timed(bisect_right(self._running, random.random()))

    def _timed(self, index: int) -> tuple[Reds, int]:
        drawn = self.distribution.inputs[index]
        return [(red.slot / self.slots, red.rank) for red in drawn.reds], drawn.level


def as_finite_game(source: object, job: str) -> FiniteGame:
    """A finite game itself, or a solution's. The refusal of anything else names the `job`."""
    game = part_of(source, "game")
    if isinstance(game, FiniteGame):
        return game
    if isinstance(game, Game):
        raise InputError(f"{job} needs a finite game, and continuous time has no slots")
    raise InputError(f"{job} needs a finite game or its solution, not a {type(source).__name__}")


def as_distribution(source: AdversaryStrategy | HasAdversary) -> Distribution:
    """A distribution itself, or a solution's adversary."""
    if not isinstance(distribution := as_adversary(source), Distribution):
        raise InputError("this needs a distribution on a grid; a continuous adversary has no slots")
    return distribution


def _grid_text(n: int | None, slots: int | None) -> str:
    return " and ".join([f"n = {n}"] * (n is not None) + [f"{slots} slots"] * (slots is not None))


def _exact_weight(weight: object) -> Fraction:
    exact = None
    if isinstance(weight, str):
        with suppress(ValueError):
            exact = parse_fraction(weight)
    elif isinstance(weight, Rational) and not isinstance(weight, bool):
        exact = Fraction(int(weight.numerator), int(weight.denominator))
    elif isinstance(weight, Real) and not isinstance(weight, bool) and isfinite(weight):
        exact = Fraction(float(weight))
    if exact is None:
        raise InputError(f'its weight must be a number or a fraction like "2/3": {weight!r:.40}')
    if exact < 0:
        raise InputError("its weight is negative")
    return exact
