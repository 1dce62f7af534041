"""The finite game as users hold it, with the deterministic policies of its normal form.

Policies that differ only after they have stopped, or at histories that are already lost, count as
one. So at a live history a policy either stops, or passes and goes on with one policy for each live
child. That makes the policies' numbers a mixed-radix code: 0 is "stop", and 1 + m is "pass", with m
split among the children. From a live history h on there are

    count(h) = 1 + Π count(child),     with count = 1 at a history that is lost or has length n.

For n = 2 on three slots, a first arrival in slot 0 or 1 leaves room for the other green, and one in
slot 2 is lost. So there are 2 · 2 · 1 policies:

>>> FiniteGame(n=2, slots=3).count_policies()
4
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import log10

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ...support.errors import TooLargeError
from ..arrays import Bools, Floats, Ints
from ..terms import History, history_text
from .definition import Definition
from .tables import history_tree, live_timings

_MOST_DIGITS = 1_000_000
_LISTED_AT_ONCE = 2**20
_POLICIES_AT_ONCE = 50_000
_MOST_COUNTED = 100
_HUGE = 2**62


@dataclass(frozen=True)
class Policy:
    """Take the last element of these histories, and the n-th if one of the `picks` is left.

    Call it to look a history up.
    """

    n: int
    takes: frozenset[History]
    picks: int = field(default=1, repr=False)

    def __call__(self, history: History) -> bool:
        return len(history) == self.n or history in self.takes

    def __str__(self) -> str:
        early = [f"at {history_text(history)}" for history in sorted(self.takes)]
        if self.picks > 1:
            return "take " + "; ".join([*early, "the last if a pick is left"])
        return "take " + "; ".join([*early, "else the last" if early else "the last"])


@dataclass(frozen=True, init=False)
class FiniteGame(Definition):
    """The game of Appendix C for `n` elements. Making one allocates nothing.

    Args:
        n: The number of elements.
        slots: The grid size N, by default n³. Greens land in 0..N−1; reds may also use slot N.
        ties: With "lose", a green that shares a slot loses the game. With "random", it takes a
            uniformly random place in its slot.
        reds: The numbers of reds that the adversary may use, by default 0..n−target.
        target: An element is big if it is at least the `target`-th best green.
        picks: How many elements the algorithm may take. With several, the value is the ratio to
            V* that it can guarantee, and `reds` means at most so many.
    """

    def count_policies(self) -> int:
        """The number of deterministic policies that differ before they stop or have lost."""
        self._check_one_pick("the normal form")
        if (digits := policy_digits(self)) > _MOST_DIGITS:
            raise TooLargeError(f"the number of policies has about {digits:,.0f} digits")
        return _counts(self)[0][0]

    def policies(self) -> Iterator[Policy]:
        """Every policy that `count_policies` counts, made as it is asked for."""
        self._check_one_pick("the normal form")
        total, histories = _counts(self, _HUGE)[0][0], list(self.histories())
        step = max(1, _LISTED_AT_ONCE // (len(histories) + 1))
        for start in range(0, total, step):
            for stops in _policy_table(self, np.arange(start, min(start + step, total))):
                yield Policy(self.n, frozenset(histories[place] for place in np.flatnonzero(stops)))


def allowing_no_reds(game: FiniteGame) -> FiniteGame:
    """The game whose adversary may also play no reds. It has the same histories."""
    return replace(game, reds=tuple({0, *game.reds}))


def policy_digits(game: FiniteGame) -> float:
    """The decimal logarithm of the number of policies."""
    below: Floats = np.zeros(1)
    for layer in reversed(history_tree(game).layers):
        own = np.logaddexp(0, below) * live_timings(game, layer)
        below = np.add.reduceat(own * layer.length, layer.sibling_starts[:-1])
    return float(below[0]) * log10(np.e)


def _counts(game: FiniteGame, cap: int | None = None) -> list[list[int]]:
    """For each length from 0, and each timing: the policies from one of its histories on."""
    layers = history_tree(game).layers
    passing = [1] * (len(layers[-1].slots) if layers else 1)
    counts: list[list[int]] = []
    for layer in reversed(layers):
        live = live_timings(game, layer).tolist()
        counts.append([1 + count * alive for count, alive in zip(passing, live, strict=True)])
        passing = [1] * (len(layer.sibling_starts) - 1)
        for parent, count in zip(layer.parents.tolist(), counts[-1], strict=True):
            product = passing[parent] * count**layer.length
            passing[parent] = product if cap is None else min(product, cap)
    return [passing, *reversed(counts)]


def _policy_table(game: FiniteGame, numbers: Ints) -> Bools:
    """[policy, history]: where each of the policies with these numbers stops."""
    tree, counts = history_tree(game), _counts(game, _HUGE)
    table = np.zeros((len(numbers), tree.size), bool)

    def spread(depth: int, row: int, column: int, policies: Ints, codes: Ints) -> None:
        if depth == len(tree.layers) or not len(policies):
            return
        layer = tree.layers[depth]
        for child in range(*layer.sibling_starts[row : row + 2]):
            if (count := counts[depth + 1][child]) == 1:
                continue
            for ranks in range(column * layer.length, (column + 1) * layer.length):
                codes, digit = np.divmod(codes, count)
                passes = digit > 0
                table[policies[~passes], tree.offsets[depth] + child * layer.shape[1] + ranks] = 1
                spread(depth + 1, child, ranks, policies[passes], digit[passes] - 1)

    spread(0, 0, 0, np.arange(len(numbers)), numbers)
    return table


def policy_plans(game: FiniteGame) -> csr_array:
    """[policy, plan entry]: the plan of every policy."""
    tree, total, parts = history_tree(game), game.count_policies(), []
    earlier = tree.paths()[:, : tree.size].T
    for start in range(0, total, _POLICIES_AT_ONCE):
        stops = _policy_table(game, np.arange(start, min(start + _POLICIES_AT_ONCE, total)))
        takes_last = stops @ earlier == 0
        parts.append(hstack([csr_array(stops), csr_array(takes_last)], format="csr"))
    return csr_array(vstack(parts, format="csr")).astype(np.float64)


def game_counts(game: FiniteGame, with_policies: bool = True) -> dict[str, int | None]:
    """The numbers of inputs, histories and policies; None for policies that are not counted."""
    if with_policies and (game.n > _MOST_COUNTED or game.slots > _MOST_COUNTED**3):
        raise TooLargeError(f"counting stops at n = {_MOST_COUNTED} and {_MOST_COUNTED**3:,} slots")
    policies = None
    with suppress(TooLargeError):
        policies = game.count_policies() if with_policies and game.picks == 1 else None
    return {
        "inputs": game.count_inputs(),
        "histories": game.count_histories(),
        "policies": policies,
    }
