"""The definition of the game in continuous time."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...game.interfaces import Game
from ..finite.definition import Definition, reds_text


@dataclass(frozen=True, init=False)
class ContinuousGame(Game):
    """The Byzantine secretary problem for `n` elements, with times in [0, 1] and no grid.

    Args:
        n: The number of elements.
        reds: The numbers of reds that the adversary may use, by default 0..n−target. Only the
            largest matters, as a red can imitate a green.
        target: An element is big if it is at least the `target`-th best green.
    """

    n: int
    reds: tuple[int, ...]
    target: int

    def __init__(self, n: int, reds: int | Iterable[int] | None = None, target: int = 2) -> None:
        checked = Definition(n, 1, "random", reds, target)
        for name in self.__dataclass_fields__:
            object.__setattr__(self, name, getattr(checked, name))

    def to_json(self) -> dict[str, Any]:
        """The arguments that make this game, under the keys that a finite game has."""
        grid = {"n": self.n, "slots": None, "ties": None}
        return {**grid, "reds": list(self.reds), "target": self.target, "continuous": True}

    def __str__(self) -> str:
        return f"n = {self.n}, continuous time, {reds_text(self.reds)}, target {self.target}"
