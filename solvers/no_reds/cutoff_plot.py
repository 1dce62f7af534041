"""The picture of a rule of cutoffs."""

from ...discretize import CutoffStrategy
from ...views.plots.figures import COLOURS, Figure, add_caption, drawing

_MOST_LABELLED = 15


def plot_cutoffs(strategy: CutoffStrategy) -> Figure:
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
