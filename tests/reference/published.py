"""Values from an independent, naive implementation, OpenSpiel, Gambit and the OEIS."""

from fractions import Fraction as F

from byzsec.discretize import FiniteGame

CLASSICAL = ["1", "1/2", "1/2", "11/24", "13/30", "77/180", "29/70", "459/1120"]  # A226242/A226243
ONE_OF_TWO_BEST = ["5/6", "3/4", "7/10", "31/45", "2/3", "73/112"]

EXACT_VALUES = {
    FiniteGame(2, 8): F(7, 8),
    FiniteGame(3, 3): F(1, 6),
    FiniteGame(3, 4): F(33, 116),
    FiniteGame(3, 8): F(7245, 14489),
    FiniteGame(4, 4): F(7, 128),
    FiniteGame(3, 1, "random"): F(3, 4),
    FiniteGame(3, 2, "random"): F(60, 79),
    FiniteGame(4, 1, "random"): F(5, 8),
    FiniteGame(4, 2, "random"): F(575251, 937872),
    FiniteGame(5, 1, "random"): F(7, 13),
    FiniteGame(3, 4, "random", 2, 1): F(1, 3),
    FiniteGame(3, 4, "random", 1, 1): F(2151, 5264),
    FiniteGame(4, 3, "random", 1): F(58, 81),
    FiniteGame(5, 3, "random", 0, 1): F(13, 30),
    **{FiniteGame(n, 1, "random", 0, 1): F(value) for n, value in enumerate(CLASSICAL, 1)},
    **{FiniteGame(n, 1, "random", 0): F(value) for n, value in enumerate(ONE_OF_TWO_BEST, 3)},
}
DECIMAL_VALUES = {
    FiniteGame(3, 27): 0.6801327273,
    FiniteGame(4, 8): 0.2624271031,
    FiniteGame(4, 16): 0.4225256521,
}
