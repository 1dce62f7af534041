"""Both players where there are no reds."""

from dataclasses import replace
from typing import Any

from ...discretize import CutoffStrategy
from ...discretize.no_reds import AllGreen
from ...discretize.table_strategy import as_table
from ...game.interfaces import Game
from ...support.numerals import rank_name
from ..plots.figures import COLOURS, RED, Figure, add_caption, drawing
from ..tables import Table
from ..view import AdversaryView, AlgorithmView, View, dumped, printed
from .table import TableView

NO_CHOICE = Table([("It has no reds, and so no choice.",)], title="The adversary")
_MOST_LABELLED = 15
_MOST_LISTED = 50_000_000
"""With more histories, the table is that of the cutoffs."""


class CutoffView(AlgorithmView[CutoffStrategy]):
    def summary(self) -> Table:
        cutoffs, note = self.strategy.cutoffs, ""
        rows = [
            (f"{rank_name(rank)} so far: take it from arrival {cutoff:,} on",)
            for rank, cutoff in enumerate(cutoffs, 1)
        ]
        rows.append(("any other: pass, unless it is the last arrival",))
        if (ranks := len(cutoffs)) < self.game.target:
            note = (
                f"It aims at the best {ranks:,} only; the proved interval covers what that costs."
            )
        return Table(rows, title="The algorithm, which ignores the time", note=note)

    def listing(self, history: str | None) -> View:
        if history is not None or self.strategy.is_tabulable:
            table = as_table(self.strategy, "--history")
            if history is not None or sum(each.size for each in table.stops) <= _MOST_LISTED:
                return replace(TableView(table, self.game).listing(history), figure=self.plot)
        header, rows = ("rank", "cutoff"), list(enumerate(self.strategy.cutoffs, 1))
        sheet = Table(rows, header, f"The first arrival to take, by rank so far ({self.game})")
        text = printed(lambda: Table([list(map(str, row)) for row in rows], header))
        return View(text, dumped(self.strategy._reported), lambda: sheet, self.plot)

    def plot(self) -> Figure:
        return _plot_cutoffs(self.strategy)

    def page_data(self) -> dict[str, Any]:
        return {"kind": "cutoffs", "cutoffs": self.strategy.cutoffs}


class AllGreenView(AdversaryView[AllGreen]):
    def summary(self) -> Table:
        return NO_CHOICE

    def listing(self, top: int | None, is_exact: bool) -> View:
        sheet = Table([(1, "no reds")], ("weight", "reds"), f"The adversary ({self.game})")
        as_json = dumped(lambda: {"inputs": [{"weight": 1, "reds": []}]})
        return View(printed(self.summary), as_json, lambda: sheet, self.plot)

    def plot(self) -> Figure:
        return plot_no_reds(self.game)


def plot_no_reds(game: Game) -> Figure:
    with drawing(6.4, 2.6) as figure:
        axes = figure.subplots()
        axes.bar_label(axes.bar(["0"], [1], 0.3, color=RED), fmt="%.2f")
        axes.set(xlabel="number of reds", ylabel="probability", xlim=(-1, 1), ylim=(0, 1.15))
        figure.suptitle(f"The adversary has no reds, and so no choice\n({game})")
    return figure


def _plot_cutoffs(strategy: CutoffStrategy) -> Figure:
    """For each rank so far, a bar over the arrivals at which it is taken."""
    n, cutoffs = strategy.game.n, strategy.cutoffs
    ranks, is_short = range(1, len(cutoffs) + 1), len(cutoffs) <= _MOST_LABELLED
    with drawing(7.2, min(2.2 + 0.3 * len(cutoffs), 5.5)) as figure:
        axes = figure.subplots()
        lengths = [n + 1 - cutoff for cutoff in cutoffs]
        starts = [cutoff - 0.5 for cutoff in cutoffs]
        axes.barh(ranks, lengths, 0.7 if is_short else 1, starts, color=COLOURS[0], linewidth=0)
        if is_short:
            axes.set_yticks(ranks)
            for rank, cutoff in zip(ranks, cutoffs, strict=True):
                # A label goes before its bar, or within it where there is no room.
                side, shift, colour = (
                    ("right", -4, "black") if cutoff > n / 5 + 1 else ("left", 4, "white")
                )
                place = (cutoff - 0.5, rank), (shift, 0)
                axes.annotate(
                    f"from {cutoff:,}",
                    *place,
                    textcoords="offset points",
                    ha=side,
                    va="center",
                    color=colour,
                )
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set(xlim=(0.5, n + 0.5), ylim=(len(cutoffs) + 0.6, 0.4))
        axes.set(xlabel="number of the arrival", ylabel="rank so far")
        figure.suptitle(f"Where the algorithm takes an arrival\n({strategy.game})")
        add_caption(figure, "Any other arrival is passed, but the last. The time plays no part.")
    return figure
