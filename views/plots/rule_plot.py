"""A short rule as one figure of curves."""

from collections import defaultdict
from typing import Any

from ...discretize.short_rules import ShortRule
from ...game.certificates import LowerCertificate
from ...support.numerals import decimal_below, ordinal, rank_name
from ..rule_text import MEMORY_TEXTS
from ..view import standing
from .figures import COLOURS, LINES, MARKERS, Figure, add_caption, drawing

_PANELS_IN_A_ROW = 4
_MOST_NAMED = 8


def plot_rule(rule: ShortRule, lower: LowerCertificate) -> Figure:
    """A panel for each arrival or, if the rule has a memory, for each arrival and rank so far."""
    panels: dict[str, list[tuple[str, list[float], list[float]]]] = defaultdict(list)
    knots, axis = list(map(float, rule.knots)), rule._axis
    for case, chances in zip(rule.cases, rule.at_knots(), strict=True):
        title, label = f"{ordinal(case.arrival)} arrival", f"{rank_name(case.ranks[-1])} so far"
        if len(case.ranks) > 2:
            title, label = f"{title}, {label}", f"after {' '.join(map(str, case.ranks[:-1]))}"
        elif case.best_at is not None:
            title, label = f"{title}, {label}", f"best at {rule.knots[case.best_at]}"
        first = case.best_at or 0
        panels[title].append((label, knots[first:], list(map(float, chances[first:]))))
    rows = max(1, -(-len(panels) // _PANELS_IN_A_ROW))
    columns = max(1, -(-len(panels) // rows))
    with drawing(max(3.0 * columns + 0.4, 7.4), 3.2 * rows + 1.0) as figure:
        grid = figure.subplots(rows, columns, squeeze=False, sharey=True)
        for axes, (title, curves) in zip(grid.flat, panels.items(), strict=False):
            _draw_curves(axes, curves)
            axes.set(title=title.capitalize(), xlabel=f"its {axis.unit}")
            axes.locator_params("x", nbins=5, integer=axis.is_discrete)
        for axes in grid[:, 0]:
            axes.set(ylim=(-0.03, 1.03), ylabel="chance of taking it")
        for axes in grid.flat[len(panels) :]:
            axes.set_axis_off()
        figure.suptitle(f"A rule that {MEMORY_TEXTS[rule.remember]}\n({rule.game})")
        caption = (
            f"It wins at least {decimal_below(lower.bound, 5)} ({standing(lower)}). "
            f"The {ordinal(rule.game.length)} "
            "arrival is always taken. Marks are knots."
        )
        if not axis.is_discrete:
            caption += " One secret shift rounds all times to knots; a line is the mean over it."
        add_caption(figure, caption)
    return figure


def _draw_curves(axes: Any, curves: list[tuple[str, list[float], list[float]]]) -> None:
    axes.grid(axis="y", color="0.92")
    if len(curves) > _MOST_NAMED:
        for _, knots, chances in curves:
            axes.plot(knots, chances, color=COLOURS[0], alpha=0.4, marker=".")
        axes.plot([], [], color=COLOURS[0], label=f"{len(curves)} curves, by what came before")
    else:
        for number, (label, knots, chances) in enumerate(curves):
            colour, marker, line = (s[number % len(s)] for s in (COLOURS, MARKERS, LINES))
            style = {"color": colour, "marker": marker, "linestyle": line, "markersize": 4}
            axes.plot(knots, chances, label=label, **style)
    if len(curves) > 1:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, fontsize=7)
