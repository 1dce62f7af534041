"""What the views of all adversaries in real time share, and the view of one with no reds."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.no_reds import AllGreen
from ...game.interfaces import Game, RealTimeAdversary
from ...support.numerals import rank_name
from ..plots.adversary_plot import plot_no_reds
from ..plots.figures import Figure
from ..tables import Table
from ..view import AdversaryView, Lines, dumped
from ..words.levels import UNSEEN, levels_note, levels_table

Adversary = TypeVar("Adversary", bound=RealTimeAdversary)

QUARTILES = (0.25, 0.5, 0.75)
QUARTILE_NAMES = "time 25%", "time 50%", "time 75%"
TIMES_NOTE = "Times are random: each is given by its median and its middle half. All is rounded."


@dataclass(frozen=True)
class RedTime:
    """One red: its rank, its chance of coming at time 1 exactly, and its time's quartiles else."""

    rank: int
    at_end: float
    quartiles: tuple[float, ...]

    def __str__(self) -> str:
        name = f"the {rank_name(self.rank)} element"
        if not self.quartiles:
            return f"{name} at time 1"
        early, median, late = self.quartiles
        end = f"at time 1 with chance {self.at_end:.2f}, else " * (self.at_end >= 0.005)
        return f"{name} {end}around time {median:.2f} ({early:.2f}-{late:.2f})"


Choice = tuple[float, list[RedTime]]
"""One choice of the reds' ranks, after its probability."""


def choice_rows(choices: list[Choice], link: str) -> list[tuple[str, str]]:
    """A row for each red, with its choice's probability beside the first; then one for the rest."""
    rows = [
        ("", f"{link}{red}") if place else (f"{chance:.4f}", str(red))
        for chance, reds in choices
        for place, red in enumerate(reds or ["no reds"])
    ]
    if (rest := 1 - sum(chance for chance, _ in choices)) >= UNSEEN:
        rows.append((f"{rest:.4f}", "all other choices, together"))
    return rows


class RealTimeView(AdversaryView[Adversary]):
    """Which elements are red, and about when each comes."""

    is_in_order: ClassVar[bool] = True
    """Whether a choice lists its reds in order of arrival, and not from the best."""

    @abstractmethod
    def choices(self, most: int | None) -> list[Choice]:
        """The likeliest, first."""

    @abstractmethod
    def by_rank(self) -> tuple[Floats, Floats, Floats]:
        """Times; [rank, time]: the chance of being red and there by then; and of coming at 1."""

    @abstractmethod
    def sheet(self, choices: list[Choice]) -> Table:
        """A row for each red of each choice."""

    def remark(self) -> str:
        """What a reader of its words must know too."""
        return ""

    def words(self, most: int | None) -> Table:
        if not self.strategy.game.reds[-1]:
            return no_reds(self.game)
        rows = choice_rows(self.choices(most), "then " if self.is_in_order else "and ")
        order = "in order of arrival" if self.is_in_order else "from the best"
        note = f"{TIMES_NOTE}\n{self.remark()}".rstrip()
        return Table(rows, title=f"The adversary's reds, {order}", note=note)

    def to_json(self, most: int | None) -> dict[str, Any]:
        times, arrived, at_end = self.by_rank()
        return {
            "n": self.game.to_json()["n"],
            "continuous": True,
            "orders" if self.is_in_order else "choices": [
                {"probability": chance, "reds": list(map(vars, reds))}
                for chance, reds in self.choices(most)
            ],
            "times": times.tolist(),
            "elements": [
                {"rank": rank, "red_before": before.tolist(), "red_at_end": float(end)}
                for rank, (before, end) in enumerate(zip(arrived, at_end, strict=True), 1)
            ],
        }

    def listing(self, form: str, top: int | None, is_exact: bool) -> Lines:
        if form == "json":
            return dumped(self.to_json(top))
        return (self.words(top) if form == "text" else self.sheet(self.choices(top))).lines(form)


class AllGreenView(RealTimeView[AllGreen]):
    def summary(self) -> Table:
        return no_reds(self.game)

    def choices(self, most: int | None) -> list[Choice]:
        return [(1.0, [])]

    def by_rank(self) -> tuple[Floats, Floats, Floats]:
        return np.arange(2.0), np.zeros((self.game.target, 2)), np.zeros(self.game.target)

    def to_json(self, most: int | None) -> dict[str, Any]:
        """It is a distribution file too."""
        played = AllGreen(self.game.n, self.game.target, self.game.picks)
        return super().to_json(most) | {"inputs": played._inputs()}

    def listing(self, form: str, top: int | None, is_exact: bool) -> Lines:
        has_levels = form == "text" and self.game.picks > 1
        levels = [str(levels_table(self.game, self.levels())), ""] if has_levels else []
        return [*levels, *super().listing(form, top, is_exact)]

    def sheet(self, choices: list[Choice]) -> Table:
        title, level = f"The adversary ({self.game})", self.game.picks
        if level == 1:
            return Table([(1, "no reds")], ("weight", "reds"), title)
        header = "weight", "level", "reds"
        return Table([(1, level, "no reds")], header, title, levels_note(self.game))

    def plot(self) -> Figure:
        return plot_no_reds(self.game, self.levels())


def no_reds(game: Game) -> Table:
    """The summary of an adversary that plays none."""
    if game.reds[-1]:
        return Table([("It plays no reds, though this game allows some.",)], title="The adversary")
    choice = "no choice" if game.picks == 1 else "chooses only the level"
    return Table([(f"It has no reds, and so {choice}.",)], title="The adversary")
