"""A labelled adversary in words, as a table and as a picture."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.adversary import LabelledAdversary, label_masses
from ...game.interfaces import Game
from ..plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels
from ..plots.figures import LINES, RED, Figure, add_caption
from ..tables import Table
from ..view import AdversaryView, View, dumped, printed
from .no_reds import NO_CHOICE
from .shifted_adversary import QUARTILES, RedTime

_UNSEEN = 5e-5
_LEAST_DRAWN = 0.01
_POINTS = 240
_CHOICES_IN_SUMMARY = 3


class LabelledAdversaryView(AdversaryView[LabelledAdversary]):
    def summary(self) -> Table:
        return describe_adversary(self.strategy, _CHOICES_IN_SUMMARY)

    def listing(self, top: int | None, is_exact: bool) -> View:
        return View(
            printed(partial(describe_adversary, self.strategy, top)),
            dumped(partial(_as_json, self.strategy, top)),
            partial(_sheet, self.strategy, self.game, top),
            self.plot,
        )

    def plot(self) -> Figure:
        return plot_densities(self.strategy, self.game)


@dataclass(frozen=True)
class RedRanks:
    """One choice of the reds' ranks.

    Attributes:
        densities: [red, knot]: the density of that red's time, given the choice. In a step it is
            the value at the step's middle of the line between two knots.
    """

    chance: float
    reds: list[RedTime]
    densities: Floats


def likeliest_ranks(adversary: LabelledAdversary, most: int | None) -> list[RedRanks]:
    chances, knots = adversary.chances, adversary.knot_times
    masses = label_masses(knots)
    totals = chances.reshape(len(chances), -1).sum(axis=1)
    choices = []
    for row in np.argsort(-totals, kind="stable")[: most or None]:
        if totals[row] < _UNSEEN:
            break
        by_red = [np.moveaxis(chances[row], red, 0) for red in range(adversary.reds)]
        labels = np.reshape(
            [each.reshape(len(knots), -1).sum(axis=1) for each in by_red], (-1, len(knots))
        )
        densities = labels / masses / totals[row]
        reds = [
            RedTime(rank, 0, _quartiles(*_arrived(adversary, density)))
            for rank, density in zip(adversary.ranks[row], densities, strict=True)
        ]
        choices.append(RedRanks(float(totals[row]), reds, densities))
    return choices


def describe_adversary(adversary: LabelledAdversary, most: int | None = None) -> Table:
    """Which elements are red, and about when each comes."""
    if not adversary.reds:
        return NO_CHOICE
    choices = likeliest_ranks(adversary, most)
    rows = [
        ("" if place else f"{choice.chance:.4f}", f"{'and ' * bool(place)}{red}")
        for choice in choices
        for place, red in enumerate(choice.reds)
    ]
    if (rest := 1 - sum(choice.chance for choice in choices)) >= _UNSEEN:
        rows.append((f"{rest:.4f}", "all other choices, together"))
    note = "Times are random: each is given by its median and its middle half. All is rounded."
    if adversary.reds > 1:
        note += "\nThe reds' times depend on each other, and their order can vary."
    return Table(rows, title="The adversary's reds, from the best", note=note)


def _arrived(adversary: LabelledAdversary, density: Floats) -> tuple[Floats, Floats]:
    """The ends of the steps, and the chance that a time of this density has come by each."""
    knots, steps = adversary.knot_times, np.cumsum([0, *adversary.steps])
    ends = np.interp(np.arange(steps[-1] + 1), steps, knots)
    chances = np.interp((ends[1:] + ends[:-1]) / 2, knots, density) * np.diff(ends)
    return ends, np.append(0, np.cumsum(chances))


def _quartiles(times: Floats, arrived: Floats) -> tuple[float, ...]:
    return tuple(np.interp(QUARTILES, arrived, times).tolist())


def _as_json(adversary: LabelledAdversary, most: int | None) -> dict[str, Any]:
    """The same as numbers, and for each element the chance that it is red and has come by then."""
    times, before = np.linspace(0, 1, _POINTS + 1), np.zeros((adversary.best, _POINTS + 1))
    choices = likeliest_ranks(adversary, None)
    for choice in choices:
        for red, density in zip(choice.reds, choice.densities, strict=True):
            before[red.rank - 1] += choice.chance * np.interp(times, *_arrived(adversary, density))
    return {
        "n": None if adversary.n == math.inf else adversary.n,
        "continuous": True,
        "choices": [
            {"probability": choice.chance, "reds": [vars(red) for red in choice.reds]}
            for choice in choices[: most or None]
        ],
        "times": times.tolist(),
        "elements": [
            {"rank": rank, "red_before": each.tolist(), "red_at_end": 0.0}
            for rank, each in enumerate(before, 1)
        ],
    }


def _sheet(adversary: LabelledAdversary, game: Game, most: int | None) -> Table:
    """A row for each red of each choice."""
    header = "choice", "probability", "rank", "time 25%", "time 50%", "time 75%"
    rows = [
        (number, choice.chance, red.rank, *red.quartiles)
        for number, choice in enumerate(likeliest_ranks(adversary, most), 1)
        for red in choice.reds
    ]
    note = "Each red's time has about these quartiles, given the choice of the reds' ranks."
    return Table(rows, header, f"The adversary ({game})", note)


def plot_densities(adversary: LabelledAdversary, game: Game) -> Figure:
    """Which elements are red together, and the density of each one's time."""
    choices = likeliest_ranks(adversary, len(LINES))
    choices = [choice for choice in choices if choice.chance >= _LEAST_DRAWN]
    names = [", ".join(str(red.rank) for red in choice.reds) or "none" for choice in choices]
    times = np.union1d(np.linspace(0, 1, _POINTS + 1), adversary.knot_times)
    curves = []
    for choice, name, line in zip(choices, names, LINES, strict=False):
        style = {"linestyle": line, "label": f"reds {name}"} if adversary.reds > 1 else {}
        for red, at_knots in zip(choice.reds, choice.densities, strict=True):
            density = choice.chance * np.interp(times, adversary.knot_times, at_knots)
            shown = np.where(density >= LEAST_DENSITY, density, np.nan)
            curves.append(RedCurve(red.rank, times, shown, style))
    with adversary_panels(game, curves) as (figure, bars):
        drawn = bars.bar(names, [choice.chance for choice in choices], color=RED)
        bars.bar_label(drawn, fmt="%.2f", fontsize=8)
        bars.set(title="Which are red", xlabel="the reds' ranks (1 is the best)", ylim=(0, 1.1))
        add_caption(
            figure,
            "Only the likeliest choices of the reds' ranks are drawn. "
            "The area under a curve is the chance of its choice.",
        )
    return figure
