"""The options of one finite game, and all that follows from them without building a table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations
from math import comb, factorial, perm
from typing import Any, Self, get_args

from ...game.interfaces import Game
from ...game.online import MadeFor
from ...support.errors import InputError, TooLargeError
from ...support.numerals import counted
from ..terms import History, PureInput, Ties, rank_sequences, whole_number

MOST_ELEMENTS = 10_000_000


@dataclass(frozen=True, init=False)
class Definition(Game):
    """What the tables of a game are built from. `FiniteGame` documents the arguments."""

    n: int
    slots: int
    ties: Ties
    reds: tuple[int, ...]
    target: int
    picks: int

    def __init__(
        self,
        n: int,
        slots: int | None = None,
        ties: Ties = "lose",
        reds: int | Iterable[int] | None = None,
        target: int = 2,
        picks: int = 1,
    ) -> None:
        n, target = whole_number(n, "n"), whole_number(target, "the target")
        if n < 1:
            raise InputError(f"n must be at least 1, not {n}")
        if n > MOST_ELEMENTS:
            raise TooLargeError(f"n must be at most {MOST_ELEMENTS:,}, not {n:,}")
        if target < 1:
            raise InputError(f"the target must be at least 1, not {target}")
        if n < target:
            raise InputError(
                f"target {target} needs {target} greens, so n must be at least {target}"
            )
        slots = n**3 if slots is None else whole_number(slots, "the number of slots")
        if slots < 1:
            raise InputError(f"the number of slots must be at least 1, not {slots}")
        if ties not in get_args(Ties):
            raise InputError(f"ties must be lose or random, not {ties!r:.40}")
        counts, picks = _red_counts(reds, n, target), _picks_within(picks, n, target)
        # The last level may need the greens that only fewer reds leave.
        counts = counts if picks == 1 else tuple(range(counts[-1] + 1))
        values = (n, slots, ties, counts, target, picks)
        for name, value in zip(self.__dataclass_fields__, values, strict=True):
            object.__setattr__(self, name, value)

    def last_slot(self, position: int) -> int:
        """The latest slot of an arrival: N if it and all after it can be red, or else N − 1."""
        return self.slots if self.n - position < self.reds[-1] else self.slots - 1

    def _blocks(self) -> list[tuple[int, int]]:
        """Each number of reds with each level that it allows, by level and then by reds."""
        pairs = ((reds, level) for level in self._levels for reds in self.reds)
        return [(reds, level) for reds, level in pairs if reds <= self._most_reds(level)]

    def count_inputs(self) -> int:
        """The number of pure inputs, before any reduction. Each counts once for each level."""
        return sum(inputs_with(self, reds) for reds, _ in self._blocks())

    def count_timings(self, length: int) -> int:
        """The number of slot sequences that the first `length` arrivals can have."""
        most_in_last_slot = max(0, length - self.n + self.reds[-1])
        before_it = range(length - most_in_last_slot, length + 1)
        return sum(comb(self.slots - 1 + count, count) for count in before_it)

    def count_histories(self) -> int:
        """The number of histories shorter than n that can occur, with or without a collision."""
        return sum(self.count_timings(k) * factorial(k) for k in range(1, self.n))

    def _made_for(self) -> MadeFor:
        # More greens collide more often, so with `lose` fewer reds are not covered.
        red_counts = self.reds if self.ties == "lose" else None
        return super()._made_for()._replace(slots=self.slots, ties=self.ties, red_counts=red_counts)

    def inputs(self) -> Iterator[PureInput]:
        """Every pure input: by level, then by number of reds, then by slots, then by ranks."""
        for reds, level in self._blocks():
            for slots in combinations_with_replacement(range(self.slots + 1 if reds else 0), reds):
                for ranks in permutations(range(1, self.n + 1), reds):
                    yield PureInput(zip(slots, ranks, strict=True), level)

    def _input_text(self, pure_input: PureInput) -> str:
        """An input in words. Among several levels, the first is named too."""
        return self._with_level(pure_input._reds_text(), pure_input.level)

    def _input_json(self, pure_input: PureInput) -> dict[str, Any]:
        """The same for `PureInput.to_json`."""
        return ({"level": 1} if self.picks > 1 else {}) | pure_input.to_json()

    def histories(self) -> Iterator[History]:
        """Every history that `count_histories` counts: by length, then by slots, then by ranks."""
        for length in range(1, self.n):
            for slots in combinations_with_replacement(range(self.slots + 1), length):
                if all(slot <= self.last_slot(place) for place, slot in enumerate(slots, 1)):
                    for ranks in rank_sequences(length):
                        yield tuple(zip(slots, ranks, strict=True))

    def check_input(self, pure_input: PureInput) -> None:
        """Raise InputError unless the adversary may play `pure_input` here."""
        for slot, rank in pure_input.reds:
            if slot > self.slots:
                raise InputError(f"slot {slot} is out of range: slots run from 0 to {self.slots}")
            if rank > self.n:
                raise InputError(f"rank {rank} is out of range: ranks run from 1 to {self.n}")
        if len(pure_input.reds) not in self.reds:
            count, allowed = len(pure_input.reds), reds_text(self.reds)
            raise InputError(f"its number of reds is {count}, but the game has {allowed}")
        if (level := pure_input.level) > self.picks:
            raise InputError(
                f"its level is {level}, but the game has {counted(self.picks, 'pick')}"
            )
        if len(pure_input.reds) > self._most_reds(level):
            greens = level + self.target - 1
            raise InputError(f"its level {level} needs {greens} greens, and its reds leave fewer")

    def to_json(self) -> dict[str, Any]:
        """The arguments that make this game."""
        return {**vars(self), "reds": list(self.reds)}

    @classmethod
    def _from_json(cls, fields: dict[str, Any]) -> Self:
        fields = {"picks": 1} | fields
        return cls(*(fields[key] for key in cls.__dataclass_fields__))

    def __str__(self) -> str:
        return (
            f"n = {self.n}, N = {self.slots}, ties {self.ties}, "
            f"{reds_text(self.reds)}, {goal_text(self)}"
        )


def goal_text(game: Game) -> str:
    """The target, and the picks if there are several."""
    return f"target {game.target}" + f", {game.picks} picks" * (game.picks > 1)


def reds_text(reds: tuple[int, ...]) -> str:
    """The allowed numbers of reds, in words."""
    fewest, most = reds[0], reds[-1]
    if most - fewest + 1 == len(reds) > 2:
        return f"{fewest} to {most} reds"
    counts = " or ".join(map(str, reds))
    return {"0": "no reds", "1": "1 red"}.get(counts, f"{counts} reds")


def inputs_with(game: Definition, reds: int) -> int:
    """The number of pure inputs with this many reds."""
    return perm(game.n, reds) * comb(game.slots + reds, reds)


def checked_picks(picks: int) -> int:
    """A number of picks that some game allows."""
    if (picks := whole_number(picks, "the number of picks")) < 1:
        raise InputError(f"the number of picks must be at least 1, not {picks}")
    return picks


def _picks_within(picks: int, n: int, target: int) -> int:
    if (picks := checked_picks(picks)) > n - target + 1:
        raise InputError(
            f"too many picks: {picks}, where n = {n} with target {target} "
            f"allows at most n - target + 1 = {n - target + 1}"
        )
    return picks


def _red_counts(reds: int | Iterable[int] | None, n: int, target: int) -> tuple[int, ...]:
    if reds is None:
        return tuple(range(n - target + 1))
    given = reds if isinstance(reds, Iterable) else [reds]
    counts = sorted({whole_number(count, "a number of reds") for count in given})
    if not counts:
        raise InputError("reds must name at least one number of reds")
    if counts[0] < 0:
        raise InputError(f"a number of reds cannot be negative, as {counts[0]} is")
    if counts[-1] > n - target:
        raise InputError(
            f"too many reds: {counts[-1]}, where n = {n} with target {target} "
            f"allows at most n - target = {n - target}"
        )
    return tuple(counts)
