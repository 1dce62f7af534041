"""A picture of the price of memory."""

from itertools import count
from typing import Any

from ...support.files import FilePath
from ...views.plots.figures import COLOURS, MARKERS, Figure, add_caption, drawing, finished
from ...views.rule_text import MEMORY_TEXTS
from ..memory_price import CONSTRUCTIVE, MemoryPrice


def plot_memory_price(
    price: MemoryPrice, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """Every guarantee against n; and beside that, how far the rules are under the best."""
    sizes = [each.game.n for each in price.solutions]
    lowers, uppers = zip(*price._best(), strict=True)
    places = count()

    def style(label: str) -> dict[str, Any]:
        place = next(places)
        marker, colour = (*MARKERS, "+")[place], (*COLOURS[:-1], "0.7", "0.3")[place]
        return {"label": label, "marker": marker, "color": colour, "markersize": 4.5}

    with drawing(9.4, 5.0) as figure:
        whole, close = figure.subplots(1, 2)
        widths = [upper - lower for lower, upper in zip(lowers, uppers, strict=True)]
        best: dict[str, Any] = {"color": "black", "capsize": 4, "linewidth": 1.2}
        whole.errorbar(sizes, lowers, [[0] * len(sizes), widths], label="the best", **best)
        close.errorbar(sizes, [0] * len(sizes), [[0] * len(sizes), widths], **best)
        for remember, found in price.rules.items():
            own, guarantees = style(MEMORY_TEXTS[remember]), [each.lower for each in found]
            whole.plot(sizes, guarantees, **own)
            shortfalls = [mine - lower for mine, lower in zip(guarantees, lowers, strict=True)]
            close.plot(sizes, shortfalls, **own | {"label": None})
        for name in "random", *CONSTRUCTIVE:
            known = [(n, f) for n, f in zip(sizes, price.figures(name), strict=True) if f]
            if not known:
                continue
            heights = [float(guarantee) for _, guarantee in known]
            whole.plot([n for n, _ in known], heights, linestyle="--", **style(name))
        whole.set(title="What each guarantees", ylabel="win probability on the worst input")
        close.set(title="The rules, close up", ylabel="guarantee less the best one proved")
        for axes in whole, close:
            axes.set(xlabel="number of elements n", xticks=sizes)
            axes.grid(axis="y", color="0.92")
        figure.legend(loc="outside right center", fontsize=8)
        figure.suptitle("The price of memory, in continuous time")
        add_caption(
            figure,
            "Every point is a proved guarantee. The best possible one lies within the black bar.",
        )
    return finished(figure, path, bare)
