"""The exact step: from an optimal vertex to two rational strategies that prove one value."""

from ....support.highs import HighsResult
from ...lp.exact.basis import certificate_of_basis
from ...lp.max_min import MaxMinLP
from ...solution.bracket import Bracket


def close_exactly(bracket: Bracket, lp: MaxMinLP, vertex: HighsResult) -> None:
    """Close the bracket if the vertex's basis leads to the value, and else leave it as it is."""
    if found := certificate_of_basis(lp, vertex.basis(), bracket.is_stopped):
        bracket.best = found
