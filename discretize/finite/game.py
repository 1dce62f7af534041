"""The finite game as users hold it: its definition, and its policies."""

from collections.abc import Iterator
from dataclasses import dataclass

from .definition import Definition
from .policies import Policy, count_policies, list_policies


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
    """

    def count_policies(self) -> int:
        """The number of deterministic policies that differ before they stop or have lost."""
        return count_policies(self)

    def policies(self) -> Iterator[Policy]:
        """Every policy that `count_policies` counts, made as it is asked for."""
        return list_policies(self)


def allowing_no_reds(game: FiniteGame) -> FiniteGame:
    """The game whose adversary may also play no reds. It has the same histories."""
    return FiniteGame(game.n, game.slots, game.ties, {0, *game.reds}, game.target)
