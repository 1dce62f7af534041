"""A cutoff for each rank so far, in words, as a table and as a picture."""

from typing import Any

from ...discretize import CutoffStrategy
from ...discretize.table_strategy import as_table
from ...support.numerals import rank_name
from ..plots.figures import COLOURS, Figure, add_caption, drawing
from ..tables import Table
from ..view import AlgorithmView, Lines, dumped
from .table import MOST_ROWS, TableView

_MOST_LABELLED = 15


class CutoffView(AlgorithmView[CutoffStrategy]):
    def summary(self) -> Table:
        cutoffs, note = self.strategy.cutoffs, ""
        rows = [
            (f"{rank_name(rank)} so far: take it from arrival {cutoff:,} on",)
            for rank, cutoff in enumerate(cutoffs, 1)
        ]
        rows.append(("any other: pass, unless it is the last arrival",))
        if (ranks := len(cutoffs)) < self.game.target:
            note = f"It aims at the best {ranks:,} only; the interval covers what that costs."
        return Table(rows, title="The algorithm, which ignores the time", note=note)

    def listing(self, form: str, history: str | None) -> Lines:
        """Its table over histories or, if that is too long, its cutoffs."""
        if history is not None or self.strategy.is_tabulable:
            table = as_table(self.strategy, "--history")
            if history is not None or sum(each.size for each in table.stops) <= MOST_ROWS:
                return TableView(table, self.game).listing(form, history)
        if form == "json":
            return dumped(self.strategy._reported())
        title = f"The first arrival to take, by rank so far ({self.game})" * (form != "text")
        return Table(enumerate(self.strategy.cutoffs, 1), ("rank", "cutoff"), title).lines(form)

    def plot(self) -> Figure:
        return _plot_cutoffs(self.strategy)

    def page_data(self) -> dict[str, Any]:
        return {"kind": "cutoffs", "cutoffs": self.strategy.cutoffs}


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
        axes.locator_params("x", integer=True, min_n_ticks=1)
        axes.set(xlim=(0.5, n + 0.5), ylim=(len(cutoffs) + 0.6, 0.4))
        axes.set(xlabel="number of the arrival", ylabel="rank so far")
        figure.suptitle(f"Where the algorithm takes an arrival\n({strategy.game})")
        add_caption(figure, "Any other arrival is passed, but the last. The time plays no part.")
    return figure
