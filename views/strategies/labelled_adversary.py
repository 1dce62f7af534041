"""A labelled adversary in words, as a table and as a picture."""

from collections import defaultdict
from functools import cached_property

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
_FINE_TIMES = np.linspace(0, 1, 961)
_CHOICES_IN_SUMMARY = 3


class LabelledAdversaryView(RealTimeView[LabelledAdversary]):
    is_in_order = False

    def summary(self) -> Table:
        return self.words(_CHOICES_IN_SUMMARY)

    def remark(self) -> str:
        has_several = self.strategy.reds > 1
        return "The reds' times depend on each other, and their order can vary." * has_several

    def choices(self, most: int | None) -> list[Choice]:
        def red_time(rank: int, arrived: Floats) -> RedTime:
            return RedTime(rank, 0, tuple(np.interp(QUARTILES, arrived, _FINE_TIMES).tolist()))

        return [
            (chance, [red_time(*red) for red in reds.items()]) for chance, reds in self._laws[:most]
        ]

    def by_rank(self) -> tuple[Floats, Floats, Floats]:
        before = np.zeros((self.strategy.best, len(_TIMES)))
        for chance, reds in self._laws:
            for rank, arrived in reds.items():
                before[rank - 1] += chance * np.interp(_TIMES, _FINE_TIMES, arrived)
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
        choices = [each for each in self._laws[: len(LINES)] if each[0] >= _LEAST_DRAWN]
        names = [", ".join(map(str, reds)) or "none" for _, reds in choices]
        curves = []
        for (chance, reds), name, line in zip(choices, names, LINES, strict=False):
            style = {"linestyle": line, "label": f"reds {name}"} if len(reds) > 1 else {}
            for rank, arrived in reds.items():
                density = chance * np.gradient(np.interp(_TIMES, _FINE_TIMES, arrived), _TIMES)
                shown = np.where(density >= LEAST_DENSITY, density, np.nan)
                curves.append(RedCurve(rank, _TIMES, shown, style))
        with adversary_panels(self.game, curves) as (figure, bars):
            drawn = bars.bar(names, [chance for chance, _ in choices], color=RED)
            bars.tick_params("x", labelrotation=90 * (self.strategy.reds > 2))
            bars.bar_label(drawn, fmt="%.2f", fontsize=8)
            bars.set(title="Which are red", xlabel="the reds' ranks (1 is the best)", ylim=(0, 1.1))
            add_caption(
                figure,
                "Only the likeliest choices of the reds' ranks are drawn. "
                "The area under a curve is the chance of its choice.",
            )
        return figure

    @cached_property
    def _laws(self) -> list[tuple[float, dict[int, Floats]]]:
        """From the likeliest choice of ranks: its chance, and given it, by rank, the chance that
        each red has come by each of the fine times."""
        adversary, by_label = self.strategy, self._by_label()
        totals: dict[tuple[int, ...], float] = defaultdict(float)
        arrived: dict[tuple[int, ...], Floats] = defaultdict(lambda: np.zeros(()))
        for (ranks, rising), chances in zip(adversary.rows, adversary.chances, strict=True):
            plain = len(ranks) - rising
            groups = [[red] for red in range(plain)] + [list(range(plain, len(ranks)))]
            laws = [
                _at_least(np.einsum(chances, range(len(ranks)), group), by_label)
                for group in groups
            ]
            totals[ranks] += float(chances.sum())
            arrived[ranks] = arrived[ranks] + np.vstack(laws)
        return [
            (totals[ranks], dict(zip(ranks, arrived[ranks] / totals[ranks], strict=True)))
            for ranks in sorted(totals, key=lambda each: -totals[each])
            if totals[ranks] >= UNSEEN
        ]

    def _by_label(self) -> Floats:
        """[fine time, label]: the chance that a red with that label has come."""
        knots, steps = self.strategy.knot_times, np.cumsum([0, *self.strategy.steps])
        ends = np.interp(np.arange(steps[-1] + 1), steps, knots)
        laws = []
        for hat in np.diag(1 / label_masses(knots)):
            chances = np.interp((ends[1:] + ends[:-1]) / 2, knots, hat) * np.diff(ends)
            laws.append(np.interp(_FINE_TIMES, ends, np.append(0, np.cumsum(chances))))
        return np.stack(laws, axis=1)


def _at_least(chances: Floats, by_label: Floats) -> Floats:
    """[k, time]: the chance that all but k of these reds, or more, have come.

    `chances` has an axis for each one's label.
    """
    to_come = np.broadcast_to(chances, (1, len(by_label), *chances.shape))
    for _ in range(chances.ndim):
        has, has_not = (np.einsum("kt...l,tl->kt...", to_come, x) for x in (by_label, 1 - by_label))
        none = np.zeros_like(has[:1])
        to_come = np.concatenate([has, none]) + np.concatenate([none, has_not])
    return np.cumsum(to_come[:-1], axis=0)
