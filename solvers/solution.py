"""The result of a run, whatever the game and the methods."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, Literal

from typing_extensions import TypeVar

from ..discretize.short_rules import AnyRule, rule_of
from ..files.solution_file import write_solution
from ..files.strategy_types import with_no_reds
from ..game.certificates import (
    Certificate,
    Certificates,
    LowerCertificate,
    UpperCertificate,
    check_holding,
)
from ..game.interfaces import AlgorithmStrategy, Game, SolvedAdversary
from ..proof.claim import frontier_gap
from ..support.files import FilePath
from ..support.numerals import float_above, float_below, fraction_text
from ..support.report import Tabular, views_of

Game_co = TypeVar("Game_co", bound=Game, covariant=True, default=Game)
AnyGame = TypeVar("AnyGame", bound=Game)
Status = Literal["optimal", "gap_reached", "games_solved", "time_limit", "interrupted"]

OPTIMAL_GAP = 1e-9
TRADEOFF = "tradeoff"
"""The method of a point of a trade-off."""


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabular, Generic[Game_co]):
    """A game, and the best certificate on each side of its value. Their methods may differ.

    Attributes:
        status: "optimal" (upper − lower ≤ 1e-9), "gap_reached", "time_limit", "interrupted", or
            "games_solved" if the method had nothing more to try.
        seconds: The time spent on building and solving, with that of a start of the same game.
    """

    game: Game_co
    lower_certificate: LowerCertificate
    upper_certificate: UpperCertificate
    status: Status
    seconds: float

    def __post_init__(self) -> None:
        check_holding(self.game, self.algorithm, self.adversary)

    @property
    def certificates(self) -> Certificates:
        return self.lower_certificate, self.upper_certificate

    @property
    def algorithm(self) -> AlgorithmStrategy:
        """It wins at least `lower` on every input. Its class depends on the method."""
        return self.lower_certificate.strategy

    @property
    def adversary(self) -> SolvedAdversary:
        """The law of the reds that holds every algorithm to `upper`: a `Distribution` on a grid."""
        return self.upper_certificate.strategy

    @property
    def lower(self) -> float:
        """A lower bound on the value, rounded down."""
        return float_below(self.lower_certificate.bound)

    @property
    def upper(self) -> float:
        """An upper bound on the value, rounded up."""
        return float_above(self.upper_certificate.bound)

    @property
    def consistency(self) -> float | None:
        """A lower bound on what `algorithm` wins with no reds. None with several picks.

        It is worked out from the algorithm, whatever a file states.
        """
        return float_below(self._with_no_reds.bound) if self.game.picks == 1 else None

    @cached_property
    def _with_no_reds(self) -> LowerCertificate:
        return with_no_reds(self.lower_certificate)

    @property
    def frontier_gap(self) -> float:
        """No algorithm beats both `lower` and `consistency` by more. It needs one pick."""
        self.game._check_one_pick("a gap to the frontier")
        figures = Fraction(self.lower), Fraction(self.consistency or 0)
        return float_above(frontier_gap(Fraction(self.upper), self.adversary.floor, *figures))

    @property
    def _is_on_a_frontier(self) -> bool:
        return self.method == TRADEOFF and self.game.picks == 1

    @property
    def is_checked(self) -> bool:
        """Whether both bounds are proved. If not, they are as a file has them: see `verify`."""
        return all(each.is_checked for each in self.certificates)

    @property
    def exact(self) -> Fraction | None:
        """The value, if the two bounds are one fraction."""
        bound = self.lower_certificate.bound
        return bound if bound == self.upper_certificate.bound else None

    @property
    def value(self) -> float:
        """The exact value as a float, or else the middle of the interval."""
        return (self.lower + self.upper) / 2 if self.exact is None else float(self.exact)

    @property
    def loss(self) -> float:
        """At most how much more the best algorithm guarantees: upper − lower, rounded up."""
        return float_above(Fraction(self.upper) - Fraction(self.lower))

    @property
    def method(self) -> str:
        """What found the algorithm."""
        return self.lower_certificate.method

    @cached_property
    def rule(self) -> AnyRule | None:
        """The short rule from `simplify`, if `algorithm` is exactly that rule.

        It is a `ShortRule`, `RankRule`, `CutoffStrategy`, `ThresholdMixture` or `CandidateRule`,
        and has `numbers`.
        """
        return rule_of(self.algorithm)

    def to_json(self) -> dict[str, Any]:
        """What `solve` and `simplify` print as JSON."""
        sides: dict[str, Certificate[Any]] = {
            "lower": self.lower_certificate,
            "upper": self.upper_certificate,
        }
        facts: dict[str, Any] = {
            "value": self.value,
            "lower": self.lower,
            "upper": self.upper,
            "exact": None if self.exact is None else fraction_text(self.exact),
            **({} if self.consistency is None else {"consistency": self.consistency}),
            **({"frontier_gap": self.frontier_gap} if self._is_on_a_frontier else {}),
            "checked": self.is_checked,
            "status": self.status,
            "method": self.method,
            "methods": {side: each.method for side, each in sides.items()},
            "seconds": self.seconds,
            "game": self.game.to_json(),
            "proved_at": {side: each.strategy.game.to_json()["n"] for side, each in sides.items()},
            "proved_in": {side: each.strategy.game.to_json() for side, each in sides.items()},
        }
        for strategy in self.algorithm, self.adversary:
            for key, part in strategy._reported().items():
                facts[key] = facts[key] | part if key in facts else part
        if (rule := self.rule) is not None:
            stated = self.algorithm._stated_rule["rule"] | rule.to_json()
            facts |= {"loss": self.loss, "numbers": rule.numbers, "rule": stated}
        return facts

    def save(self, path: FilePath) -> None:
        """Write the solution file, whole or not at all."""
        write_solution(path, self.to_json(), *self.certificates)

    def _tables(self) -> Any:
        return views_of("solution").solution_tables(self)

    def _sheet(self) -> Any:
        return views_of("solution").solution_sheet(self)


def finished(certificates: Certificates, gap: float = 1) -> Status:
    """The status of a run that aimed at this gap, and was not cut short."""
    width = float(certificates[1].bound - certificates[0].bound)
    return "optimal" if width <= OPTIMAL_GAP else "gap_reached" if width <= gap else "games_solved"
