"""A cutoff for each rank so far, in words, as a table and as a picture."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...discretize import CutoffStrategy
from ...discretize.table_strategy import as_table
from ...support.numerals import counted, rank_name
from ..plots.figures import COLOURS, LINES, MARKERS, Figure, add_caption, drawing
from ..tables import Table
from ..view import AlgorithmView, Lines, dumped
from ..words.profile import picks_name
from .table import MOST_ROWS, TableView

_MOST_LABELLED, _MOST_IN_WORDS = 15, 100


class CutoffView(AlgorithmView[CutoffStrategy]):
    def summary(self) -> Table:
        strategy, picks, notes = self.strategy, self.game.picks, []
        rule, steps = strategy.by_picks_left, strategy.steps
        shown: Sequence[int] = range(picks, 0, -1)
        if picks > 2 and sum(map(len, rule)) > _MOST_IN_WORDS:
            shown = picks, 1
            notes.append("These are its first pick and its last; `show --as table` has them all.")
        rows = []
        for left in shown:
            having = f"{picks_name(left)}, " * (picks > 1)
            for rank, cutoff in enumerate(rule[left - 1], 1):
                start = f"arrival {cutoff:,}" if steps is None else f"time {cutoff / steps:.4f}"
                rows.append((f"{having}{rank_name(rank)} so far: take it from {start} on",))
        if (ranks := max(map(len, rule))) < picks + self.game.target - 1:
            notes.append(
                f"It aims at the best {ranks:,} only; the interval covers what that costs."
            )
        if steps is not None:
            note = " ".join(["The times are rounded."] * bool(10**4 % steps) + notes)
            return Table([*rows, ("any other: pass",)], title="The algorithm, for any n", note=note)
        last = "it is the last arrival" if picks == 1 else "there is a pick for every arrival left"
        rows.append((f"any other: pass, unless {last}",))
        return Table(rows, title="The algorithm, which ignores the time", note=" ".join(notes))

    def listing(self, form: str, history: str | None) -> Lines:
        """Its table over histories or, if that is too long, its cutoffs."""
        if history is not None or self.strategy.is_tabulable:
            table = as_table(self.strategy, "--history")
            if history is not None or sum(each.size for each in table.stops) <= MOST_ROWS:
                return TableView(table, self.game).listing(form, history)
        if form == "json":
            return dumped(self.strategy._reported())
        steps, first = self.strategy.steps, int(self.game.picks == 1)
        rows = (
            (left, rank, cutoff if steps is None else Fraction(cutoff, steps))[first:]
            for left, cutoffs in enumerate(self.strategy.by_picks_left, 1)
            for rank, cutoff in enumerate(cutoffs, 1)
        )
        start, column = ("arrival", "cutoff") if steps is None else ("time", "time")
        title = f"The first {start} to take, by rank so far ({self.game})" * (form != "text")
        return Table(rows, ("picks left", "rank", column)[first:], title).lines(form)

    def plot(self) -> Figure:
        return (_plot_cutoffs if self._is_classical else _plot_by_picks_left)(self.strategy)

    def page_data(self) -> dict[str, Any]:
        if not self._is_classical:
            return super().page_data()
        return {"kind": "cutoffs", "cutoffs": self.strategy.cutoffs}

    @property
    def _is_classical(self) -> bool:
        return self.game.picks == 1 and self.strategy.steps is None


def _plot_by_picks_left(strategy: CutoffStrategy) -> Figure:
    """For each number of picks left, or a few that are evenly spread, a curve of the cutoffs."""
    game, rule, steps = strategy.game, strategy.by_picks_left, strategy.steps
    ranks, curves = max(1, *map(len, rule)), min(game.picks, len(COLOURS))
    with drawing(7.2, min(3 + 0.2 * ranks, 5.5)) as figure:
        axes = figure.subplots()
        for curve in range(curves):
            left = game.picks - curve * (game.picks - 1) // max(curves - 1, 1)
            starts = [cutoff / (steps or 1) for cutoff in rule[left - 1]]
            axes.plot(
                starts,
                range(1, len(starts) + 1),
                color=COLOURS[curve],
                linestyle=LINES[curve % len(LINES)],
                marker=MARKERS[curve] if ranks <= _MOST_LABELLED else "",
                label=f"{counted(left, 'pick')} left",
            )
        axes.locator_params("both" if steps is None else "y", integer=True, min_n_ticks=1)
        axes.set(xlim=(0.5, game.n + 0.5) if steps is None else (0, 1), ylim=(ranks + 0.6, 0.4))
        axes.set(xlabel="number of the arrival" if steps is None else "time", ylabel="rank so far")
        axes.legend(loc="lower left")
        figure.suptitle(f"Where the algorithm takes an arrival\n({game})")
        others = ", unless there is a pick for every arrival left" * (steps is None)
        add_caption(figure, f"It takes what is on a curve or to its right, and no other{others}.")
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
        axes.locator_params("x", integer=True, min_n_ticks=1)
        axes.set(xlim=(0.5, n + 0.5), ylim=(len(cutoffs) + 0.6, 0.4))
        axes.set(xlabel="number of the arrival", ylabel="rank so far")
        figure.suptitle(f"Where the algorithm takes an arrival\n({strategy.game})")
        add_caption(figure, "Any other arrival is passed, but the last. The time plays no part.")
    return figure
