"""How much of a `lose` solution's loss is collisions, in words."""

from fractions import Fraction

from ...discretize import FiniteGame
from ...discretize.arrays import Numbers
from ...discretize.finite.collisions import collision_bounds
from ...support.numerals import decimal_below, rounded_text


def collision_facts(game: FiniteGame, weights: Numbers, lower: float) -> list[tuple[str, str]]:
    """Rows for a solution's facts; none if its tie rule does not punish collisions."""
    if game.ties != "lose":
        return []
    low, high = collision_bounds(game, weights)
    return collision_rows(low, low == high, lower)


def collision_rows(chance: Fraction, is_exact: bool, lower: float) -> list[tuple[str, str]]:
    """The same from the chance of a collision against the adversary, or a lower bound on it."""
    if is_exact and not chance:
        return [("Collisions", "none against its adversary (exact)")]
    figure = f"at least {decimal_below(chance, 6)} (proved)"
    if is_exact:
        figure = f"{rounded_text(chance)}, computed exactly"
    # The algorithm loses at most 1 − lower against any adversary, and it loses every collision.
    share = chance / max(1 - Fraction(lower), chance) if chance else Fraction()
    percent = decimal_below(100 * share, 1)
    return [
        ("Collisions", f"their chance against its adversary is {figure}"),
        ("", f"every algorithm loses them, and they are at least {percent}% of its loss"),
        ("", "`solve --continuous` has no collisions"),
    ]
