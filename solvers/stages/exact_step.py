"""The exact step: from an optimal vertex to two rational strategies that prove one value."""

from ..lp.exact import exact_certificate
from ..lp.highs import Vertex
from ..lp.max_min import MaxMinLP
from ..solution.bracket import Bracket


def close_exactly(bracket: Bracket, lp: MaxMinLP, vertex: Vertex) -> None:
    """Close the bracket if the vertex's basis leads to the value, and else leave it as it is."""
    if found := exact_certificate(lp, vertex.basis(), bracket.is_stopped):
        bracket.best = found
