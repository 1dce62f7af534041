"""Simulated results against n, the capacity or the share of reds."""

from collections.abc import Mapping, Sequence

from ...game import InputError
from ...support.files import FilePath
from ...support.report import printable
from ...views.plots.figures import COLOURS, MARKERS, Figure, drawing, finished
from ..simulation.estimates import Estimate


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
