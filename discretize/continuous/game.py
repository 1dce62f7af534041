"""The definition of the game in continuous time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

from ...game.interfaces import Game
from ...support.errors import InputError, TooLargeError
from ..finite.definition import MOST_ELEMENTS, Definition, reds_text
from ..terms import whole_number


@dataclass(frozen=True, init=False)
class ContinuousGame(Game):
    """The Byzantine secretary problem for `n` elements, with times in [0, 1] and no grid.

    Args:
        n: The number of elements, or `math.inf` for the endless stream: one algorithm for every
            length, and the limit of the value. That needs `reds`.
        reds: The numbers of reds that the adversary may use, by default 0..n−target. Only the
            largest matters, as a red can imitate a green.
        target: An element is big if it is at least the `target`-th best green.
    """

    n: int
    reds: tuple[int, ...]
    target: int

    def __init__(self, n: float, reds: int | Iterable[int] | None = None, target: int = 2) -> None:
        is_endless = isinstance(n, float) and n == math.inf
        if is_endless:
            reds = _endless_reds(reds, target)
        checked = Definition(
            MOST_ELEMENTS if is_endless else cast(int, n), 1, "random", reds, target
        )
        for name in self.__dataclass_fields__:
            object.__setattr__(self, name, getattr(checked, name))
        if is_endless:
            object.__setattr__(self, "n", math.inf)

    def to_json(self) -> dict[str, Any]:
        """The arguments that make this game, under the keys that a finite game has."""
        grid = {"n": None if self.is_endless else self.n, "slots": None, "ties": None}
        return {**grid, "reds": list(self.reds), "target": self.target, "continuous": True}

    def __str__(self) -> str:
        length = "an endless stream" if self.is_endless else f"n = {self.n}"
        return f"{length}, continuous time, {reds_text(self.reds)}, target {self.target}"


def _endless_reds(reds: int | Iterable[int] | None, target: int) -> list[int]:
    """The numbers of reds, if the longest finite game can check them in the endless one's place."""
    if reds is None:
        raise InputError("an endless stream needs a number of reds, as in --reds 1")
    given = reds if isinstance(reds, Iterable) else [reds]
    counts = [whole_number(count, "a number of reds") for count in given]
    if max([0, *counts]) + whole_number(target, "the target") > MOST_ELEMENTS:
        raise TooLargeError(f"the reds and the target must add up to at most {MOST_ELEMENTS:,}")
    return counts
