"""The result of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..discretize import PureInput
from ..game.interfaces import AdversaryStrategy, Game
from ..game.thresholds.rule import StreamInput
from ..solvers import Solution
from ..support.numerals import counted, fields_repr, fraction_text, interval_text
from ..support.report import Table
from ..support.sheets import Cell, Sheet, Tabular, rounded_down, rounded_up
from .quantity import ESTIMATE, EXACT, LOWER_BOUND, UPPER_BOUND, Certainty, Quantity

NAMES = (
    "optimal",
    "best-response",
    "known-distribution",
    "argue-ordinal",
    "two-checkpoints",
    "dynkin",
    "random",
)
_BRANCHES = {
    "checkpoints": "(i) two checkpoints",
    "centre": "(ii) above the centre",
    "candidate": "(iii) above a candidate",
}

Quantities = dict[str, Quantity | None]


@dataclass(frozen=True)
class Score:
    """One algorithm's figures; None where one is undefined or out of reach.

    In a finite game all are exact. In continuous time `quantity` tells which kind each is, and
    a constructive algorithm's `worst_case` is the lower end of a proved interval. The upper end is
    what it wins on `worst_input`.
    """

    worst_case: Fraction | None = None
    against: Fraction | None = None
    worst_input: PureInput | StreamInput | None = None
    _figures: Mapping[str, Quantity] = field(
        default_factory=dict, kw_only=True, repr=False, hash=False
    )

    __repr__ = fields_repr

    @classmethod
    def _of(cls, **given: Quantity | None) -> "Score":
        figures = {key: figure for key, figure in given.items() if figure is not None}
        return cls(_value(given.get("worst_case")), _value(given.get("against")), _figures=figures)

    def quantity(self, key: str) -> Quantity | None:
        """`worst_case` or `against`, with its kind and its interval."""
        value = getattr(self, key, None)
        return self._figures.get(key) or (None if value is None else Quantity.exact(value))


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """The algorithms of one game, side by side.

    Attributes:
        game: The game.
        algorithms: The score of each algorithm, by name.
        branches: The score of each branch of §4.1, as if it were the whole algorithm.
        solution: The solution behind "optimal", or None if the game was not solved.
        against: The user's distribution, or None for the solution's adversary.
        notes: Why figures are missing, and what else a reader must know of them.
        trials, seed: Those of each simulation; None in a finite game.
    """

    game: Game
    algorithms: Mapping[str, Score]
    branches: Mapping[str, Score]
    solution: Solution | None
    against: AdversaryStrategy | None
    notes: tuple[str, ...]
    trials: int | None = None
    seed: int | None = None

    def ratio(self, name: str) -> Fraction | None:
        """An algorithm's worst case over the optimal algorithm's."""
        return _value(self._ratio(name))

    def share(self, branch: str) -> Fraction | None:
        """A branch's part of what `known-distribution` wins against the distribution."""
        return _value(self._share(branch))

    def _ratio(self, name: str) -> Quantity | None:
        own, best = (self.algorithms[each].quantity("worst_case") for each in (name, "optimal"))
        if own is None or best is None or not best.low:
            return None
        if own is best:
            return Quantity.exact(Fraction(1))
        low, high = own.low / best.high, own.high / best.low
        kind: Certainty = (
            ESTIMATE if own.kind == ESTIMATE else EXACT if low == high else UPPER_BOUND
        )
        return Quantity(own.value / best.value if kind == ESTIMATE else high, kind, low, high)

    def _share(self, branch: str) -> Quantity | None:
        score, whole = self.branches[branch], self.algorithms["known-distribution"].against
        if self.trials is not None:
            return score.quantity("share")
        if score.against is None or not whole:
            return None
        return Quantity.exact(score.against / len(self.branches) / whole)

    def _algorithm_figures(self) -> dict[str, Quantities]:
        return {n: _both(s) | {"ratio": self._ratio(n)} for n, s in self.algorithms.items()}

    def _branch_figures(self) -> dict[str, Quantities]:
        return {n: _both(s) | {"share": self._share(n)} for n, s in self.branches.items()}

    def to_json(self) -> dict[str, Any]:
        """What `byzsec compare --json` prints."""

        def entry(score: Score, figures: Quantities) -> dict[str, Any]:
            known = {key: each for key, each in figures.items() if each is not None}
            exact = {key: each.value for key, each in known.items() if each.kind == EXACT}
            # In continuous time every worst case has its interval, even if that is a point.
            wide = [
                key for key in known if key not in exact or (self.trials and key == "worst_case")
            ]
            return {key: each and float(each) for key, each in figures.items()} | {
                "worst_input": score.worst_input and score.worst_input.to_json(),
                "fractions": {key: fraction_text(value) for key, value in exact.items()},
                "kinds": {key: each.kind for key, each in known.items()},
                "intervals": {key: known[key].ends() for key in wide},
            }

        algorithms, branches = self._algorithm_figures(), self._branch_figures()
        return {
            "game": self.game.to_json(),
            "algorithms": {n: entry(s, algorithms[n]) for n, s in self.algorithms.items()},
            "branches": {n: entry(s, branches[n]) for n, s in self.branches.items()},
            "solution": self.solution and self.solution.to_json(),
            "notes": list(self.notes),
            "trials": self.trials,
            "seed": self.seed,
        }

    def _tables(self) -> list[Table]:
        facts = [("Game", str(self.game))]
        if self.solution is not None:
            interval = interval_text(self.solution.lower, self.solution.upper)
            facts.append(("Value", f"in {interval} (proved bounds)"))
        facts.append(("Against", self._opponent()))
        header = ("algorithm", "worst case", "against", "ratio to optimum")
        scores = [(name, *_texts(name, each)) for name, each in self._algorithm_figures().items()]
        tables = [Table(facts), Table(scores, header, "Win probability", self._legend())]
        losses = [
            (name, str(score.worst_input))
            for name, score in self.algorithms.items()
            if score.worst_input is not None and name != "optimal"
        ]
        if losses:
            tables.append(Table(losses, title="A worst input of each"))
        if self.branches:
            rows = [(_BRANCHES[n], *_texts(n, each)) for n, each in self._branch_figures().items()]
            header = ("branch, played alone", "worst case", "against", "share of its wins")
            tables.append(Table(rows, header, "The three branches of known-distribution"))
        return tables

    def _sheet(self) -> Sheet:
        keys = ("worst_case", "against", "ratio")
        parts = ("",) if self.trials is None else ("", "_kind", "_low", "_high")
        rows: list[list[Cell]] = []
        for name, figures in self._algorithm_figures().items():
            cells = (each.cells() if each else [None] * 4 for each in figures.values())
            rows.append([name, *(cell for each in cells for cell in each[: len(parts)])])
        return Sheet(["algorithm", *(key + part for key in keys for part in parts)], rows)

    def _paper_sheet(self) -> Sheet:
        """One number in each cell, so an interval takes two columns."""
        title = f"Win probabilities for {self.game}; against {self._opponent()}"
        if self.trials is None:
            header = ["algorithm", "worst case", "against", "ratio to optimum"]
            return Sheet(header, self._sheet().rows, title, self._legend())
        header = [
            "algorithm",
            "worst case, low",
            "high",
            "basis",
            "against it, low",
            "high",
            "basis",
        ]
        rows: list[list[Cell]] = []
        for name, figures in self._algorithm_figures().items():
            worst, against, ratio = figures.values()
            most = rounded_up(ratio.high if ratio else None, 3)
            rows.append([name, *_paper_cells(worst), *_paper_cells(against), most])
        legend = (
            "The worst case, and the win probability against that adversary, each lie between low "
            f"and high: by proof, or with 95% confidence from {counted(self.trials, 'trial')} "
            f"(seed {self.seed}). The ratio divides the worst case by the optimal one."
        )
        return Sheet([*header, "ratio at most"], rows, title, self._with_notes(legend))

    def _opponent(self) -> str:
        return "the solution's adversary" if self.against is None else self.against._as_given()

    def _legend(self) -> str:
        legend = "Every figure is computed exactly, and rounded for print."
        if self.trials is not None:
            legend = (
                "A plain figure is exact, and rounded for print; >= and <= mark proved bounds.\n"
                "A worst case in [ ] is proved to lie there; its worst input gives the upper end.\n"
                f"~ marks an estimate with its 95% interval ({counted(self.trials, 'trial')} for "
                f"each algorithm, seed {self.seed})."
            )
        return self._with_notes(legend)

    def _with_notes(self, legend: str) -> str:
        notes = list(self.notes)
        if self.solution is not None and self.solution.rule is not None:
            notes.append('"optimal" is the short rule of this solution, and the ratios are to it')
        if self.game.target != 2:
            notes.append("known-distribution is defined for target 2 only")
        return "\n".join([legend, *(f"Note: {note}." for note in notes)])


def in_order(scores: Mapping[str, Score]) -> dict[str, Score]:
    """A score for each of NAMES, which is empty where there is none."""
    return {name: scores.get(name, Score()) for name in NAMES}


def _value(figure: Quantity | None) -> Fraction | None:
    return None if figure is None else figure.value


def _both(score: Score) -> Quantities:
    return {key: score.quantity(key) for key in ("worst_case", "against")}


def _paper_cells(figure: Quantity | None) -> list[Cell]:
    if figure is None:
        return [None] * 3
    kind = "95%" if figure.kind == ESTIMATE else "proved"
    return [rounded_down(figure.low, 4), rounded_up(figure.high, 4), kind]


def _texts(name: str, figures: Quantities) -> list[str]:
    pairs = zip(figures.values(), (6, 6, 3), strict=True)
    texts = ["-" if figure is None else figure.text(places) for figure, places in pairs]
    if (worst := figures["worst_case"]) and worst.kind == LOWER_BOUND and name != "optimal":
        texts[0] = interval_text(worst.low, worst.high, 6)
    return texts
