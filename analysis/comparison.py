"""The result of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..discretize import PureInput
from ..discretize.thresholds import StreamInput
from ..game.interfaces import AdversaryStrategy, Game
from ..solvers import Solution
from ..support.numerals import counted, fields_repr, fraction_text, interval_text
from ..support.report import Tabular
from ..views.tables import Cell, Table, rounded_up
from ..views.words.levels import levels_note
from .many_items import ValuedInput, algorithms_for
from .quantity import ESTIMATE, EXACT, LOWER_BOUND, Quantity

OPTIMAL, BEST_RESPONSE, _NOT_OPTIMAL = "optimal", "best-response", "solution"
KNOWN, TUNED = "known-distribution", "known-distribution-tuned"
NAMES = OPTIMAL, BEST_RESPONSE, KNOWN, TUNED, "argue-ordinal", "two-checkpoints", "dynkin", "random"
NO_OPTIMUM = "the game is too large to solve here, so there is no optimum"
_BRANCHES = {
    "checkpoints": "(i) two checkpoints",
    "centre": "(ii) above the centre",
    "candidate": "(iii) above a candidate",
}
_HARD = (
    "An input is hard if each of the L intervals holds a big red. The posterior uses no others,\n"
    "and without them the algorithm plays as if it were told that there are no reds."
)
_OPTIMAL_WIDTH = 1e-3
"""The most that an algorithm may be short of the value, and still be shown as optimal."""
_KEYS, _BRANCH_KEYS = ("worst_case", "against", "ratio"), ("worst_case", "against", "share")


def names_for(game: Game) -> tuple[str, ...]:
    """The algorithms that a comparison lists, in order."""
    if game.picks == 1:
        return NAMES
    return OPTIMAL, BEST_RESPONSE, *algorithms_for(game.picks), "random"


def is_reserved(name: str) -> bool:
    """Whether some comparison has a row of its own by this name."""
    return name in (*NAMES, _NOT_OPTIMAL, *algorithms_for(2)) or name.startswith(f"{KNOWN}, L = ")


@dataclass(frozen=True)
class Score:
    """One algorithm's figures; None where one is undefined or out of reach.

    Attributes:
        worst_case: What it guarantees. In continuous time that is a proved interval, and a
            constructive algorithm wins its upper end on `worst_input`. An estimate with a
            `worst_input` is of the worst that a search has found, so the guarantee may be lower.
        against: What it wins against the distribution.
        ratio: Its worst case over the optimal one.
        share: For a branch, its part of what `known-distribution` wins against the distribution.
    """

    worst_case: Quantity | None = None
    against: Quantity | None = None
    worst_input: PureInput | StreamInput | ValuedInput | None = None
    ratio: Quantity | None = None
    share: Quantity | None = None
    _input_text: str = field(default="", kw_only=True, repr=False)
    """The worst input in words, where its search knows better ones than it does."""

    __repr__ = fields_repr

    @property
    def _is_searched(self) -> bool:
        worst = self.worst_case
        return worst is not None and worst.kind == ESTIMATE and self.worst_input is not None

    def _figures(self, keys: tuple[str, ...] = _KEYS) -> list[Quantity | None]:
        return [getattr(self, key) for key in keys]


@dataclass(frozen=True)
class Lesson:
    """What `known-distribution` could learn from the distribution that it was told.

    Attributes:
        intervals: Its L.
        hard_share: The weight of the inputs that have a big red in each of those intervals.
        can_learn: If not, it plays just as if it were told that there are no reds.
        untold: If it can, what it wins when it is told that instead.
    """

    intervals: int
    hard_share: Fraction
    can_learn: bool
    untold: Quantity | None

    __repr__ = fields_repr

    def to_json(self) -> dict[str, Any]:
        """Its entry under `lessons`."""
        untold = self.untold
        return {
            "intervals": self.intervals,
            "hard_share": float(self.hard_share),
            "can_learn": self.can_learn,
            "untold": untold and {"against": float(untold), "kind": untold.kind, **untold.ends()},
        }

    def __str__(self) -> str:
        share = self.hard_share
        percent = "over 99.9%" if 0.999 < share < 1 else f"{100 * float(share):.3g}%"
        hard = f"{percent} of the distribution is hard" if share else "no input is hard"
        if not self.can_learn:
            cause = ", but with too few elements below the second-best green" * bool(share)
            return f"{hard}{cause}, so it learned nothing"
        return hard + (f"; told no reds instead, it wins {self.untold}" if self.untold else "")


@dataclass(frozen=True)
class Scores:
    """What one way of scoring has found, and why the rest is missing."""

    algorithms: dict[str, Score] = field(default_factory=dict)
    branches: dict[str, Score] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lessons: dict[str, Lesson] = field(default_factory=dict)


def is_optimal(own: Score, value: Quantity) -> bool:
    """Whether the solution's algorithm is proved optimal, to the three places that count."""
    worst = own.worst_case
    return value.is_proved and worst is not None and value.high - worst.low <= _OPTIMAL_WIDTH


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """The algorithms of one game, side by side.

    Attributes:
        game: The game.
        algorithms: The score of each algorithm, by name. The solution's has the key "optimal". In
            tables and pictures it is "solution" unless it is proved to be within 0.001 of that.
            "known-distribution-tuned" has the best L of those tried. A user's rules come last.
        branches: The score of each branch of §4.1, as if it were the whole algorithm.
        solution: The game's solution, or None if it was not solved.
        value: The game's value, as far as the solution and these algorithms bound it, or None.
        against: The user's distribution, or None for the solution's adversary.
        notes: Why figures are missing, and what else a reader must know of them.
        trials, seed: Those of each simulation; None if there was none.
        lessons: For each of the two rows of `known-distribution`, what it could learn.
    """

    game: Game
    algorithms: Mapping[str, Score]
    branches: Mapping[str, Score]
    solution: Solution | None
    value: Quantity | None
    against: AdversaryStrategy | None
    notes: tuple[str, ...]
    trials: int | None = None
    seed: int | None = None
    lessons: Mapping[str, Lesson] = field(default_factory=dict)

    @property
    def hard_share(self) -> Fraction | None:
        """The weight of the hard inputs in what `known-distribution` was told, if it played."""
        return self.lessons[KNOWN].hard_share if KNOWN in self.lessons else None

    def _labelled(self) -> dict[str, Score]:
        """The scores by the names that a reader is shown."""
        is_best = self.value is None or is_optimal(self.algorithms[OPTIMAL], self.value)
        labels = {OPTIMAL: OPTIMAL if is_best else _NOT_OPTIMAL}
        if TUNED in self.lessons:
            labels[TUNED] = f"{KNOWN}, L = {self.lessons[TUNED].intervals}"
        return {
            labels.get(name, name): each
            for name, each in self.algorithms.items()
            if name != TUNED or name in labels
        }

    @property
    def _has_searches(self) -> bool:
        return any(score._is_searched for score in self.algorithms.values())

    def _lesson_lines(self) -> list[str]:
        """One for each number of intervals that has a row."""
        distinct = {each.intervals: each for each in self.lessons.values()}
        return [f"with L = {count}, {each}" for count, each in distinct.items()]

    def _caveats(self) -> list[str]:
        """What a picture or a spreadsheet, which has no room for the notes, must not go without."""
        caveats = ["an estimated worst case was searched for, so the guarantee may be lower"]
        caveats *= self._has_searches
        if KNOWN in self.lessons and not self.lessons[KNOWN].can_learn:
            caveats.append(f"{KNOWN} learned nothing from the distribution that it was told")
        return caveats

    @property
    def _is_exact(self) -> bool:
        figures = (each for score in self.algorithms.values() for each in score._figures())
        return self.trials is None and all(each.kind == EXACT for each in figures if each)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec compare --json` prints."""

        def entry(score: Score, keys: tuple[str, ...]) -> dict[str, Any]:
            figures = dict(zip(keys, score._figures(keys), strict=True))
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

        return {
            "game": self.game.to_json(),
            "algorithms": {name: entry(each, _KEYS) for name, each in self.algorithms.items()},
            "branches": {name: entry(each, _BRANCH_KEYS) for name, each in self.branches.items()},
            "hard_share": None if self.hard_share is None else float(self.hard_share),
            "lessons": {name: each.to_json() for name, each in self.lessons.items()},
            "solution": self.solution and self.solution.to_json(),
            "notes": list(self.notes),
            "trials": self.trials,
            "seed": self.seed,
        }

    def _tables(self) -> list[Table]:
        facts = [("Game", str(self.game))]
        if self.value is not None:
            facts.append(("Value", self.value.interval()))
        facts.append(("Against", self._opponent()))
        header = ("algorithm", "worst case", "against", "ratio to optimum")
        scores = [(name, *_texts(each, _KEYS)) for name, each in self._labelled().items()]
        title = "Win probability" if self.game.picks == 1 else "Value taken / V*"
        tables = [Table(facts), Table(scores, header, title, self._legend())]
        if self.lessons:
            title = f"What {KNOWN} learned from the distribution"
            tables.append(Table([[line] for line in self._lesson_lines()], (), title, _HARD))
        losses = [
            (name, score._input_text or str(score.worst_input))
            for name, score in self._labelled().items()
            if score.worst_input is not None and name not in (OPTIMAL, _NOT_OPTIMAL)
        ]
        if losses:
            title = "A worst input of each" + ", or the worst found" * self._has_searches
            note = levels_note(self.game) * (self.game.picks > 1)
            tables.append(Table(losses, title=title, note=note))
        if self.branches:
            rows = [
                (_BRANCHES[n], *_texts(each, _BRANCH_KEYS)) for n, each in self.branches.items()
            ]
            header = ("branch, played alone", "worst case", "against", "share of its wins")
            tables.append(Table(rows, header, "The three branches of known-distribution"))
        return tables

    def _sheet(self) -> Table:
        parts = ("",) if self._is_exact else ("", "_kind", "_low", "_high")
        rows: list[list[Cell]] = []
        for name, score in self._labelled().items():
            cells = (each.cells() if each else [None] * 4 for each in score._figures())
            rows.append([name, *(cell for each in cells for cell in each[: len(parts)])])
        return Table(rows, ["algorithm", *(key + part for key in _KEYS for part in parts)])

    def _paper_sheet(self) -> Table:
        """One number in each cell, so an interval takes two columns."""
        has_one_pick = self.game.picks == 1
        figures = "Win probabilities" if has_one_pick else "Ratios to V*"
        title = f"{figures} for {self.game}; against {self._opponent()}"
        learned = "".join(f"\nFor {KNOWN} {line}." for line in self._lesson_lines())
        if self._is_exact:
            header = ["algorithm", "worst case", "against", "ratio to optimum"]
            return Table(self._sheet().rows, header, title, self._legend() + learned)
        is_saved = self.value is not None and not self.value.is_proved
        ends, ratio = ("high", "basis"), "ratio at most" + ", as saved" * is_saved
        header = ["algorithm", "worst case, low", *ends, "against it, low", *ends, ratio]
        rows: list[list[Cell]] = []
        for name, score in self._labelled().items():
            most = rounded_up(score.ratio.high if score.ratio else None, 3)
            worst = _paper_cells(score.worst_case, "found, 95%" if score._is_searched else "95%")
            rows.append([name, *worst, *_paper_cells(score.against), most])
        basis = "by proof" + ", or as saved" * is_saved
        if self.trials:
            trials = counted(self.trials, "trial")
            basis += f", or with 95% confidence from {trials} (seed {self.seed})"
        worst_case = "The worst case" + " or the worst found" * self._has_searches
        score_name, last = (
            ("win probability", "ratio") if has_one_pick else ("ratio", "last column")
        )
        legend = (
            f"{worst_case}, and the {score_name} against that adversary, each lie between low "
            f"and high: {basis}. The {last} divides the worst case by the optimal one."
        )
        return Table(rows, header, title, self._with_notes(legend) + learned)

    def _opponent(self) -> str:
        return "the solution's adversary" if self.against is None else self.against._as_given()

    def _legend(self) -> str:
        if self._is_exact:
            return self._with_notes("Every figure is computed exactly, and rounded for print.")
        legend = "A plain figure is exact, and rounded for print; >= and <= mark proved bounds."
        if self.value is not None and not self.value.is_proved:
            legend += "\nA figure marked as saved is not proved, whatever its form."
        if any(map(_is_enclosed, [*self.algorithms.values(), *self.branches.values()])):
            legend += (
                "\nA worst case in [ ] is proved to lie there; its worst input gives the upper end."
            )
        if self.trials is not None:
            legend += (
                f"\n~ marks an estimate with its 95% interval ({counted(self.trials, 'trial')} for "
                f"each algorithm, seed {self.seed})."
            )
        if self._has_searches and self.game.picks == 1:
            legend += "\nA worst case with ~ is the worst found, so the guarantee may be lower."
        return self._with_notes(legend)

    def _with_notes(self, legend: str) -> str:
        return "\n".join([legend, *(f"Note: {note}." for note in self.notes)])


def _paper_cells(figure: Quantity | None, estimated: str = "95%") -> list[Cell]:
    return [None] * 3 if figure is None else figure.paper_cells(estimated)


def _is_enclosed(score: Score) -> bool:
    worst = score.worst_case
    return worst is not None and worst.kind == LOWER_BOUND and score.worst_input is not None


def _texts(score: Score, keys: tuple[str, ...]) -> list[str]:
    pairs = zip(score._figures(keys), (6, 6, 3), strict=True)
    texts = ["-" if figure is None else figure.text(places) for figure, places in pairs]
    if (worst := score.worst_case) and _is_enclosed(score):
        texts[0] = interval_text(worst.low, worst.high, 6)
    return texts
