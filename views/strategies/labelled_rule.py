"""A labelled rule in words, as a table and as a picture."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from textwrap import fill
from typing import Any

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import SCALE, LabelledRule, memories_after
from ...support.errors import InputError
from ...support.numerals import counted, rank_name
from ..plots.figures import COLOURS, Figure, add_caption, drawing
from ..tables import Cell, Table, rounded_down
from ..view import AlgorithmView, Lines, dumped
from ..words.profile import RARE
from ..words.usual_chances import chances_by_best, usual_chances

_LEVELS = 0.1, 0.5, 0.9
_ALIKE = 0.15
"""Two curves of chances that never differ by more are summed up as one."""
_USUAL = (
    "A line is the mean, and a band the range, over what the rule may remember in a stream of "
    f"greens in which it has taken nothing yet. A range leaves out cases under {RARE:.0%}."
)


class LabelledRuleView(AlgorithmView[LabelledRule]):
    def summary(self) -> Table:
        """For each rank so far, when the chance of taking it reaches each of a few levels."""
        rule, usual = self.strategy, usual_chances(self.strategy).mean
        start = int(np.argmax(usual[:, 0] >= _LEVELS[0]))
        early, late = chances_by_best(rule, start)
        # Right after the start hardly any best arrival is late.
        differs = abs(early - late)[start + 2 : -1].max(axis=0, initial=0) > _ALIKE
        rows = []
        for rank, depends in enumerate(differs):
            cases = {", after an early best": early, ", after a late best": late}
            for case, chances in (cases if depends and rank else {"": usual}).items():
                rows.append((f"{rank_name(rank + 1)} so far{case}: {_rise(rule, rank, chances)}",))
        note = ["These are the chances of taking an arrival. Any other rank is passed."]
        if len(rows) > len(differs):
            note.append(
                f"The best so far is early if it came before {_unit(rule)} {_moment(rule, start)}."
            )
        used = [f"when the best {len(rule.labels)} so far came"] * (rule.memories > 1)
        if used := used + ["the time"] * bool(rule.ticks):
            text = " and ".join(used).replace("best 1 ", "best ")
            note.append(f"The rule goes by {text}, and the figures are its means among greens.")
        return Table(
            rows,
            title=f"The algorithm{', for any n' * bool(rule.knots)} (a summary)",
            note=fill(" ".join(note), 100),
            advice="The guarantee is not for this summary. `simplify` finds a short rule with its "
            "own proof,\nand `show --as table` has this one whole.",
        )

    def listing(self, form: str, history: str | None) -> Lines:
        if history is not None:
            raise InputError(
                "a few-reds rule keeps labels in place of histories, so --history has no meaning; "
                "--as table lists it"
            )
        rule = self.strategy
        if form == "json":
            return dumped(rule.to_json())
        header = ["time"] if rule.knots else ["arrival", "ticks"]
        header += ["rank", *(f"label {j + 1}" for j in range(len(rule.labels)))]
        header += ["chance", "mean label"] if rule.labels else ["chance"]
        if form == "text":  # A table would round the times.
            rows = ([None if cell is None else str(cell) for cell in row] for row in _rows(rule))
            return fill(_instructions(rule), 100), str(Table(rows, header))
        title = f"The algorithm ({self.game})"
        return Table(_rows(rule), header, title, _instructions(rule)).lines(form)

    def plot(self) -> Figure:
        return _plot_chances(self.strategy, str(self.game))

    def page_data(self) -> dict[str, Any]:
        rule = self.strategy
        ends = [np.linspace(a, b, rule.parts + 1)[1:] for a, b in pairwise(rule.knots)]
        return {
            "kind": "timed" if rule.knots else "counting",
            "stops": [rule.stops / SCALE],
            "meanLabels": rule.mean_labels / SCALE,
            "after": [[each.tolist() for each in moves] for moves in memories_after(rule.labels)],
            "depth": rule.reds + rule.target,
            "memories": rule.memories,
            "ticks": rule.ticks,
            "knots": rule.knots,
            "parts": rule.parts,
            "partEnds": np.ravel(ends),
        }


def _rise(rule: LabelledRule, rank: int, chances: Floats) -> str:
    """Where the chances of one rank first reach each level. Of levels in one place, the last."""
    curve, places = chances[:, rank], {}
    # No earlier arrival has this rank, and the last one is taken anyway.
    rows = np.arange(len(curve)) if rule.knots else np.arange(rank, len(curve) - 1)
    for level in _LEVELS:
        for row in rows[curve[rows] >= level][:1]:
            is_between = bool(rule.knots) and row > 0
            back = (curve[row] - level) / (curve[row] - curve[row - 1]) if is_between else 0
            places[_moment(rule, row - back)] = level
    if not places:
        return f"take it with a chance under {_LEVELS[0]:.0%}"
    words = ", ".join(f"{level:.0%} at {place}" for place, level in places.items())
    return "take it with a chance that reaches " + words.replace(" at ", f" at {_unit(rule)} ", 1)


def _unit(rule: LabelledRule) -> str:
    return "time" if rule.knots else "arrival"


def _moment(rule: LabelledRule, row: float) -> str:
    """The time of a knot or of a place between two, or the number of an arrival."""
    if rule.knots:
        return f"{np.interp(row, range(len(rule.knots)), rule.knots):.2f}"
    return f"{row + 1:,}"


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


def _rows(rule: LabelledRule) -> Iterator[list[Cell]]:
    """The whole rule, exactly."""
    memories = list(enumerate(product(*map(range, rule.labels))))
    for row, rank in np.ndindex(rule.stops.shape[:2]):
        mean = _decimal(rule.mean_labels[row, rank]) if rank < len(rule.labels) else None
        earlier, ticks = divmod(row, rule.ticks + 1)
        clock = [rule.knots[row]] if rule.knots else [earlier + 1, ticks]
        for memory, labels in memories if rule.knots or rank <= earlier else ():
            chance = _decimal(rule.stops[row, rank, memory])
            yield [*clock, rank + 1, *labels, chance, *[mean] * bool(rule.labels)]


def _decimal(thousandths: Any) -> Cell:
    return rounded_down(Fraction(int(thousandths), SCALE), 3)


def _plot_chances(rule: LabelledRule, game: str) -> Figure:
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
        panels[-1].set(xlabel=_unit(rule), xlim=(0, clock[-1]))
        panels[-1].locator_params("x", integer=not rule.knots)
        figure.suptitle(f"The algorithm\n({game})")
        if rule.memories > 1 or rule.ticks:
            add_caption(figure, _USUAL)
    return figure
