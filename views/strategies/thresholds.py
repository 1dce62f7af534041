"""A mixture of threshold rules as a table, with its claim and its worst inputs."""

from fractions import Fraction
from typing import Any

from ...discretize import ThresholdMixture
from ...discretize.thresholds import StreamInput
from ...files.thresholds import with_claim
from ...game.certificates import LowerCertificate
from ...game.samplers import Reds
from ...support.errors import InputError
from ...support.numerals import counted, exact_text, rank_name
from ..plots.figures import COLOURS, LINES, Figure, drawing
from ..tables import Table
from ..view import AlgorithmView, Lines, dumped, standing

_SHOWN_INPUTS = 5
_HOW_TO_PLAY = (
    "Draw one row. Ignore all before its start, and rank each arrival among those since.\n"
    "Take the first that comes at or after the time for its rank."
)


class ThresholdView(AlgorithmView[ThresholdMixture]):
    def summary(self) -> Table:
        rows, header = self._cells()
        texts = [[c if isinstance(c, str) else exact_text(c) for c in row] for row in rows]
        return Table(texts, header, _HOW_TO_PLAY)

    def sheet(self) -> Table:
        return Table(*self._cells(), f"Rules for {self._scope}", _HOW_TO_PLAY)

    def listing(self, form: str, history: str | None) -> Lines:
        if history is not None:
            raise InputError("threshold rules keep no history, so --history has no meaning")
        if form == "json":
            return dumped(self.strategy.to_json())
        return (self.summary() if form == "text" else self.sheet()).lines(form)

    def plot(self) -> Figure:
        """For each rank so far, the chance that the drawn row takes it at each time."""
        rules = self.strategy.rules
        times = sorted({Fraction(0), Fraction(1)}.union(*(rule.times for rule in rules)))
        with drawing(height=4.0) as figure:
            axes = figure.subplots()
            for rank in range(max(len(rule.times) for rule in rules)):
                own = [rule for rule in rules if rank < len(rule.times)]
                shares = [float(sum(r.weight for r in own if r.times[rank] <= t)) for t in times]
                colour, line = (styles[rank % len(styles)] for styles in (COLOURS, LINES))
                label = f"{rank_name(rank + 1)} since the start"
                axes.step(
                    [*map(float, times)], shares, where="post", c=colour, ls=line, label=label
                )
            axes.set(xlabel="time", ylabel="chance of a row that takes it", xlim=(0, 1))
            axes.legend(fontsize=7)
            figure.suptitle(f"Threshold rules\n({self.game})")
        return figure

    def page_data(self) -> dict[str, Any]:
        rules = [
            {"weight": float(r.weight), "start": float(r.start), "times": [*map(float, r.times)]}
            for r in self.strategy.rules
        ]
        return {"kind": "thresholds", "rules": rules}

    def report(self, lower: LowerCertificate) -> list[Table]:
        mixture = self.strategy
        claim = [
            ["Guarantee", f"at least {exact_text(lower.bound)} ({standing(lower)})"],
            ["To take", f"an element as good as the {rank_name(mixture.target)} green"],
            ["On", f"{self._scope}, of any length"],
        ]
        tables = [Table(claim, note="More reds void the guarantee."), self.summary()]
        return tables + [self._worst_inputs()] * bool(mixture.worst_inputs)

    def report_json(self, lower: LowerCertificate) -> dict[str, Any]:
        return with_claim(self.strategy, lower.bound)

    def hard_inputs(self) -> list[Reds]:
        worst = self.strategy.worst_inputs
        return [[(red.moment, red.rank) for red in each.reds] for each in worst]

    @property
    def _scope(self) -> str:
        reds, target = self.strategy.reds, self.strategy.target
        most = f"at most {counted(reds, 'red')}" if reds else "no reds"
        return f"every stream with {most} and at least {counted(target, 'green')}"

    def _cells(self) -> tuple[list[list[Fraction | str]], list[str]]:
        rules = self.strategy.rules
        ranks = max(len(rule.times) for rule in rules)
        header = ["chance", "start", *(f"rank {rank + 1}" for rank in range(ranks))]
        rows: list[list[Fraction | str]] = [
            [rule.weight, rule.start, *rule.times, *["never"] * (ranks - len(rule.times))]
            for rule in rules
        ]
        return rows, header

    def _worst_inputs(self) -> Table:
        """The first input for each of the first few lists of ranks; the others differ in time."""
        mixture, kinds = self.strategy, dict[tuple[int, ...], StreamInput]()
        for worst in mixture.worst_inputs:
            kinds.setdefault(worst.ranks, worst)
        rows = [[worst.words(mixture.target)] for worst in list(kinds.values())[:_SHOWN_INPUTS]]
        more = len(mixture.worst_inputs) - len(rows)
        return Table(
            rows,
            title="Worst inputs: a very long stream of greens with",
            note=f"  and {more} more such, which --json lists" if more else "",
        )
