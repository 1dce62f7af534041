"""The value in continuous time against n, with its proved intervals."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from ...discretize import ContinuousGame
from ...game.certificates import keep_better
from ...game.interfaces import Game
from ...solvers import Solution
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import counted, decimal_above, rank_name
from ...views.plots.figures import COLOURS, MARKERS, Figure, drawing, finished
from ..sweep_folder import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ANY_REDS = "any reds"
_MARGIN = 0.4
_WIDEST_LINEAR = 30
"""Where n spans more than this, or is endless, it has a logarithmic axis."""


def listed(given: object) -> list[Any]:
    """A sweep's solutions, the members of a collection, or one thing alone."""
    given = given.solutions if isinstance(given, Sweep) else given
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def in_continuous_time(results: list[Any]) -> list[Solution]:
    """The results, if all are continuous solutions."""
    for each in results:
        if not (isinstance(each, Solution) and isinstance(each.game, ContinuousGame)):
            kind = "finite solution" if isinstance(each, Solution) else type(each).__name__
            raise InputError(f"a value in continuous time is a continuous solution, not a {kind}")
    return results


def as_saved(is_checked: bool) -> str:
    """What a label must add to a solution's bounds."""
    return "" if is_checked else " (as saved)"


def reds_label(game: Game) -> str:
    """The most reds, in words."""
    if (reds := game.reds[-1]) == game.n - game.target:
        return ANY_REDS
    return f"at most {counted(reds, 'red')}" if reds else "no reds"


def plot_continuous_values(
    results: Iterable[Solution] | Sweep,
    path: FilePath | None = None,
    *,
    bare: bool = False,
) -> Figure:
    """The value against n, with any reds and by their number, beside a random pick.

    Each bar is a solution's interval. Several for one game are intersected, and those that are as
    saved give way to checked ones. Each target and number of picks gets a panel.
    """
    games: dict[Game, Solution] = {}
    for each in sorted(in_continuous_time(listed(results)), key=lambda each: not each.is_checked):
        if (known := games.setdefault(each.game, each)).is_checked == each.is_checked:
            lower, upper = keep_better(each.game, known.certificates, each.certificates)
            games[each.game] = replace(each, lower_certificate=lower, upper_certificate=upper)
    if not games:
        raise InputError("there is no solved game to draw")
    goals = sorted({(game.target, game.picks) for game in games}, key=lambda g: (-g[0], g[1]))
    with drawing(7.6, 4.4 * len(goals)) as figure:
        panels = figure.subplots(len(goals), squeeze=False)[:, 0]
        for axes, goal in zip(panels, goals, strict=True):
            own = (each for game, each in games.items() if (game.target, game.picks) == goal)
            _panel(axes, sorted(own, key=lambda each: each.game.n), *goal)
            if any(picks > 1 for _, picks in goals):
                axes.set_title(f"{counted(goal[1], 'pick')}, target {goal[0]}")
        figure.suptitle("The value of the game in continuous time")
    return finished(figure, path, bare)


def _panel(axes: "Axes", games: list[Solution], target: int, picks: int) -> None:
    lengths = sorted({int(each.game.n) for each in games if each.game.n < math.inf})
    shortest, longest = (lengths[0], lengths[-1]) if lengths else (target, target)
    endless = math.ceil(longest * max(longest / shortest, 8) ** 0.2)  # Its place on the axis.
    first, last = (int(min(games[end].game.n, endless)) for end in (0, -1))
    is_long = last == endless or last - first > _WIDEST_LINEAR
    free = [each for each in games if reds_label(each.game) == ANY_REDS]
    if free:
        _series(axes, free, endless, ANY_REDS, color="black", marker="o", linewidth=1.8, zorder=4)
    counts = sorted({each.game.reds for each in games if each not in free})
    for reds, colour, marker in zip(counts, cycle(COLOURS[:-1]), cycle(MARKERS[1:])):
        own = [each for each in games if each.game.reds == reds]
        _series(
            axes, own, endless, reds_label(own[-1].game), color=colour, marker=marker, linewidth=1
        )
    sizes = np.array(lengths) if is_long else np.arange(first, last + 1)
    big = target + picks - 1  # Random picks do worst at the last level, with no reds.
    label = f"{'a random pick' if picks == 1 else f'{picks} random picks'}: {big}/n"
    axes.plot(sizes, big / sizes, "x--", color="0.45", linewidth=1, label=label)
    has_ceiling = bool(free) and big > 1  # With one pick and target 1, a random pick is the best.
    if has_ceiling:
        # The value rises with neither n nor the reds, so each upper bound holds from its n on.
        least = min((each for each in games if each.game.n < math.inf), key=lambda each: each.upper)
        label = f"any reds: at most {decimal_above(least.upper, 3)}\nfor every n ≥ {least.game.n:,}"
        label += as_saved(least.is_checked)
        span = least.game.n, last + 1 + _MARGIN
        axes.plot(span, [least.upper] * 2, ":", color="black", linewidth=1, label=label)
        last += 1
    if is_long:
        _log_axis(axes, lengths, endless if games[-1].game.n == math.inf else None)
    else:
        axes.set_xticks(range(first, last + 1, 1 + (last - first) // 15))
        axes.set_xlim(first - _MARGIN, last + _MARGIN)
    axes.set_ylim(0, None)
    measure = f"chance of at least the {rank_name(target)} green" if picks == 1 else "ratio to V*"
    axes.set(xlabel="number of elements n", ylabel=measure)
    axes.grid(axis="y", color="0.92")
    handles, labels = axes.get_legend_handles_labels()
    lines = 1 + has_ceiling  # Matplotlib lists plain lines before error bars.
    is_checked = all(each.is_checked for each in games)
    axes.legend(
        handles[lines:] + handles[:lines],
        labels[lines:] + labels[:lines],
        title="bars: proved intervals" if is_checked else "bars: intervals as saved",
        loc="center left",
        bbox_to_anchor=(1, 0.5),
    )


def _log_axis(axes: "Axes", lengths: list[int], endless: int | None) -> None:
    """A tick at each length that leaves room for its label, and one at the place `endless`."""
    places = lengths if endless is None else [*lengths, endless]
    least_step = (places[-1] / places[0]) ** (1 / 10)
    ticks = lengths[:1]
    for length in lengths[1:]:
        ticks += [length] * (length >= least_step * ticks[-1])
    labels = {tick: f"{tick:,}" for tick in ticks} | ({} if endless is None else {endless: "∞"})
    axes.set_xscale("log")
    axes.minorticks_off()
    axes.set_xticks(list(labels), list(labels.values()))
    axes.set_xlim(places[0] / 1.2, places[-1] * 1.2)


def _series(axes: "Axes", games: list[Solution], endless: int, label: str, **style: Any) -> None:
    middles = [each.value for each in games]
    radii = [(each.upper - each.lower) / 2 for each in games]
    sizes = [min(each.game.n, endless) for each in games]
    axes.errorbar(sizes, middles, radii, capsize=5, markersize=3.5, label=label, **style)
