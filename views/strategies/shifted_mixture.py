"""A continuous adversary against several picks: its levels, and the reds that it plays at each."""

from ...discretize import ShiftedMixture
from ..plots.figures import Figure
from ..tables import Table
from ..view import AdversaryView, Lines, dumped
from ..words.levels import UNSEEN, levels_json, levels_note, levels_table
from .real_times import TIMES_NOTE, Choice, choice_rows
from .shifted_adversary import (
    SHEET_HEADER,
    SHEET_NOTE,
    ShiftedAdversaryView,
    plot_shifted,
    sheet_rows,
)

_IN_SUMMARY = 5
_REMARK = "At each level its number of reds is fixed; a red at a uniform time acts as a green."


class ShiftedMixtureView(AdversaryView[ShiftedMixture]):
    def levels(self) -> dict[int, float]:
        return self.strategy.chances

    def summary(self) -> Table:
        return self._words(_IN_SUMMARY)

    def listing(self, form: str, top: int | None, is_exact: bool) -> Lines:
        if form == "text":
            return [str(levels_table(self.game, self.levels())), "", str(self._words(top))]
        if form != "json":
            return self._sheet(top).lines(form)
        head = {"n": self.game.to_json()["n"], "continuous": True}
        parts = (view.to_json(top) for view in self._parts().values())
        named = levels_json(self.game, self.levels())
        levels = [
            level | {key: part[key] for key in part if key not in head}
            for level, part in zip(named, parts, strict=True)
        ]
        return dumped(head | {"picks": self.game.picks, "levels": levels})

    def plot(self) -> Figure:
        return plot_shifted(self.game, self.strategy.parts, self.levels(), _REMARK)

    def _parts(self) -> dict[int, ShiftedAdversaryView]:
        parts = self.strategy.parts.items()
        return {level: ShiftedAdversaryView(part, self.game) for level, part in parts}

    def _likeliest(self, most: int | None) -> list[tuple[int, Choice]]:
        """Levels with choices of reds, by the probability of both together."""
        found = [
            (level, (self.levels()[level] * chance, reds))
            for level, view in self._parts().items()
            for chance, reds in view.choices(most)
        ]
        found.sort(key=lambda each: -each[1][0])
        return [(level, choice) for level, choice in found[:most] if choice[0] >= UNSEEN]

    def _words(self, most: int | None) -> Table:
        likeliest = self._likeliest(most)
        rows = choice_rows([choice for _, choice in likeliest], "then ")
        levels = (f"level {level}" for level, _ in likeliest)
        return Table(
            [(chance, next(levels, "") if chance else "", text) for chance, text in rows],
            title="The adversary's reds, in order of arrival",
            note=f"{TIMES_NOTE}\n{_REMARK}",
        )

    def _sheet(self, most: int | None) -> Table:
        rows = [
            (level, *row)
            for number, (level, choice) in enumerate(self._likeliest(most), 1)
            for row in sheet_rows(number, choice) or [(number, choice[0], *[None] * 6)]
        ]
        note = f"{SHEET_NOTE} {levels_note(self.game)}"
        return Table(rows, ("level", *SHEET_HEADER), f"The adversary ({self.game})", note)
