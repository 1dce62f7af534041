"""The result of solving a game."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...discretize import Distribution, FiniteGame, Strategy
from ...discretize.arrays import Numbers
from ...discretize.inputs import input_table
from ...discretize.strategies.rules import describe_rules
from ...support.files import FilePath
from ...support.numerals import fraction_text, interval_text, short_fraction
from ...support.report import Report, Table
from .writing import write_solution

STATUSES = {
    "optimal": "optimal",
    "gap_reached": "gap reached",
    "games_solved": "both games solved; only finer cells would narrow it",
    "time_limit": "stopped by the time limit",
    "interrupted": "interrupted",
}
_INPUTS_IN_SUMMARY = 5


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Report):
    """Both players' strategies, and the bounds that they prove.

    Attributes:
        game: The game.
        algorithm: It wins at least `lower` on every pure input.
        lower: A proved lower bound on the value, rounded down.
        upper: A proved upper bound, rounded up: no algorithm wins more against `adversary`.
        exact: The value, if both strategies are rational and prove the same bound; else None.
        status: "optimal" (upper − lower ≤ 1e-9), "gap_reached", "time_limit" or "interrupted"; in
            continuous time also "games_solved", if the cells allow no narrower interval.
        method: "normal-form", "sequence-form", "large-game" or "shifted-grid".
        seconds: The time spent on building and solving.
    """

    game: FiniteGame
    algorithm: Strategy
    lower: float
    upper: float
    exact: Fraction | None
    status: str
    method: str
    seconds: float
    _weights: Numbers = field(kw_only=True)
    _rule: dict[str, Any] | None = field(default=None, kw_only=True)
    """The short rule that `algorithm` tabulates, as its file has it, if there is one."""

    @property
    def value(self) -> float:
        """The exact value as a float, or else the middle of the proved interval."""
        return (self.lower + self.upper) / 2 if self.exact is None else float(self.exact)

    @cached_property
    def adversary(self) -> Distribution:
        """The mixture of pure inputs that holds every algorithm to `upper`."""
        inputs, used = input_table(self.game), np.flatnonzero(self._weights).tolist()
        weighted = zip(map(inputs.input_at, used), self._weights[used], strict=True)
        return Distribution(weighted, n=self.game.n, slots=self.game.slots)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec solve --json` prints."""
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

    def save(self, path: FilePath) -> None:
        """Write the solution file, whole or not at all."""
        write_solution(path, self.to_json(), self.algorithm, self._weights, rule=self._rule)

    def _tables(self) -> list[Table]:
        return [Table(self._facts()), describe_rules(self.algorithm), self._heaviest_inputs()]

    def _facts(self) -> list[tuple[str, str]]:
        interval = interval_text(self.lower, self.upper, 12)
        value = f"in {interval} (proved bounds)"
        if self.exact is not None:
            value = f"{short_fraction(self.exact)} (exact), in {interval}"
        return [
            ("Game", str(self.game)),
            ("Value", value),
            ("Status", f"{STATUSES[self.status]}; {self.method}, {self.seconds:.2f} s"),
        ]

    def _heaviest_inputs(self) -> Table:
        weights, inputs = self._weights.astype(float), input_table(self.game)
        used = int(np.count_nonzero(weights))
        heaviest = np.argsort(-weights, kind="stable")[: min(used, _INPUTS_IN_SUMMARY)].tolist()
        rows = [(f"{weights[number]:.4f}", str(inputs.input_at(number))) for number in heaviest]
        if used > len(rows):
            rest = np.delete(weights, heaviest).sum()
            rows.append((f"{rest:.4f}", f"the other {used - len(rows):,}, together"))
        return Table(rows, title=f"The adversary's {used:,} inputs (weights rounded)")
