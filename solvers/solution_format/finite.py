"""The layout of a finite game's solution."""

from dataclasses import dataclass
from math import factorial
from typing import Any, Self

from ...discretize.finite.distribution_file import parse_weighted_input
from ...discretize.finite.game import FiniteGame
from .document import Document
from .layout import Layout


@dataclass(frozen=True)
class FiniteLayout(Layout):
    game: FiniteGame
    json_version = 1

    @staticmethod
    def recognizes(document: Document) -> bool:
        return document.fields["version"] <= 2 and not document.is_continuous

    @classmethod
    def read(cls, document: Document) -> Self:
        arguments = [document.part("game", key) for key in ("n", "slots", "ties", "reds", "target")]
        document.check_unset("continuous", why="it is on a grid of slots")
        if not document.is_archive:
            document.part("algorithm", of_type=list)
            document.part("adversary", "inputs", of_type=list)
        return cls(FiniteGame(*arguments))

    @property
    def reds(self) -> tuple[int, ...]:
        return self.game.reds

    @property
    def last_red_slot(self) -> int:
        return self.game.slots

    def last_slots(self, length: int) -> list[int]:
        return [self.game.last_slot(position) for position in range(1, length + 1)]

    def stops_shape(self, length: int) -> tuple[int, int]:
        return self.game.count_timings(length), factorial(length)

    def read_input(self, entry: Any) -> tuple[list[dict[str, Any]], Any]:
        pure_input, weight = parse_weighted_input(entry)
        self.game.check_input(pure_input)
        return pure_input.to_json()["reds"], weight
