"""The result of `evaluate`."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..discretize import PureInput
from ..discretize.thresholds import StreamInput
from ..game import Instance
from ..game.interfaces import Game
from ..solvers import Solution
from ..solvers.output_file import OutputFile
from ..support.errors import InputError
from ..support.files import FilePath
from ..support.numerals import decimal_below, fraction_text, interval_text, rounded_text
from ..support.report import Tabular
from ..views.tables import Cell, Table
from ..views.words.levels import levels_note
from .judging.finding import Finding
from .optimum import bounds_of
from .quantity import AS_SAVED, ESTIMATE, EXACT, LOWER_BOUND, UPPER_BOUND, Quantity


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Tabular):
    """How well a rule does. On a grid every input is tried; a search may miss the worst.

    With several picks, what it wins is its ratio to V*, and each input has its `level`.

    Attributes:
        game: The game.
        worst_inputs: Up to four leaks of different kinds, the worst first, each with what it wins
            there: exactly on a grid, and in continuous time estimated on fresh samples. No two
            have a red of the same rank within 0.2 of the same time.
        solution: The optimum that it is measured against.
        lower: A proved guarantee, or None. If `is_rounded`, it is that of the rule rounded to
            knots, and else the rule's own.
        proved: The solution that `save` writes, whose algorithm has that guarantee, or None.
        notes: Why figures are missing, and what else a reader must know of them.
        seed: It repeats a search, unless the clock has cut that short.
    """

    game: Game
    worst_inputs: tuple[tuple[PureInput | StreamInput, Quantity], ...]
    solution: Solution
    lower: float | None
    is_rounded: bool = False
    proved: Solution | None = None
    notes: tuple[str, ...] = ()
    seed: int | None = None
    _basis: str = field(kw_only=True)
    """What the figures rest on, in words."""
    _words: tuple[str, ...] = field(kw_only=True)
    """Each of `worst_inputs` in words."""
    _finding: Finding | None = field(default=None, kw_only=True)

    @property
    def worst_input(self) -> PureInput | StreamInput:
        """The worst found. On a grid it is, of the worst, the first with the fewest reds."""
        return self.worst_inputs[0][0]

    @property
    def worst_case(self) -> Quantity:
        """What the rule wins on `worst_input`."""
        return self.worst_inputs[0][1]

    @property
    def instance(self) -> Instance | None:
        """In continuous time, that input with values, as `simulate` takes it."""
        return None if self._finding is None else self._finding.instance

    @property
    def optimum(self) -> Quantity:
        """Bounds on the game's value, which are proved if those of `solution` are."""
        if not (bounds := bounds_of(self.solution)).is_proved:
            return bounds
        return Quantity.between(max(bounds.low, Fraction(self.lower or 0)), bounds.high)

    @property
    def distance(self) -> Quantity | None:
        """The optimum minus `worst_case`. None also where that is clearly under 0."""
        best, own = self.optimum, self.worst_case
        if own.low > best.high:
            return None
        low, high = max(best.low - own.high, Fraction()), best.high - own.low
        if not best.is_proved:
            return Quantity(high, AS_SAVED, low, high)
        if own.kind == EXACT:
            return Quantity(high, UPPER_BOUND, low, high)
        middle = (best.low + best.high) / 2 - own.value
        return Quantity(max(middle, low), ESTIMATE, low, high)

    def save(self, path: FilePath) -> None:
        """Write the algorithm that `lower` is proved for, as a solution that `verify` accepts."""
        self.game._check_one_pick("saving a rounded rule")
        if self.proved is None:
            raise InputError(
                f"there is no proved rule to save to {path}; it takes a function or a table, in "
                "continuous time"
            )
        OutputFile(path).finish(self.proved)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec evaluate --json` prints."""

        def ends(figure: Quantity | None) -> dict[str, float] | None:
            if figure is None:
                return None
            return dict(zip(("lower", "upper"), figure.ends().values(), strict=True))

        level = {"level": 1} if self.game.picks > 1 else {}  # An input leaves out the first.
        inputs = [(level | each.to_json(), wins) for each, wins in self.worst_inputs]
        worst, optimum, distance = self.worst_case, self.optimum, self.distance
        kinds = {
            "worst_case": worst.kind,
            "lower": None if self.lower is None else LOWER_BOUND,
            "optimum": None if optimum.is_proved else optimum.kind,
            "distance": distance and distance.kind,
        }
        return {
            "worst_case": float(worst),
            **worst.ends(),
            "exact": fraction_text(worst.value) if worst.kind == EXACT else None,
            "worst_input": inputs[0][0],
            "worst_inputs": [{**each, "wins": float(wins), **wins.ends()} for each, wins in inputs],
            "lower": self.lower,
            "rounded": self.is_rounded,
            "optimum": ends(optimum),
            "distance": ends(distance),
            "kinds": {key: kind for key, kind in kinds.items() if kind is not None},
            "inputs": self._finding and self._finding.inputs,
            "notes": list(self.notes),
            "seed": self.seed,
            "game": self.game.to_json(),
        }

    def _tables(self) -> list[Table]:
        worst, facts = self.worst_case, [("Game", str(self.game))]
        if self._finding is None:
            facts.append(("Guarantee", f"{rounded_text(worst.value, 10)}, computed exactly"))
            facts += self._beside_optimum(10, "proved bounds")
        else:
            interval = interval_text(worst.low, worst.high, 4)
            estimate = f"{float(worst):.4f}, 95% interval {interval} (an estimate)"
            facts += [("Worst found", estimate), ("Worst input", self._words[0])]
            facts += self._beside_optimum(4, "the optimum minus the worst found")
            if self.lower is not None:
                name = "Rounded rule" if self.is_rounded else "Guarantee"
                least = decimal_below(self.lower, 4)
                facts.append((name, f"wins at least {least} on every input (proved)"))
        if self._finding is not None and len(self._words) == 1:
            return [Table(facts), Table([], note=self._note())]
        rows = [(wins.text(), words) for words, wins in self._leaks()]
        header = "wins" if self.game.picks == 1 else "ratio", "input"
        return [
            Table(facts),
            Table(rows, header, "Its worst inputs, one of each kind", self._note()),
        ]

    def _sheet(self) -> Table:
        rows = [[name, *figure.cells(), words] for name, figure, words in self._figures()]
        return Table(rows, ("figure", "value", "kind", "low", "high", "input"))

    def _paper_sheet(self) -> Table:
        rows: list[list[Cell]] = [
            [name, *figure.paper_cells(), words] for name, figure, words in self._figures()
        ]
        measure = "Win probability" if self.game.picks == 1 else "Ratio to V*"
        header = "figure", "low", "high", "basis", "input"
        return Table(rows, header, f"{measure} of the rule for {self.game}", self._note())

    def _figures(self) -> list[tuple[str, Quantity, str | None]]:
        """Each with its name, and its input if it has one."""
        (words, worst), *others = self._leaks()
        first = "worst case" if self._finding is None else "worst found"
        lower = None
        if self._finding is not None and self.lower is not None:
            lower = Quantity.between(Fraction(self.lower), Fraction(1))
        rest = {
            "rounded rule's guarantee" if self.is_rounded else "guarantee": lower,
            "optimum": self.optimum,
            "distance": self.distance,
        }
        return [
            (first, worst, words),
            *(("other leak", wins, text) for text, wins in others),
            *((name, figure, None) for name, figure in rest.items() if figure is not None),
        ]

    def _leaks(self) -> list[tuple[str, Quantity]]:
        return [
            (text, wins) for text, (_, wins) in zip(self._words, self.worst_inputs, strict=True)
        ]

    def _note(self) -> str:
        lines = [self._basis, *(f"Note: {note}." for note in self.notes)]
        return "\n".join(lines + ([levels_note(self.game)] if self.game.picks > 1 else []))

    def _beside_optimum(self, places: int, meaning: str) -> list[tuple[str, str]]:
        best = self.optimum
        cause = "the search has failed" if best.is_proved else "this is over the bounds as saved"
        gap = self.distance
        distance = f"unknown, as {cause}" if gap is None else gap.interval(places, meaning)
        return [("Optimum", best.interval(places)), ("Distance", distance)]
