"""What a continuous solution proves: the fast version of `continuous_reference.py`.

The sums are the same and so are the exact results. But once it is known which arrivals are red, the
times decide a table's row and the ranks its column. So each sum is a sparse matrix on the rows and
`Rankings.wins` on the columns, whose groups are the arrivals 1 to n.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from scipy.sparse import hstack

from .claim import Proof
from .continuous_lower import LowerProof
from .continuous_upper import UpperProof
from .layout import Array, Layout
from .rankings import Rankings


def prove_lower(layout: Layout, stops: Sequence[Array]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    return Proof(*LowerProof(layout, stops, _counts(layout)).worst_input())


def prove_upper(layout: Layout, weights: dict[int, Array]) -> Proof:
    """What the best response wins against this table of weights."""
    return Proof(UpperProof(layout, weights[layout.game.reds[-1]], _counts(layout)).worth())


def _counts(layout: Layout) -> dict[tuple[int, ...], Any]:
    game = layout.game
    rankings = Rankings(game.length, game.target)
    return {
        reds: hstack(rankings.wins(reds), "csr")
        for reds in combinations(range(game.length), game.reds[-1])
    }
