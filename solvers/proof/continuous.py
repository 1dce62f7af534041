"""What a continuous solution proves: the fast version of `continuous_reference.py`.

The sums are the same and so are the exact results. But once it is known which arrivals are red, the
times decide a table's row and the ranks its column. So each sum is a sparse matrix on the rows and
`Rankings.wins` on the columns, whose groups are the arrivals 1 to n.
"""

from itertools import combinations

from scipy.sparse import hstack

from ..solution_format.layout import Array, Layout
from .claim import Proved
from .continuous_lower import LowerProof
from .continuous_upper import UpperProof
from .rankings import Rankings


def prove(layout: Layout, stops: list[Array], weights: Array) -> Proved:
    """The bounds that the file's tables of stop probabilities and of weights prove."""
    game = layout.game
    rankings = Rankings(game.n, game.target)
    counts = {
        reds: hstack(rankings.wins(reds), "csr")
        for reds in combinations(range(game.n), game.reds[-1])
    }
    lower, upper = LowerProof(layout, stops, counts), UpperProof(layout, weights, counts)
    return Proved(*lower.worst_input(), upper.worth())
