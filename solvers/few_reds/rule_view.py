"""A labelled rule as a table and as a picture."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from textwrap import fill
from typing import Any

import numpy as np

from ...discretize.few_reds.labels import SCALE
from ...discretize.few_reds.rule import LabelledRule
from ...discretize.few_reds.usual_chances import usual_chances
from ...discretize.words.profile import RARE
from ...support.numerals import counted, rank_name
from ...support.report import Table
from ...support.sheets import Cell, Sheet, rounded_down
from ...views.plots.figures import COLOURS, Figure, add_caption, drawing
from ...views.view import View, dumped

_USUAL = (
    "A line is the mean, and a band the range, over what the rule may remember in a stream of "
    f"greens in which it has taken nothing yet. A range leaves out cases under {RARE:.0%}."
)


def _instructions(rule: LabelledRule) -> str:
    """All that a reader of the table needs to play it."""
    text = "Take an arrival with the chance in the row of its "
    if rule.knots:
        text += (
            "time, its rank so far and the labels in memory. Pass all before the first time. "
            f"Between two times there are {rule.parts} equal parts; in each, use the later time's "
            "row with the chance that the part's middle has of the way. "
        )
    else:
        text += (
            "number, the ticks before it, its rank so far and the labels in memory. "
            f"At the start, draw {counted(rule.ticks, 'tick')} at uniformly random times. "
        )
    if rule.labels:
        counts = ", ".join(map(str, rule.labels))
        text += (
            f"The ranks so far from the best on have {counts} labels, which start as 0. A passed "
            "arrival gets its mean label, rounded up or down at random so as to keep the mean. "
            "An element that moves from a rank with a labels to one with b has its label "
            "multiplied by b/a and rounded down. "
        )
    if rule.labels and rule.knots:
        text += "Ranks that no element has reached yet are held by imagined worse greens."
    return text.rstrip()


def table_view(rule: LabelledRule, game: str) -> View:
    """The whole rule, exactly."""
    remembered = range(1, len(rule.labels) + 1)
    header = ["time"] if rule.knots else ["arrival", "ticks"]
    header += ["rank", *(f"label {j}" for j in remembered)]
    header += ["chance", "mean label"] if rule.labels else ["chance"]

    def rows() -> Iterator[list[Cell]]:
        memories = list(enumerate(product(*map(range, rule.labels))))
        for row, rank in np.ndindex(rule.stops.shape[:2]):
            mean = _decimal(rule.mean_labels[row, rank]) if rank < len(rule.labels) else None
            earlier, ticks = divmod(row, rule.ticks + 1)
            clock = [rule.knots[row]] if rule.knots else [earlier + 1, ticks]
            for memory, labels in memories if rule.knots or rank <= earlier else ():
                chance = _decimal(rule.stops[row, rank, memory])
                yield [*clock, rank + 1, *labels, chance, mean][: len(header)]

    def lines() -> Iterator[str]:
        yield fill(_instructions(rule), 100)
        yield str(Table([["" if c is None else str(c) for c in row] for row in rows()], header))

    return View(
        lines,
        dumped(rule.to_json),
        lambda: Sheet(header, rows(), f"The algorithm ({game})", _instructions(rule)),
        lambda: plot_rule(rule, game),
    )


def _decimal(thousandths: Any) -> Cell:
    return rounded_down(Fraction(int(thousandths), SCALE), 3)


def plot_rule(rule: LabelledRule, game: str) -> Figure:
    """The chance of taking each rank so far, with the range that the labels give it."""
    usual, ranks = usual_chances(rule), rule.reds + rule.target
    clock = np.array(rule.knots or range(1, len(usual.mean) + 1))
    with drawing(height=1.7 + 1.15 * ranks) as figure:
        panels = figure.subplots(ranks, squeeze=False, sharex=True)[:, 0]
        for rank, axes in enumerate(panels):
            rows = slice(0 if rule.knots else rank, None)
            mean, least, most = (table[rows, rank] for table in usual)
            axes.fill_between(clock[rows], least, most, color=COLOURS[0], alpha=0.2, linewidth=0)
            axes.plot(clock[rows], mean, color=COLOURS[0])
            axes.set(ylim=(-0.05, 1.05), yticks=(0, 0.5, 1), ylabel="chance of\ntaking it")
            axes.text(0.01, 0.85, f"{rank_name(rank + 1)} so far", transform=axes.transAxes)
        panels[-1].set(xlabel="time" if rule.knots else "arrival", xlim=(0, clock[-1]))
        panels[-1].locator_params("x", integer=not rule.knots)
        figure.suptitle(f"The algorithm\n({game})")
        if rule.memories > 1 or rule.ticks:
            add_caption(figure, _USUAL)
    return figure
