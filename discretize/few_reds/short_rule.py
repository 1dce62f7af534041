"""A labelled rule short enough to print: a curve or two for each rank so far.

It passes all that comes before its first knot, and remembers at most one thing: whether the best so
far came before that knot, which is *early*. A curve is straight between its knots. One that counts
is rounded down to thousandths:

>>> from byzsec.discretize import ContinuousGame
>>> curves = [{"ranks": [1], "chances": [0, 1]}, {"ranks": [2], "chances": [0]}]
>>> fields = {"remember": "nothing", "knots": [2, 5], "curves": curves}
>>> rule = RankRule.from_json(ContinuousGame(6, reds=1, target=1), fields)
>>> rule.numbers, rule.strategy().stops[:, 0, 0].tolist()
(4, [0, 0, 333, 666, 1000, 1000])
"""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ...game.interfaces import Game
from ...support.errors import InputError
from .rule import SCALE, LabelledRule

BESTS = "early", "late"
"""When the best so far came, for each of its labels."""


class RankCurve(NamedTuple):
    """One chance for all knots, or one for each. With no `best_came` it serves both cases."""

    rank: int
    best_came: str | None
    chances: tuple[float, ...]


@dataclass(frozen=True)
class RankRule:
    """The chance of taking an arrival is read off the curve of its rank so far.

    Attributes:
        game: The game that it is made for.
        remember: "time" if a curve may ask when the best so far came, and else "nothing".
        knots: On the endless stream, times up to 1. Otherwise numbers of arrivals, up to n − 1.
        curves: For each rank from the best, one curve, or one for each of `BESTS`. The best has
            one, so the greens that a `LabelledRule` imagines never matter.
        parts: As in `LabelledRule`, on the endless stream; else None.
    """

    game: Game
    remember: Literal["nothing", "time"]
    knots: tuple[float, ...]
    curves: tuple[RankCurve, ...]
    parts: int | None = None

    def __post_init__(self) -> None:
        game, knots, split = self.game, self.knots, {c.rank for c in self.curves if c.best_came}
        if game.is_endless:
            has_clock = knots[-1] == 1 and isinstance(self.parts, int)
        else:
            is_whole = all(isinstance(knot, int) for knot in knots)
            has_clock = knots[-1] == game.n - 1 and is_whole and self.parts is None
        if self.remember not in ("nothing", "time"):
            raise InputError(f'this rule remembers "nothing" or "time", not {self.remember!r:.40}')
        if not has_clock or len(knots) < 2 or any(a >= b for a, b in pairwise([0, *knots])):
            raise InputError("the knots must rise to time 1, with parts, or to the arrival n - 1")
        cases = [
            (rank, best)
            for rank in range(1, game.reds[-1] + game.target + 1)
            for best in (BESTS if rank in split - {1} and self.remember == "time" else [None])
        ]
        if [curve[:2] for curve in self.curves] != cases:
            raise InputError("each rank needs one curve, or with a memory two, if it is not 1")
        for *_, chances in self.curves:
            is_round = all(0 <= chance == round(chance, 3) <= 1 for chance in chances)
            if len(chances) not in (1, len(knots)) or not is_round:
                raise InputError("a curve has one chance, or one for each knot, in thousandths")

    @property
    def numbers(self) -> int:
        """How many numbers define it: all knots but the last, the parts, and all chances."""
        chances = sum(len(curve.chances) for curve in self.curves)
        return len(self.knots) - 1 + (self.parts is not None) + chances

    def strategy(self) -> LabelledRule:
        """Exactly this rule."""
        game, knots, labels = self.game, self.knots, (len(BESTS),) * (self.remember == "time")
        reds, target = game.reds[-1], game.target
        stops = np.zeros((len(knots), reds + target, *labels, 1), np.int64)
        for rank, best_came, chances in self.curves:
            own = stops[:, rank - 1]
            own = own if best_came is None else own[:, BESTS.index(best_came)]
            own.T[:] = np.rint(SCALE * np.array(chances))
        stops = stops.reshape(len(knots), reds + target, -1)
        if self.parts is not None:
            means = np.full((len(knots), len(labels)), SCALE)
            return LabelledRule(reds, target, labels, stops, means, knots, self.parts)
        rows = np.zeros((game.length, *stops.shape[1:]), np.int64)
        for arrival in range(int(knots[0]), game.length):
            later = min(bisect_right(knots, arrival), len(knots) - 1)
            a, b = knots[later - 1], knots[later]
            mixed = stops[later - 1] * (b - arrival) + stops[later] * (arrival - a)
            rows[arrival - 1] = mixed // (b - a)
        rows[-1] = SCALE
        is_late = np.arange(1, game.length + 1) >= knots[0]
        return LabelledRule(reds, target, labels, rows, np.outer(is_late, [SCALE] * len(labels)))

    def to_json(self) -> dict[str, Any]:
        """What a solution file holds under "rule"."""
        curves = [
            {"ranks": [rank]}
            | ({} if best_came is None else {"best_came": best_came})
            | {"chances": list(chances)}
            for rank, best_came, chances in self.curves
        ]
        clock = {"knots": list(self.knots)} | ({} if self.parts is None else {"parts": self.parts})
        return {"remember": self.remember, **clock, "curves": curves}

    @classmethod
    def from_json(cls, game: Game, fields: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        curves = tuple(
            RankCurve._make([*each["ranks"], each.get("best_came"), tuple(each["chances"])])
            for each in fields["curves"]
        )
        return cls(game, fields["remember"], tuple(fields["knots"]), curves, fields.get("parts"))
