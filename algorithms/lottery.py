"""Single-item algorithms as finite mixtures of deterministic rules.

Simulation and `play` sample the mixture, and exact evaluation sums it, so all run the same rules.
"""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Self

from ..game import Rule, TooLargeError
from ..game.online import OrdinalAlgorithm

# Up to here, a slot and a checkpoint that differ as fractions also differ as floats.
MOST_EXACT_SLOTS = 10**12


class DeterministicRun(Rule):
    """A run that exact evaluation can fork and merge. It is not asked again once it takes.

    Checkpoints and slots are compared as the floats nearest to them. That orders them as exact
    fractions do, on any grid of up to `MOST_EXACT_SLOTS` slots.
    """

    checkpoints: Sequence[float] = ()
    """Of a time, the run sees only which of these it is later than ..."""

    landmarks: Sequence[int] = ()
    """... unless it looks for reds in these slots. Up to its last checkpoint it then sees more."""

    instants: Sequence[float] = ()
    """In continuous time, that more is only whether a time is exactly one of these."""

    @abstractmethod
    def memory(self) -> Hashable:
        """All that its later answers depend on: numbers and None, in tuples and frozensets."""

    def reach(self, time: float) -> None:
        """Pass the checkpoints before `time`, and forget what is of no more use."""

    def copy(self) -> Self:
        """A run that goes on from the same state on its own."""
        twin = object.__new__(type(self))
        twin.__dict__ = {
            name: field[:] if type(field) is list else field for name, field in vars(self).items()
        }
        return twin


@dataclass(frozen=True)
class Branch:
    """A family of rules. `rule(u)` reads a uniform u in [0, 1) only as ⌊u m⌋ for m in `dice`."""

    name: str
    rule: Callable[[Fraction], DeterministicRun]
    dice: Sequence[int] = (1,)

    @classmethod
    def uniform(cls, name: str, count: int, rule: Callable[[int], DeterministicRun]) -> "Branch":
        """`rule(k)` for a uniform k in 0..count−1."""
        return cls(name, lambda u: rule(int(u * count)), (count,))

    def weighted_runs(self) -> Iterator[tuple[Fraction, DeterministicRun]]:
        """Each rule with its probability."""
        steps = {Fraction(face, faces) for faces in self.dice for face in range(faces + 1)}
        for start, end in pairwise(sorted(steps)):
            yield end - start, self.rule(start)


WeightedRuns = list[tuple[Fraction, DeterministicRun]]


def weighted_runs(branches: Sequence[Branch]) -> WeightedRuns:
    """The deterministic rules of equally likely branches, with their probabilities."""
    return [
        (weight / len(branches), rule)
        for branch in branches
        for weight, rule in branch.weighted_runs()
    ]


class Lottery(OrdinalAlgorithm):
    """An algorithm that runs one of its branches, each as likely as the others."""

    @abstractmethod
    def branches(self, n: int) -> list[Branch]:
        """The branches for n elements."""

    def draw(self, n: int, random: Random) -> Rule:
        branch = random.choice(self.branches(n))
        return branch.rule(Fraction(random.getrandbits(128), 2**128))


def log2_up(number: int) -> int:
    """⌈log2 number⌉, without rounding error."""
    return (number - 1).bit_length()


def checkpoints(intervals: int) -> tuple[float, ...]:
    """§4.1: T_0 = 1/4 to T_L = 3/4 in equal steps. I_0 = [0, T_0]; I_i = (T_{i−1}, T_i]."""
    return tuple((intervals + 2 * i) / (4 * intervals) for i in range(intervals + 1))


def check_grid(slots: int) -> None:
    """Refuse a grid whose slots cannot all be told from the checkpoints."""
    if slots > MOST_EXACT_SLOTS:
        raise TooLargeError(f"this needs a grid of at most {MOST_EXACT_SLOTS:,} slots; use --slots")
