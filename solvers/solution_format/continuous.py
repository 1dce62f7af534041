"""The layout of a solution in continuous time."""

from dataclasses import dataclass
from itertools import pairwise
from math import factorial
from typing import Any, Self

from ...discretize.continuous.game import ContinuousGame
from ...discretize.finite.game import FiniteGame
from ...support.errors import InputError
from .document import Document, stored_number
from .finite import FiniteLayout
from .layout import END, Layout, Times, count_timings

_PLAYERS = "algorithm", "adversary"


@dataclass(frozen=True)
class ContinuousLayout(Layout):
    game: ContinuousGame
    algorithm_knots: Times
    adversary_knots: Times
    json_version = 2

    @staticmethod
    def recognizes(document: Document) -> bool:
        return document.fields["version"] == 2 and document.is_continuous

    @classmethod
    def read(cls, document: Document) -> Self:
        document.check_unset("slots", "ties", why="it is in continuous time")
        arguments = [document.part("game", key) for key in ("n", "reds", "target")]
        knots = [document.part(player, "knots", of_type=list) for player in _PLAYERS]
        if not document.is_archive:
            document.part("algorithm", "rows", of_type=list)
            document.part("adversary", "inputs", of_type=list)
        if (game := ContinuousGame(*arguments)).is_endless:
            raise InputError("no table holds a solution for an endless stream")
        return cls(game, *map(_read_knots, knots, _PLAYERS))

    @property
    def reds(self) -> tuple[int, ...]:
        return self.game.reds[-1:]

    @property
    def last_red_slot(self) -> int:
        """END, which follows the slots 0..M."""
        return len(self.adversary_knots)

    def last_slots(self, length: int) -> list[int]:
        return [len(self.algorithm_knots) - 1] * length

    def stops_shape(self, length: int) -> tuple[int, int]:
        return count_timings(length, len(self.algorithm_knots) - 1), factorial(length)

    def read_input(self, entry: Any) -> tuple[list[dict[str, Any]], Any]:
        """With END in the last slot before it, an entry is that of a finite game."""
        game, cells = self.game, self.last_red_slot - 1
        ends = []
        if isinstance(entry, dict) and isinstance(entry.get("reds"), list):
            slots = (red.get("slot") if isinstance(red, dict) else None for red in entry["reds"])
            ends = [isinstance(slot, str) and slot.strip().lower() == END for slot in slots]
            if ends != sorted(ends):
                raise InputError(f'only "{END}" can follow "{END}"')
            pairs = zip(entry["reds"], ends, strict=True)
            entry = entry | {"reds": [red | {"slot": cells} if end else red for red, end in pairs]}
        on_grid = FiniteLayout(FiniteGame(game.n, cells, "random", self.reds, game.target))
        reds, weight = on_grid.read_input(entry)
        pairs = zip(reds, ends, strict=True)
        return [red | {"slot": END} if end else red for red, end in pairs], weight


def _read_knots(stored: list[Any], player: str) -> Times:
    knots = tuple(stored_number(knot, f"a knot of the {player}") for knot in stored)
    if not knots or knots[0] != 0 or knots[-1] != 1 or any(a >= b for a, b in pairwise(knots)):
        raise InputError(f"the {player}'s knots must rise from 0 to 1")
    return knots
