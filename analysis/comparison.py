"""The result of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..discretize import Distribution, FiniteGame, PureInput
from ..solvers import Solution
from ..support.numerals import counted, fraction_text, interval_text, rounded_text
from ..support.report import Report, Table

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


@dataclass(frozen=True)
class Score:
    """One algorithm's exact figures; None where one is undefined or the game is too large."""

    worst_case: Fraction | None = None
    against: Fraction | None = None
    worst_input: PureInput | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Report):
    """The algorithms of one game, side by side.

    Attributes:
        game: The game.
        algorithms: The score of each algorithm, by name.
        branches: The score of each branch of §4.1, as if it were the whole algorithm.
        solution: The solution behind "optimal", or None if the game was not solved.
        against: The user's distribution, or None for the solution's adversary.
        notes: Why figures are missing.
    """

    game: FiniteGame
    algorithms: Mapping[str, Score]
    branches: Mapping[str, Score]
    solution: Solution | None
    against: Distribution | None
    notes: tuple[str, ...]

    def ratio(self, name: str) -> Fraction | None:
        """An algorithm's worst case over the optimal algorithm's."""
        own, best = self.algorithms[name].worst_case, self.algorithms["optimal"].worst_case
        return own / best if own is not None and best else None

    def share(self, branch: str) -> Fraction | None:
        """A branch's part of what `known-distribution` wins against the distribution."""
        own, whole = self.branches[branch].against, self.algorithms["known-distribution"].against
        return own / len(self.branches) / whole if own is not None and whole else None

    def to_json(self) -> dict[str, Any]:
        """What `byzsec compare --json` prints."""

        def entry(score: Score, **more: Fraction | None) -> dict[str, Any]:
            figures = {"worst_case": score.worst_case, "against": score.against, **more}
            known = {key: value for key, value in figures.items() if value is not None}
            return {key: float(known[key]) if key in known else None for key in figures} | {
                "worst_input": score.worst_input and score.worst_input.to_json(),
                "fractions": {key: fraction_text(value) for key, value in known.items()},
            }

        return {
            "game": self.game.to_json(),
            "algorithms": {n: entry(s, ratio=self.ratio(n)) for n, s in self.algorithms.items()},
            "branches": {n: entry(s, share=self.share(n)) for n, s in self.branches.items()},
            "solution": self.solution and self.solution.to_json(),
            "notes": list(self.notes),
        }

    def _tables(self) -> list[Table]:
        facts = [("Game", str(self.game))]
        if self.solution is not None:
            interval = interval_text(self.solution.lower, self.solution.upper)
            facts.append(("Value", f"in {interval} (proved bounds)"))
        given = self.against and f"the given distribution of {counted(len(self.against), 'input')}"
        facts.append(("Against", given or "the solution's adversary"))
        scores = [
            (name, _cell(score.worst_case), _cell(score.against), _cell(self.ratio(name), 3))
            for name, score in self.algorithms.items()
        ]
        notes = ["Every figure is computed exactly, and rounded for print.", *self._missing()]
        header = ("algorithm", "worst case", "against", "ratio to optimum")
        tables = [Table(facts), Table(scores, header, "Win probability", "\n".join(notes))]
        losses = [
            (name, str(score.worst_input))
            for name, score in self.algorithms.items()
            if score.worst_input is not None and name != "optimal"
        ]
        if losses:
            tables.append(Table(losses, title="A worst input of each"))
        if self.branches:
            rows = [
                (_BRANCHES[name], _cell(s.worst_case), _cell(s.against), _cell(self.share(name), 3))
                for name, s in self.branches.items()
            ]
            header = ("branch, played alone", "worst case", "against", "share of its wins")
            tables.append(Table(rows, header, "The three branches of known-distribution"))
        return tables

    def _missing(self) -> list[str]:
        notes = list(self.notes)
        if self.game.target == 1:
            notes.append("known-distribution is defined for target 2 only")
        return [f"Note: {note}." for note in notes]


def _cell(figure: Fraction | None, places: int = 6) -> str:
    return "-" if figure is None else rounded_text(figure, places)
