"""A table of stop probabilities as a picture, with a panel for each situation."""

from dataclasses import replace
from itertools import groupby, zip_longest
from typing import Any

import numpy as np

from ...discretize import Knots
from ...discretize.arrays import Floats
from ...discretize.table_strategy import TableStrategy
from ...support.numerals import ordinal
from ..words.profile import Situation, by_arrival, picks_name, profile
from ..words.summary import RISE_AND_FALL, left_out
from .figures import COLOURS, Figure, add_caption, drawing

_PIXELS = 360
_CUT_FROM = 4
"""With fewer slots than this for each element, the last slots are too much of the game to hide."""
_LAST_SLOTS = (
    "Also white is the grid's edge, where too few slots remain for all that are yet to come to "
    "be green."
)
_STREAKS = "A thin streak is a moment that this strategy treats apart; other optimal ones may not."


def plot_strategy(strategy: TableStrategy) -> Figure:
    """Where a strategy stops: by arrival and rank, over its slot or time and the one before."""
    game, situations, knots = strategy.game, profile(strategy), strategy._grid.knots
    is_cut = (strategy._grid.slots or 0) >= _CUT_FROM * game.n
    if is_cut:
        situations[1:] = [_without_last_slots(each, strategy) for each in situations[1:]]
    situations, undrawn = _worth_drawing(situations) if game.picks > 1 else (situations, [])
    bands = [list(band) for _, band in groupby(situations, lambda each: each.picks_left)]
    widest = max(map(len, bands), default=1)
    columns = min(widest, 3 if len(situations) <= 9 else 5)
    # Each number of picks left starts a row.
    panels = [each for band in bands for each in [*band, *[None] * (-len(band) % columns)]]
    rows = max(1, len(panels) // columns)
    with drawing(max(3.0 * columns + 0.8, 7), 2.8 * rows + 1.0) as figure:
        grid = figure.subplots(rows, columns, squeeze=False)
        image = None
        for axes, situation in zip_longest(grid.flat, panels):
            if situation is None:
                axes.set_axis_off()
                continue
            if situation.arrival == 1:
                _draw_first(axes, situation, knots)
            else:
                image = _draw_later(axes, situation, knots)
            title = situation.name.capitalize().replace(", after", ",\nafter")
            if game.picks > 1:
                title = f"{picks_name(situation.picks_left).capitalize()}\n{title}"
            axes.set(xlabel=f"its {'time' if knots else 'slot'}", title=title)
            axes.locator_params("x", nbins=5, integer=knots is None)
        when = "always taken" if game.picks == 1 else "taken if a pick is left"
        caption = [*undrawn, f"The {ordinal(game.length)} arrival is {when}."]
        if knots:
            caption.append("Chances are means over the secret shift.")
        if image is not None:
            figure.colorbar(image, ax=grid, label="chance of taking it", shrink=min(1, 1.5 / rows))
            caption.append(left_out(strategy).replace("Left out", "Left out, and white"))
        if is_cut:
            caption.append(_LAST_SLOTS)
        if game.n > 3:
            caption += [RISE_AND_FALL, "What a panel does not name is averaged over.", _STREAKS]
        figure.suptitle(f"When the algorithm {'stops' if game.picks == 1 else 'takes'} ({game})")
        add_caption(figure, " ".join(caption))
    return figure


def _worth_drawing(situations: list[Situation]) -> tuple[list[Situation], list[str]]:
    """All but the later arrivals that are always taken, and a sentence for each of those."""
    drawn, undrawn = [], []
    for group in by_arrival(situations):
        if (arrival := group[0].arrival) > 1 and all(each.always_takes for each in group):
            having = picks_name(group[0].picks_left).capitalize()
            undrawn.append(f"{having} it always takes the {ordinal(arrival)} arrival.")
        else:
            drawn += group
    return drawn, undrawn


def _without_last_slots(situation: Situation, strategy: TableStrategy) -> Situation:
    """There the time alone gives a red away, so each slot has a rule of its own: a stripe."""
    grid, to_come = strategy._grid, strategy.game.n - situation.arrival
    kept = np.arange(grid.last_slot + 1) < grid.last_slot - to_come * grid.collisions_lose
    return replace(situation, reached=situation.reached * kept, taken=situation.taken * kept)


def _draw_first(axes: Any, situation: Situation, knots: Knots | None) -> None:
    chances = _ratio(situation.taken[0], situation.reached[0])
    axes.set(ylim=(0, 1.02), ylabel="chance of taking it")
    if knots:
        axes.plot(list(map(float, knots.times)), chances, color=COLOURS[0], linewidth=2)
        axes.set_xlim(0, 1)
        return
    axes.bar(range(len(chances)), np.nan_to_num(chances), 1, color=COLOURS[0])
    if len(lost := np.flatnonzero(np.isnan(chances[:-1]))):
        middle = (lost[0] + len(chances) - 1) / 2
        axes.text(middle, 0.5, "already lost", rotation=90, ha="center", va="center", size=7)


def _draw_later(axes: Any, situation: Situation, knots: Knots | None) -> Any:
    from matplotlib import colormaps

    taken, reached, extent = situation.taken, situation.reached, None
    if knots:
        taken, reached, extent = in_time(taken, knots), in_time(reached, knots), (0, 1, 0, 1)
    axes.set_ylabel(
        f"{'time' if knots else 'slot'} of the {ordinal(situation.arrival - 1)} arrival"
    )
    axes.locator_params("y", nbins=5, integer=knots is None)
    shades = colormaps["viridis"].with_extremes(bad="white")
    style = {"origin": "lower", "aspect": "auto", "interpolation": "nearest", "extent": extent}
    return axes.imshow(_ratio(taken, reached), shades, vmin=0, vmax=1, **style)


def in_time(table: Floats, knots: Knots, pixels: int = _PIXELS) -> Floats:
    """A table over two slots as its mean over the shift, at the pixels' times; 0 if out of order.

    One shift rounds both times. So with the fractional parts f and g of their coordinates, both go
    up with the chance min(f, g), and both go down with the chance 1 − max(f, g).

    >>> in_time(np.array([[0.0, 1.0], [0.0, 0.0]]), Knots([0, 1]), pixels=2)  # At 1/4 and 3/4.
    array([[0. , 0.5],
           [0. , 0. ]])
    """
    z = knots.coordinate((np.arange(pixels) + 0.5) / pixels)
    row, column, f, g = z.astype(int)[:, None], z.astype(int), z[:, None] % 1, z % 1
    both = np.minimum(f, g)
    mean = (
        (1 - np.maximum(f, g)) * table[row, column]
        + (f - both) * table[row + 1, column]
        + (g - both) * table[row, column + 1]
        + both * table[row + 1, column + 1]
    )
    return np.asarray(np.triu(mean), float)


def _ratio(taken: Floats, reached: Floats) -> Floats:
    return taken / np.where(reached > 0, reached, np.nan)
