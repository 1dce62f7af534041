"""One item by value (§5): within a factor of O((log* n)²) of the second-best green."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from ..lottery import Branch, DeterministicRun, Lottery, log2_up
from ..ordinal.elementary import CheckpointRun, PositionRun

# After this many halvings any float is zero.
_MOST_HALVINGS = 4000


def iterated_logs(n: int) -> list[int]:
    """log^(i) n for i = 0..log* n. Both are rounded up, to at least 1."""
    logs = [n, max(1, log2_up(n))]
    while logs[-1] > 1:
        logs.append(log2_up(logs[-1]))
    return logs


@dataclass(frozen=True)
class SingleValue(Lottery):
    """With I_0 = [0, 1/2] and log* n intervals in (1/2, 3/4], run one of three procedures.

    (i) A random element. (ii) Two checkpoints on the first half of a random interval. (iii) After
    a random I_i with the best value v, take what reaches v log^(i) n / 2^s, for a random s.
    """

    name = "single-value"

    @property
    def ordinal(self) -> bool:
        return False

    def branches(self, n: int) -> list[Branch]:
        return list(_branches(n))


@lru_cache(maxsize=16)  # Every trial of a simulation asks for them.
def _branches(n: int) -> list[Branch]:
    logs = iterated_logs(n)
    count = len(logs) - 1
    ends = [Fraction(1, 2) + Fraction(i, 4 * count) for i in range(count + 1)]

    middles = [float((start + end) / 2) for start, end in pairwise(ends)]
    times = list(map(float, ends))

    def half_interval(i: int) -> DeterministicRun:
        return CheckpointRun(times[i], middles[i], closed=True)

    def scaled(u: Fraction) -> DeterministicRun:
        i, rest = divmod(u.numerator * len(logs), u.denominator)
        halvings = min(rest * (2 * logs[i] + 1) // u.denominator, _MOST_HALVINGS)
        start = times[i - 1] if i else 0
        return CheckpointRun(start, times[i], not i, math.ldexp(logs[i], -halvings))

    return [
        Branch.uniform("random", n, PositionRun),
        Branch.uniform("checkpoints", count, half_interval),
        Branch("scaled", scaled, [len(logs) * (2 * log + 1) for log in logs]),
    ]
