"""Pictures of comparisons, trade-offs, values and simulations."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np

from ...discretize import FiniteGame
from ...game.interfaces import Game
from ...solvers import Solution
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import decimal_below, interval_text
from ...support.report import printable
from ...views.plots.figures import COLOURS, MARKERS, Figure, drawing, finished
from ..comparison import Comparison, is_reserved
from ..quantity import AS_SAVED, ESTIMATE
from ..simulation.estimates import Estimate
from ..sweep_folder import Sweep
from ..tradeoff import Tradeoff
from .continuous_plot import (
    ANY_REDS,
    as_saved,
    in_continuous_time,
    listed,
    plot_continuous_values,
    reds_label,
)

_LABEL: dict[str, Any] = {"va": "center", "fontsize": 8}
_NAME_LETTERS = 28


def plot_comparison(
    comparison: Comparison, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """Each algorithm's worst case, and its win probability against the distribution."""
    if not isinstance(comparison, Comparison):
        kind = type(comparison).__name__
        raise InputError(f"plot_comparison draws what `compare` returns, not a {kind}")
    scores = {name: s for name, s in comparison._labelled().items() if s.against is not None}
    whom = "the solution's adversary" if comparison.against is None else "the given distribution"
    has_one_pick = comparison.game.picks == 1
    worst = "on its worst input" + ", or the worst found" * comparison._has_searches
    series = ((worst, "", "worst_case"), (f"against {whom}", "///", "against"))
    longest = 0.0
    with drawing(7.2, max(4.4, 1.1 + 0.48 * len(scores))) as figure:
        axes = figure.subplots()
        for number, (label, hatch, key) in enumerate(series):
            figures = enumerate(getattr(score, key) for score in scores.values())
            known = {row + 0.4 * number - 0.2: each for row, each in figures if each is not None}
            if not known:
                continue
            style: dict[str, Any] = {"color": COLOURS[3 * number], "hatch": hatch, "label": label}
            axes.barh(list(known), list(map(float, known.values())), 0.4, ec="white", **style)
            for place, each in known.items():
                end, text = float(each), each.text(3).removeprefix("~ ").partition(" (")[0]
                if each.kind == ESTIMATE:
                    low, end = float(each.low), float(each.high)
                    axes.hlines(place, low, end, color="black", linewidth=1)
                text = text.replace(">=", "≥").replace("<=", "≤")
                axes.annotate(text, (end, place), (3, 0), textcoords="offset points", **_LABEL)
                longest = max(longest, end * {ESTIMATE: 1.3, AS_SAVED: 1.5}.get(each.kind, 1.12))
        axes.set_yticks(range(len(scores)), [fill(name, _NAME_LETTERS) for name in scores])
        for name, tick in zip(scores, axes.get_yticklabels(), strict=True):
            tick.set_fontweight("normal" if is_reserved(name) else "bold")
        axes.invert_yaxis()
        kinds = "; ≥ and ≤ are proved, [ ] is a 95% interval" * (comparison.trials is not None)
        score_name = "win probability" if has_one_pick else "value taken / V*"
        axes.set(xlim=(0, longest or 1), xlabel=score_name + kinds)
        last_tick = min(longest or 1, comparison.game.picks + 0.001)
        axes.set_xticks([tick for tick in axes.get_xticks() if tick <= last_tick])
        caveat = "\n".join(f"Note: {each}." for each in comparison._caveats()) or None
        figure.legend(loc="outside lower center", ncols=2, title=caveat, title_fontsize=8)
        figure.suptitle(f"The algorithms compared ({comparison.game})")
    return finished(figure, path, bare)


def plot_tradeoff(
    frontier: Tradeoff, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """Consistency against robustness. In continuous time it shades what no algorithm reaches."""
    if not isinstance(frontier, Tradeoff):
        kind = type(frontier).__name__
        raise InputError(f"plot_tradeoff draws what `tradeoff` returns, not a {kind}")
    xs = [float(point.robustness) for point in frontier.points]
    ys = [float(point.consistency) for point in frontier.points]
    with drawing() as figure:
        axes = figure.subplots()
        axes.plot(xs, ys, color=COLOURS[0], marker=MARKERS[0])
        ends = [(0, "best with no reds", (8, 8), "left"), (-1, "most robust", (-10, -24), "right")]
        for end, name, offset, side in ends:
            label = f"{name}\n({decimal_below(xs[end], 4)}, {decimal_below(ys[end], 4)})"
            axes.annotate(label, (xs[end], ys[end]), offset, textcoords="offset points", ha=side)
        axes.margins(0.08, 0.2)
        if not isinstance(frontier.game, FiniteGame):
            _shade_out_of_reach(axes, frontier)
        axes.grid(color="0.92")
        axes.set_xlabel("robustness: win probability on the worst input")
        axes.set_ylabel("consistency: win probability with no reds")
        figure.suptitle(f"The price of robustness\n({frontier.game})")
    return finished(figure, path, bare)


def _shade_out_of_reach(axes: Any, frontier: Tradeoff) -> None:
    """Each point's adversary rules out all beyond a line, and all robustness over its bound."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    axes.set(xlim=(left, right), ylim=(bottom, top))
    xs = np.linspace(left, right, 2000)
    most = np.full(len(xs), top)
    for solution in filter(None, (point.solution for point in frontier.points)):
        floor = max(float(solution.adversary.floor), 1e-9)
        most = np.clip((solution.upper - (1 - floor) * xs) / floor, bottom, most)
        most[xs > solution.upper] = bottom
    shade = axes.fill_between(xs, most, top, color="0.88", linewidth=0)
    names = ["algorithms, with proved figures", "proved out of reach"]
    axes.legend([axes.lines[0], shade], names, loc="lower left")


def plot_values(
    solutions: Iterable[Solution] | Sweep,
    brackets: Iterable[Solution] | Sweep = (),
    path: FilePath | None = None,
    *,
    bare: bool = False,
) -> Figure:
    """The value against the number of slots, with a band for each interval of continuous time.

    If all are of continuous time, this is `plot_continuous_values`.
    """
    given = listed(solutions)
    finite: list[Any] = [
        each for each in given if isinstance(each, Solution) and isinstance(each.game, FiniteGame)
    ]
    others = [each for each in given if each not in finite] + listed(brackets)
    if not finite and given:
        return plot_continuous_values(others, path, bare=bare)
    bands = in_continuous_time(others)
    curves: dict[tuple[tuple[float, int, int], str], list[Any]] = defaultdict(list)
    for solution in sorted(finite, key=lambda each: (_family(each.game), each.game.slots)):
        game = solution.game
        curves[_family(game), str(game).replace(f" N = {game.slots},", "")].append(solution)
    if not curves:
        raise InputError("there is no solved game to draw")
    sizes = sorted({size for size, _ in curves})
    has_ratios = any(picks > 1 for *_, picks in sizes)
    has_targets = len({target for _, target, _ in sizes}) > 1
    with drawing(8.6, 4.4) as figure:
        axes = figure.subplots()
        for (size, label), curve in curves.items():
            place, is_lose = sizes.index(size), curve[0].game.ties == "lose"
            axes.errorbar(
                [each.game.slots for each in curve],
                [each.value for each in curve],
                [(each.upper - each.lower) / 2 for each in curve],
                color=COLOURS[place % len(COLOURS)],
                marker=MARKERS[place % len(MARKERS)],
                markerfacecolor=None if is_lose else "white",
                linestyle="-" if is_lose else "--",
                label=(label if has_targets else re.sub(r", target 2\b", "", label))
                + as_saved(all(s.is_checked for s in curve)),
            )
        for each in bands:
            colour = dict(zip(sizes, cycle(COLOURS))).get(_family(each.game), "0.5")
            label = _band_label(each)
            axes.axhspan(each.lower, each.upper, color=colour, alpha=0.3, label=label)
        grids = sorted({each.game.slots for curve in curves.values() for each in curve})
        axes.set_xscale("log")
        axes.minorticks_off()
        ticks = grids[:: -(-len(grids) // 12)]
        axes.set_xticks(ticks, list(map(str, ticks)))
        measure = "ratio to V*" if has_ratios else "win probability"
        axes.set(xlabel="number of slots N", ylabel=f"value: the best guaranteed {measure}")
        axes.set_ylim(bottom=0)
        figure.legend(loc="outside right center", fontsize=8)
        figure.suptitle("The value of the game as the grid is refined")
    return finished(figure, path, bare)


def _family(game: Game) -> tuple[float, int, int]:
    """What the games of one colour share."""
    return game.n, game.target, game.picks


def _band_label(band: Solution) -> str:
    game = band.game
    which = f", {reds_label(game)}".removesuffix(f", {ANY_REDS}")
    which += "" if game.target == 2 else f", target {game.target}"
    which += f", {game.picks} picks" * (game.picks > 1)
    bounds = interval_text(band.lower, band.upper, 4) + as_saved(band.is_checked)
    return f"n = {game.n}, continuous time{which}: {bounds}"


def plot_simulations(
    curves: Mapping[str, Sequence[tuple[float, Estimate]]],
    axis: str,
    path: FilePath | None = None,
    title: str = "",
    *,
    bare: bool = False,
) -> Figure:
    """Draw each named curve of (x, estimate) with its 95% intervals; `axis` says what x is."""
    points = [point for curve in curves.values() for point in curve]
    measures = {estimate.measure for _, estimate in points}
    if len(measures) != 1 or not all(curves.values()):
        raise InputError("a plot needs points on every curve, and all of one measure")
    with drawing() as figure:
        axes = figure.subplots()
        for index, curve in enumerate(curves.values()):
            xs, estimates = zip(*sorted(curve, key=lambda point: point[0]), strict=True)
            axes.errorbar(
                xs,
                [each.mean for each in estimates],
                [[e.mean - e.low for e in estimates], [e.high - e.mean for e in estimates]],
                color=COLOURS[index % len(COLOURS)],
                marker=MARKERS[index % len(MARKERS)],
                capsize=3,
                label=f"curve {index}",
            )
        ticks = sorted({x for x, _ in points})
        if ticks[0] > 0 and ticks[-1] >= 20 * ticks[0]:
            axes.set_xscale("log")
            axes.minorticks_off()
            axes.xaxis.set_major_formatter("{x:,.10g}")  # The default writes TeX.
        if all(tick % 1 == 0 for tick in ticks) and axes.get_xscale() == "linear":
            axes.locator_params(axis="x", integer=True)
        if len(ticks) <= 8:
            axes.set_xticks(ticks, [f"{x:,.10g}" for x in ticks])
        if measures == {"value"}:
            axes.axhline(1, color="0.6", linewidth=0.8, linestyle=":")
        score = "win rate" if measures == {"wins"} else "value won / V*"
        axes.set(xlabel=printable(axis), ylabel=f"{score} (mean and 95% interval)")
        axes.set_title("" if bare else printable(title))
        axes.set_ylim(bottom=-0.03 * axes.get_ylim()[1])
        legend = figure.legend(loc="outside lower center", ncols=3)
        # Named only now, because a legend leaves out a label that starts with an underscore.
        for text, name in zip(legend.get_texts(), curves, strict=True):
            text.set_text(printable(str(name)))
    return finished(figure, path, bare)
