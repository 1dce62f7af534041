"""Distributions with known figures."""

from byzsec.discretize import Distribution, PureInput


def mixture(*weighted):
    return Distribution((PureInput(reds), weight) for weight, reds in weighted)


THREE = mixture(("1/2", [(0, 1)]), ("1/4", [(0, 3)]), ("1/4", []))
SEVEN = mixture(
    ("1/2", [(4, 1), (6, 3), (8, 2), (12, 7)]),
    ("1/2", [(0, 7), (1, 6), (5, 3), (7, 1), (9, 2)]),
)
