"""A labelled adversary in words, as a table and as a picture."""

from collections.abc import Iterator

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.adversary import LabelledAdversary, label_masses
from ..plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels
from ..plots.figures import LINES, RED, Figure, add_caption
from ..tables import Table
from ..words.levels import UNSEEN
from .real_times import QUARTILE_NAMES, QUARTILES, Choice, RealTimeView, RedTime

_LEAST_DRAWN = 0.01
_TIMES = np.linspace(0, 1, 241)
_CHOICES_IN_SUMMARY = 3


class LabelledAdversaryView(RealTimeView[LabelledAdversary]):
    is_in_order = False

    def summary(self) -> Table:
        return self.words(_CHOICES_IN_SUMMARY)

    def remark(self) -> str:
        has_several = self.strategy.reds > 1
        return "The reds' times depend on each other, and their order can vary." * has_several

    def choices(self, most: int | None) -> list[Choice]:
        def red_time(rank: int, density: Floats) -> RedTime:
            times, arrived = self._arrived(density)
            return RedTime(rank, 0, tuple(np.interp(QUARTILES, arrived, times).tolist()))

        return [
            (chance, [red_time(*red) for red in reds.items()])
            for chance, reds in self._densities(most)
        ]

    def by_rank(self) -> tuple[Floats, Floats, Floats]:
        before = np.zeros((self.strategy.best, len(_TIMES)))
        for chance, reds in self._densities(None):
            for rank, density in reds.items():
                before[rank - 1] += chance * np.interp(_TIMES, *self._arrived(density))
        return _TIMES, before, np.zeros(len(before))

    def sheet(self, choices: list[Choice]) -> Table:
        header = "choice", "probability", "rank", *QUARTILE_NAMES
        rows = [
            (number, chance, red.rank, *red.quartiles)
            for number, (chance, reds) in enumerate(choices, 1)
            for red in reds
        ]
        note = "Each red's time has about these quartiles, given the choice of the reds' ranks."
        return Table(rows, header, f"The adversary ({self.game})", note)

    def plot(self) -> Figure:
        """Which elements are red together, and the density of each one's time."""
        choices = [each for each in self._densities(len(LINES)) if each[0] >= _LEAST_DRAWN]
        names = [", ".join(map(str, reds)) or "none" for _, reds in choices]
        knots, curves = self.strategy.knot_times, []
        times = np.union1d(_TIMES, knots)
        for (chance, reds), name, line in zip(choices, names, LINES, strict=False):
            style = {"linestyle": line, "label": f"reds {name}"} if len(reds) > 1 else {}
            for rank, at_knots in reds.items():
                density = chance * np.interp(times, knots, at_knots)
                shown = np.where(density >= LEAST_DENSITY, density, np.nan)
                curves.append(RedCurve(rank, times, shown, style))
        with adversary_panels(self.game, curves) as (figure, bars):
            drawn = bars.bar(names, [chance for chance, _ in choices], color=RED)
            bars.bar_label(drawn, fmt="%.2f", fontsize=8)
            bars.set(title="Which are red", xlabel="the reds' ranks (1 is the best)", ylim=(0, 1.1))
            add_caption(
                figure,
                "Only the likeliest choices of the reds' ranks are drawn. "
                "The area under a curve is the chance of its choice.",
            )
        return figure

    def _densities(self, most: int | None) -> Iterator[tuple[float, dict[int, Floats]]]:
        """The likeliest choices: each one's chance, and by rank each red's density at the knots.

        In a step the density is the value at the step's middle of the line between two knots.
        """
        chances, masses = self.strategy.chances, label_masses(self.strategy.knot_times)
        totals = chances.reshape(len(chances), -1).sum(axis=1)
        for row in np.argsort(-totals, kind="stable")[:most]:
            if (total := float(totals[row])) < UNSEEN:
                return
            reds = {}
            for red, rank in enumerate(self.strategy.ranks[row]):
                by_label = np.moveaxis(chances[row], red, 0).reshape(len(masses), -1).sum(axis=1)
                reds[rank] = by_label / masses / total
            yield total, reds

    def _arrived(self, density: Floats) -> tuple[Floats, Floats]:
        """The ends of the steps, and the chance that a time of this density has come by each."""
        knots, steps = self.strategy.knot_times, np.cumsum([0, *self.strategy.steps])
        ends = np.interp(np.arange(steps[-1] + 1), steps, knots)
        chances = np.interp((ends[1:] + ends[:-1]) / 2, knots, density) * np.diff(ends)
        return ends, np.append(0, np.cumsum(chances))
