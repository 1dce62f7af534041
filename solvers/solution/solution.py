"""The result of solving a game."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...discretize import Distribution, FiniteGame, Strategy
from ...discretize.arrays import Numbers
from ...discretize.finite.tables import input_table
from ...discretize.short_rules.short_rule import ShortRule, rule_of
from ...support.files import FilePath
from ...support.numerals import (
    counted,
    decimal_above,
    decimal_below,
    float_above,
    fraction_text,
    interval_text,
    short_fraction,
)
from ...support.report import Table
from ...support.sheets import Sheet, Tabular
from ...views.rule_text import MEMORY_TEXTS, rule_sheet, rule_tables
from ...views.summary import describe_rules
from ..finite.adversary_view import describe_inputs
from .writing import write_solution

STATUSES = {
    "optimal": "optimal",
    "gap_reached": "gap reached",
    "games_solved": "both games solved; only finer cells would narrow it",
    "time_limit": "stopped by the time limit",
    "interrupted": "interrupted",
}
_FALSE_RULE = 'The "rule" in the file does not match its table. It is not proved, and not shown.'


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabular):
    """Both players' strategies, and the bounds that they prove.

    Attributes:
        game: The game.
        algorithm: It wins at least `lower` on every pure input.
        lower: A proved lower bound on the value, rounded down.
        upper: A proved upper bound, rounded up: no algorithm wins more against `adversary`.
        exact: The value, if both strategies are rational and prove the same bound; else None.
        status: "optimal" (upper − lower ≤ 1e-9), "gap_reached", "time_limit" or "interrupted"; in
            continuous time also "games_solved", if the cells allow no narrower interval.
        method: "normal-form", "sequence-form", "large-game", "shifted-grid" or "simplify".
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

    @cached_property
    def rule(self) -> ShortRule | None:
        """The short rule from `simplify`, if `algorithm` is exactly the table of one."""
        return None if self._rule is None else rule_of(self.algorithm, self._rule)

    @property
    def loss(self) -> float:
        """At most how much more the best algorithm guarantees: upper − lower, rounded up."""
        return float_above(Fraction(self.upper) - Fraction(self.lower))

    def to_json(self) -> dict[str, Any]:
        """What `byzsec solve --json` prints, or `byzsec simplify --json`."""
        facts = {
            "value": self.value,
            "lower": self.lower,
            "upper": self.upper,
            "exact": None if self.exact is None else fraction_text(self.exact),
            "status": self.status,
            "method": self.method,
            "seconds": self.seconds,
            "game": self.game.to_json(),
        }
        if self.rule is not None:
            facts |= {"loss": self.loss, "numbers": self.rule.numbers, "rule": self.rule.to_json()}
        return facts

    def save(self, path: FilePath) -> None:
        """Write the solution file, whole or not at all."""
        write_solution(path, self.to_json(), self.algorithm, self._weights, rule=self._rule)

    def _tables(self) -> list[Table]:
        if self.rule is not None:
            return [Table(self._rule_facts(self.rule)), *rule_tables(self.rule)]
        facts = Table(self._facts(), note=_FALSE_RULE * (self._rule is not None))
        return [facts, describe_rules(self.algorithm), self._adversary_summary()]

    def _sheet(self) -> Sheet:
        if self.rule is not None:
            claim = f"It wins with probability at least {decimal_below(self.lower, 6)} (proved)."
            return rule_sheet(self.rule, claim)
        summary = describe_rules(self.algorithm)
        rows = [line.split(": ", 1) for (line,) in summary.rows]
        return Sheet(("situation", "action"), rows, f"The algorithm ({self.game})", summary.note)

    def _rule_facts(self, rule: ShortRule) -> list[tuple[str, str]]:
        lower, upper = decimal_below(self.lower, 6), decimal_above(self.upper, 6)
        knots = counted(len(rule.knots) - 2, "inner knot")
        found = "the best found" + " before the time limit" * (self.status == "time_limit")
        return [
            ("Game", str(self.game)),
            ("Rule", f"{MEMORY_TEXTS[rule.remember]}; {found}, so a better one may exist"),
            ("Numbers", f"{rule.numbers:,}, with the {knots}; a constant row counts once"),
            ("Guarantee", f"at least {lower} (proved, for exactly this rule)"),
            ("Loss", f"at most {decimal_above(self.loss, 6)}, as none guarantees over {upper}"),
        ]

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

    def _adversary_summary(self) -> Table:
        return describe_inputs(self.game, self._weights)
