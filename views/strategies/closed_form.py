"""A candidate rule and the staircase in words, and the staircase as a picture."""

from typing import Any

import numpy as np

from ...discretize import CandidateRule, Staircase
from ...support.errors import InputError, TooLargeError
from ...support.numerals import counted, exact_text, ordinal, rank_name
from ..plots.figures import COLOURS, RED, Figure, add_caption, drawing
from ..tables import Table
from ..view import AdversaryView, AlgorithmView, Lines, dumped
from ..words.levels import levels_json

_MOST_DRAWN, _MOST_ON_A_PAGE = 12, 1000


class CandidateView(AlgorithmView[CandidateRule]):
    def summary(self) -> Table:
        rule, picks = self.strategy, self.game.picks
        (first, last), start = rule.ranks, exact_text(rule.start)
        some = "one" if picks == 1 else f"{picks:,}"
        if rule.is_random_pick:
            rows = [f"at the start: draw {some} of the {rule.among:,} arrivals, uniformly"]
            rows += ["an arrival that was drawn: take it", "any other: pass"]
            return Table([(row,) for row in rows], title="The algorithm, which picks at random")
        best, rows = f"{first:,}", []
        if first < last:
            best, rows = "j", [f"at the start: draw j from {first:,} to {last:,}, uniformly"]
        taken = "the first candidate" if picks == 1 else f"each of the first {some} candidates"
        if rule.among > picks:
            rows.append(f"at the start: draw {some} of the numbers 1 to {rule.among:,}, uniformly")
            taken = "a candidate whose number was drawn"
        rows += [
            f"from time {start} on, among the best {best} so far: it is the next candidate",
            f"{taken}: take it",
            "any other: pass",
        ]
        title = "The algorithm" + ", for any n" * rule.game.is_endless
        return Table([(row,) for row in rows], title=title)

    def listing(self, form: str, history: str | None) -> Lines:
        if history is not None:
            raise InputError("a candidate rule keeps no history, so --history has no meaning")
        if form == "json":
            return dumped(self.strategy._reported())
        return (self.summary() if form == "text" else self.sheet()).lines(form)

    def page_data(self) -> dict[str, Any]:
        own = self.strategy.game
        if (
            max(self.game.reds[-1] + self.game.target, 0 if own.is_endless else own.n)
            > _MOST_ON_A_PAGE
        ):
            raise TooLargeError(
                f"a page plays this rule on up to {_MOST_ON_A_PAGE:,} elements, and the game "
                f"({self.game}) needs more"
            )
        return {"kind": "candidates", **self.strategy._reported()}


class StaircaseView(AdversaryView[Staircase]):
    def levels(self) -> dict[int, float]:
        return {1: 1.0}

    def summary(self) -> Table:
        worst = self.strategy.game.length
        reds = f"the second to the {ordinal(worst)} best" if worst > 2 else "the second best"
        rows = [
            (f"The best element is green, and {counted(worst - 1, 'red')} rank next: {reds}.",),
            ("They come at uniform times, from the worst up, so each looks like the best.",),
        ]
        return Table(rows, title="The adversary, a staircase")

    def listing(self, form: str, top: int | None, is_exact: bool) -> Lines:
        ranks = self.strategy._ranks
        if form == "text":
            return self.summary().lines(form)
        if form == "json":
            levels = (
                {"levels": levels_json(self.game, self.levels())} if self.game.picks > 1 else {}
            )
            head = {"n": self.game.to_json()["n"], "continuous": True}
            return dumped(head | {"staircase": list(ranks)} | levels)
        rows = ((place, rank, place / ranks[0]) for place, rank in enumerate(ranks, 1))
        note = "The times are independent and uniform, and are then sorted."
        title = f"The adversary ({self.game})"
        return Table(rows, ("red", "rank", "mean time"), title, note).lines(form)

    def plot(self) -> Figure:
        worst = self.strategy.game.length
        ranks = np.linspace(worst, 2, min(worst - 1, _MOST_DRAWN)).round()
        means = (worst + 1 - ranks) / worst
        spreads = np.sqrt(means * (1 - means) / (worst + 1))
        with drawing() as figure:
            axes = figure.subplots()
            axes.errorbar(means, ranks, xerr=spreads, fmt="o", color=RED, label="a red")
            axes.axhline(1, color=COLOURS[2], label=f"the {rank_name(1)} green, at any time")
            axes.set(xlim=(0, 1), xlabel="time", ylabel="overall rank")
            axes.locator_params("y", integer=True)
            axes.invert_yaxis()
            axes.legend(loc="lower right")
            figure.suptitle(f"What the adversary plays\n({self.game})")
            some = f" These are {len(ranks)} of the {worst - 1:,}." * (len(ranks) < worst - 1)
            add_caption(figure, f"Each red's mean time, with its standard deviation.{some}")
        return figure
