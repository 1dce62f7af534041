"""Any matroid (§6.2): guess a level of value, and be greedy above it. O(log n)-competitive."""

from copy import copy
from dataclasses import dataclass
from random import Random

from ...game import Algorithm, Constraint, InputError, Instance, Matroid, Rule
from ..lottery import log2_up
from ..ordinal.random_element import PositionRun
from ..ordinal.two_checkpoints import CheckpointRun


@dataclass(frozen=True)
class GeneralMatroidSecretary(Algorithm):
    """Half the time take a random element. Otherwise note the best value v of [0, 1/2], draw j
    from −m..m−1 with m = ⌈log(n r)⌉, and take all that reaches v 2^j and stays independent.
    """

    name = "general-matroid"

    matroid: Matroid

    def __post_init__(self) -> None:
        if not isinstance(self.matroid, Matroid):
            raise InputError(f"{self.name} needs a matroid; wrap an oracle in OracleMatroid")

    @property
    def constraint(self) -> Constraint:
        return self.matroid

    def _briefed(self, constraint: Constraint, instance: Instance | None) -> Algorithm:
        twin = copy(self)  # A user's subclass may take other arguments.
        object.__setattr__(twin, "matroid", constraint)
        return twin

    def draw(self, n: int, random: Random) -> Rule:
        if random.random() < 0.5:
            return PositionRun(random.randrange(n))
        reach = max(1, log2_up(n * min(n, self.matroid.rank_bound(n))))
        return CheckpointRun(0, 0.5, closed=True, factor=2.0 ** random.randrange(-reach, reach))
