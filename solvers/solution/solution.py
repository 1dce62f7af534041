"""What is asked of a run, and its result, whatever the kind of game."""

from abc import abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal, get_args

import numpy as np

from ...discretize import ShortRule
from ...game.interfaces import AdversaryStrategy, AlgorithmStrategy, Exhibit, Game, Reds
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import float_above, fraction_text, interval_text, short_fraction
from ...support.report import Table
from ...support.sheets import Sheet, Tabular
from ...views.plots.figures import Figure
from ...views.view import Saved, View, ViewOptions, dumped, printed
from ..proof.claim import Proved

Status = Literal["optimal", "gap_reached", "games_solved", "time_limit", "interrupted"]
MethodUsed = Literal[
    "normal-form", "sequence-form", "large-game", "shifted-grid", "few-reds", "simplify"
]

STATUSES: dict[Status, str] = {
    "optimal": "optimal",
    "gap_reached": "gap reached",
    "games_solved": "both games solved; only finer cells would narrow it",
    "time_limit": "stopped by the time limit",
    "interrupted": "interrupted",
}
_DRAWN_INPUTS = 2000


Method = Literal["auto", "normal-form", "sequence-form", "large-game", "few-reds"]


def check_method(method: str) -> None:
    """Refuse a word that names no method."""
    if method not in (methods := get_args(Method)):
        raise InputError(f"the method must be one of {', '.join(methods)}, not {method!r:.40}")


@dataclass(frozen=True)
class SolveOptions:
    """As `solve` documents them. `is_timed` says that a time limit will end the run."""

    method: Method = "auto"
    exact: bool = False
    gap: float | None = None
    cells: int | None = None
    grading: float | None = None
    is_timed: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabular, Saved):
    """Both players' strategies, and the bounds that they prove.

    Attributes:
        game: The game.
        algorithm: It wins at least `lower` on every input.
        lower: A proved lower bound on the value, rounded down.
        upper: A proved upper bound, rounded up: no algorithm wins more against `adversary`.
        exact: The value, if both strategies are rational and prove the same bound; else None.
        status: "optimal" (upper − lower ≤ 1e-9), "gap_reached", "time_limit" or "interrupted"; in
            continuous time also "games_solved", if the cells allow no narrower interval.
        method: "normal-form", "sequence-form", "large-game", "shifted-grid", "few-reds" or
            "simplify".
        seconds: The time spent on building and solving.
    """

    game: Game
    algorithm: AlgorithmStrategy
    lower: float
    upper: float
    exact: Fraction | None
    status: Status
    method: MethodUsed
    seconds: float
    _adversary_fields: ClassVar[tuple[str, ...]] = ()
    """The fields of a subclass that hold the adversary."""

    @property
    def value(self) -> float:
        """The exact value as a float, or else the middle of the proved interval."""
        return (self.lower + self.upper) / 2 if self.exact is None else float(self.exact)

    @property
    @abstractmethod
    def adversary(self) -> AdversaryStrategy:
        """The law of the reds that holds every algorithm to `upper`."""

    @property
    def rule(self) -> ShortRule | None:
        """The short rule from `simplify`, if `algorithm` is exactly the table of one."""
        return None

    @property
    def loss(self) -> float:
        """At most how much more the best algorithm guarantees: upper − lower, rounded up."""
        return float_above(Fraction(self.upper) - Fraction(self.lower))

    def to_json(self) -> dict[str, Any]:
        """What `byzsec solve --json` prints, or `byzsec simplify --json`."""
        return {
            "value": self.value,
            "lower": self.lower,
            "upper": self.upper,
            "exact": None if self.exact is None else fraction_text(self.exact),
            "status": self.status,
            "method": self.method,
            "seconds": self.seconds,
            "game": self.game.to_json(),
        }

    @abstractmethod
    def save(self, path: FilePath) -> None:
        """Write the solution file, whole or not at all."""

    @abstractmethod
    def _proved(self) -> Proved:
        """What a verifier makes of the two strategies, whatever `lower` and `upper` say."""

    def _proved_to_claim(self) -> Proved:
        """The same, as bounds that the verifier accepts on any processor."""
        return self._proved()

    def _size(self) -> int:
        """About how many numbers that verifier must go through."""
        return 0

    @abstractmethod
    def _meets(self, options: SolveOptions) -> bool:
        """Whether solving with these options would have nothing to add."""

    @abstractmethod
    def _adversary_summary(self) -> Table: ...

    @abstractmethod
    def _plot_algorithm(self) -> Figure: ...

    @abstractmethod
    def _plot_adversary(self) -> Figure: ...

    def _view(self, options: ViewOptions) -> View:
        def with_rules() -> dict[str, Any]:
            return {"rules": [line for (line,) in self.algorithm._summary().rows], **self.to_json()}

        if options.name != "rules":
            raise InputError(f"this solution ({self.game}) cannot be shown --as {options.name}")
        return View(printed(lambda: self), dumped(with_rules), self._sheet, self._plot_algorithm)

    def _exhibit(self) -> Exhibit:
        game, grid = self.game, self.game.to_json()

        def inputs() -> list[Reds]:
            # The reds of an endless stream are the same at every length.
            sampler = self.adversary._sampler(
                game.reds[-1] + game.target if game.is_endless else None
            )
            random = np.random.default_rng(0)
            return [sampler._reds(random) for _ in range(_DRAWN_INPUTS)]

        # In continuous time a red can imitate a green, so fewer reds are covered too.
        reds = game.reds if grid["slots"] else tuple(range(game.reds[-1] + 1))
        claim = game.n, reds, game.target, self.lower, self.upper
        return Exhibit(
            self.algorithm, str(game), *claim, inputs, grid["slots"], grid["ties"] == "lose"
        )

    def _tables(self) -> list[Table]:
        return [Table(self._facts()), self.algorithm._summary(), self._adversary_summary()]

    def _sheet(self) -> Sheet:
        summary = self.algorithm._summary()
        rows = [line.split(": ", 1) for (line,) in summary.rows]
        return Sheet(("situation", "action"), rows, f"The algorithm ({self.game})", summary.note)

    def _facts(self) -> list[tuple[str, str]]:
        interval = interval_text(self.lower, self.upper, 12)
        value = f"in {interval} (proved bounds)"
        if self.exact is not None:
            value = f"in {interval}, and {short_fraction(self.exact)} (exact)"
        return [
            ("Game", str(self.game)),
            ("Value", value),
            ("Status", f"{STATUSES[self.status]}; {self.method}, {self.seconds:.2f} s"),
        ]
