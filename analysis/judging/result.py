"""The result of `evaluate` in continuous time."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...discretize import ContinuousGame
from ...game import Instance
from ...game.thresholds.rule import StreamInput
from ...solvers import ContinuousSolution, Solution
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import counted, decimal_below, float_above, float_below, interval_text
from ...support.report import Report, Table
from ..quantity import ESTIMATE, LOWER_BOUND, Quantity
from .pickers import Picker
from .timed_input import TimedReds


@dataclass(frozen=True)
class Finding:
    """What a search has found, and what a picture of it needs."""

    reds: TimedReds
    wins: Quantity
    instance: Instance
    inputs: int
    streams: int
    """How many streams it played, which tells how many a picture can afford."""
    picker: Picker
    jumps: tuple[tuple[float, float], ...] = ()
    """The two sides of each of the rule's fixed jumps, from the largest jump down."""
    sides: tuple[tuple[float, float], ...] = ()
    """Those of any jump that was seen."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class ContinuousEvaluation(Report):
    """How well a rule does in continuous time. A search proves nothing: a worse input may exist.

    Attributes:
        game: The game.
        worst_case: The rule's win probability on `worst_input`, estimated on fresh samples.
        low, high: The 95% interval of that estimate.
        worst_input: The worst that was found.
        instance: That input with values, as `simulate` takes it.
        lower: A proved guarantee: of the rule rounded to knots, or of a saved continuous-time
            algorithm as it stands. None if there is no proof.
        proved: The solution that holds that algorithm, or None.
        solution: The optimum that it is measured against; None if the game is too large to solve.
        notes: Why figures are missing, and what else a reader must know of them.
        seed: It repeats the search, unless the clock has cut that short.
    """

    game: ContinuousGame
    proved: Solution | None
    solution: Solution | None
    notes: tuple[str, ...]
    seed: int
    _finding: Finding = field(kw_only=True)
    _is_rounded: bool = field(kw_only=True)

    @property
    def worst_case(self) -> float:
        return float(self._wins.value)

    @property
    def low(self) -> float:
        return float_below(self._wins.low)

    @property
    def high(self) -> float:
        return float_above(self._wins.high)

    @property
    def _wins(self) -> Quantity:
        """A proof about the rule itself goes before an estimate."""
        found = self._finding.wins
        least = Fraction(0 if self._is_rounded else self.lower or 0)
        value, low, high = (max(each, least) for each in (found.value, found.low, found.high))
        return Quantity(value, ESTIMATE, low, high)

    @property
    def worst_input(self) -> StreamInput:
        return self._finding.reds.as_input()

    @property
    def instance(self) -> Instance:
        return self._finding.instance

    @property
    def lower(self) -> float | None:
        return None if self.proved is None else self.proved.lower

    @property
    def optimum(self) -> tuple[float, float] | None:
        """Proved bounds on the game's value."""
        if self.solution is None:
            return None
        return max(self.solution.lower, self.lower or 0.0), self.solution.upper

    @property
    def distance(self) -> tuple[float, float] | None:
        """The optimum's interval minus the estimate's. A worse input would raise both ends."""
        if self.optimum is None:
            return None
        lower, upper = map(Fraction, self.optimum)
        least, most = lower - self._wins.high, upper - self._wins.low
        return max(float_below(least), 0.0), max(float_above(most), 0.0)

    def save(self, path: FilePath) -> None:
        """Write the algorithm that `lower` is proved for, as a solution that `verify` accepts."""
        if self.proved is None:
            raise InputError(f"there is no proved rule to save to {path}; the notes say why")
        self.proved.save(path)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec evaluate --continuous --json` prints."""

        def ends(pair: tuple[float, float] | None) -> dict[str, float] | None:
            return None if pair is None else {"lower": pair[0], "upper": pair[1]}

        figures = {"worst_case": self.worst_case, "lower": self.lower, "distance": self.distance}
        kinds = {"worst_case": ESTIMATE, "lower": LOWER_BOUND, "distance": ESTIMATE}
        return {
            "worst_case": self.worst_case,
            "low": self.low,
            "high": self.high,
            "worst_input": self.worst_input.to_json(),
            "lower": self.lower,
            "rounded": self._is_rounded,
            "optimum": ends(self.optimum),
            "distance": ends(self.distance),
            "kinds": {key: kind for key, kind in kinds.items() if figures[key] is not None},
            "inputs": self._finding.inputs,
            "notes": list(self.notes),
            "seed": self.seed,
            "game": self.game.to_json(),
        }

    def _tables(self) -> list[Table]:
        interval = interval_text(self.low, self.high, 4)
        facts = [
            ("Game", str(self.game)),
            ("Worst found", f"{self.worst_case:.4f}, 95% interval {interval} (an estimate)"),
            ("Worst input", self._finding.reds.text(self._finding.sides)),
        ]
        if self.optimum is not None and self.distance is not None:
            facts.append(("Optimum", f"in {interval_text(*self.optimum, 4)} (proved bounds)"))
            distance = interval_text(*self.distance, 4)
            facts.append(("Distance", f"in {distance} (the optimum minus the worst found)"))
        if self.proved is not None:
            name = "Rounded rule" if self._is_rounded else "Guarantee"
            least = decimal_below(self.proved.lower, 4)
            facts.append((name, f"wins at least {least} on every input (proved)"))
        return [Table(facts), Table([], note="\n".join(self._explanation()))]

    def _explanation(self) -> list[str]:
        lines = [
            f"The worst found is the rule's own win probability on the worst of "
            f"{counted(self._finding.inputs, 'input')} tried,",
            f"from fresh samples (seed {self.seed})."
            + " A worse input may exist." * bool(self.game.reds[-1]),
        ]
        if self._is_rounded and isinstance(self.proved, ContinuousSolution):
            knots = counted(self.proved.algorithm.knots.cells + 1, "knot")
            lines.append(
                f"The rounded rule is another algorithm: it moves each time to one of {knots}, and "
                "takes the last\nelement if it has none. The proof is about that algorithm alone."
            )
        return [*lines, *(f"Note: {note}." for note in self.notes)]
