"""The definition of the game in continuous time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self, cast

from ...game.interfaces import Game
from ...support.errors import InputError, TooLargeError
from ..finite.definition import MOST_ELEMENTS, Definition, goal_text, reds_text
from ..terms import whole_number

_MOST_LISTED = 100


@dataclass(frozen=True, init=False)
class ContinuousGame(Game):
    """The Byzantine secretary problem for `n` elements, with times in [0, 1] and no grid.

    Args:
        n: The number of elements, or `math.inf` for the endless stream: one algorithm for every
            length, and the limit of the value. That needs `reds`.
        reds: The most reds that the adversary may use, by default n − target. Of several numbers
            only the largest matters, as a red can imitate a green. The attribute lists all from 0.
        target: An element is big if it is at least the `target`-th best green.
        picks: How many elements the algorithm may take. With several, the value is the ratio to
            V* that it can guarantee.
    """

    n: float
    reds: tuple[int, ...]
    target: int
    picks: int

    def __init__(
        self, n: float, reds: int | Iterable[int] | None = None, target: int = 2, picks: int = 1
    ) -> None:
        is_endless = isinstance(n, float) and n == math.inf
        if is_endless:
            reds = _endless_reds(reds, target, picks)
        length = MOST_ELEMENTS if is_endless else cast(int, n)
        checked = Definition(length, 1, "random", reds, target, picks)
        n, counts = n if is_endless else checked.n, tuple(range(checked.reds[-1] + 1))
        vars(self).update(n=n, reds=counts, target=checked.target, picks=checked.picks)

    @classmethod
    def _from_json(cls, fields: dict[str, Any]) -> Self | None:
        if fields.get("continuous") is not True:
            return None
        n = math.inf if fields["n"] is None else fields["n"]
        return cls(n, fields["reds"], fields["target"], fields.get("picks", 1))

    def _at_level(self, level: int) -> "ContinuousGame":
        """The game of one pick whose big elements are those that count at this level."""
        if self.picks == 1:
            return self
        return ContinuousGame(self.n, self._most_reds(level), self.target + level - 1)

    def _lends_algorithm_to(self, other: Game) -> bool:
        fits = isinstance(other, ContinuousGame) and (self.is_endless or other.n == self.n)
        is_easier = other.reds[-1] <= self.reds[-1] and other.target >= self.target
        return fits and is_easier and other.picks == self.picks

    def _lends_adversary_to(self, other: Game) -> bool:
        """One of K picks, drawn at random, is a single pick that aims at the last level."""
        fits = isinstance(other, ContinuousGame) and self.picks in (1, other.picks)
        has_fewer_big = other.target + other.picks <= self.target + self.picks
        return fits and has_fewer_big and other.n >= self.n and other.reds[-1] >= self.reds[-1]

    def to_json(self) -> dict[str, Any]:
        """The arguments that make this game, under the keys that a finite game has.

        Past 100 reds it lists only their largest number.
        """
        reds = self.reds if self.reds[-1] <= _MOST_LISTED else self.reds[-1:]
        grid = {"n": None if self.is_endless else self.n, "slots": None, "ties": None}
        goal = {"target": self.target, "picks": self.picks}
        return {**grid, "reds": list(reds), **goal, "continuous": True}

    def __str__(self) -> str:
        length = "an endless stream" if self.is_endless else f"n = {self.n}"
        return f"{length}, continuous time, {reds_text(self.reds)}, {goal_text(self)}"


def _endless_reds(reds: int | Iterable[int] | None, target: int, picks: int) -> list[int]:
    """The numbers of reds, if the longest finite game can check them in the endless one's place."""
    if reds is None:
        raise InputError("an endless stream needs a number of reds, such as 1")
    given = reds if isinstance(reds, Iterable) else [reds]
    counts = [whole_number(count, "a number of reds") for count in given]
    if max([0, *counts]) + whole_number(target, "the target") > MOST_ELEMENTS:
        raise TooLargeError(f"the reds and the target must add up to at most {MOST_ELEMENTS:,}")
    if whole_number(picks, "the number of picks") + target > MOST_ELEMENTS:
        raise TooLargeError(f"the picks and the target must add up to at most {MOST_ELEMENTS:,}")
    return counts
