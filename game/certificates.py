"""Certificates, and the one operation on them: to keep the better on each side."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Generic, Literal, Self, TypeVar

from ..support.errors import InputError
from ..support.numerals import fields_repr
from .interfaces import AlgorithmStrategy, Game, SolvedAdversary

Strategy_co = TypeVar("Strategy_co", bound=AlgorithmStrategy | SolvedAdversary, covariant=True)


@dataclass(frozen=True, eq=False)
class Certificate(Generic[Strategy_co]):
    """An algorithm that guarantees `bound`, or an adversary that holds every algorithm to it.

    It is proved in the strategy's own `game`. In continuous time an algorithm's bound also holds
    for fewer reds, a larger target, and every n if it is made for the endless stream. An
    adversary's also holds for more reds, a smaller target and longer streams; and if it is made for
    one pick, for K picks with a target that is K − 1 smaller.

    Attributes:
        method: What found the strategy.
        is_checked: False if the bound is only a file's word, which was too long to check.
    """

    strategy: Strategy_co
    bound: Fraction
    method: str
    is_checked: bool = True

    __repr__ = fields_repr

    def _trivial(self, bound: Literal[0, 1]) -> Self:
        """The same strategy with the bound of its side that needs no proof."""
        return replace(self, bound=Fraction(bound), is_checked=True)


LowerCertificate = Certificate[AlgorithmStrategy]
UpperCertificate = Certificate[SolvedAdversary]
Certificates = tuple[LowerCertificate, UpperCertificate]


def check_holding(game: Game, algorithm: AlgorithmStrategy, adversary: SolvedAdversary) -> None:
    """Refuse strategies whose bounds would not hold in this game."""
    if not algorithm.game._lends_algorithm_to(game):
        raise InputError(f"the algorithm's game ({algorithm.game}) proves nothing of {game}")
    if not adversary.game._lends_adversary_to(game):
        raise InputError(f"the adversary's game ({adversary.game}) proves nothing of {game}")


def holding_in(
    game: Game, offers: Iterable[Certificates]
) -> tuple[list[LowerCertificate], list[UpperCertificate]]:
    """Those on each side whose bounds hold in this game."""
    offers = list(offers)
    lowers = [lower for lower, _ in offers if lower.strategy.game._lends_algorithm_to(game)]
    uppers = [upper for _, upper in offers if upper.strategy.game._lends_adversary_to(game)]
    return lowers, uppers


def checked_bounds(game: Game, offers: Iterable[Certificates]) -> tuple[Fraction, Fraction]:
    """The best bounds for this game that rest on no file's word."""
    lowers, uppers = holding_in(game, offers)
    lower = max((each.bound for each in lowers if each.is_checked), default=Fraction(0))
    return lower, min((each.bound for each in uppers if each.is_checked), default=Fraction(1))


def keep_better(game: Game, *offers: Certificates) -> Certificates:
    """The best on each side that holds in this game, and of equals the first.

    One of the offers must be for this game. A file's word is ignored where another refutes it.
    """
    lowers, uppers = holding_in(game, offers)
    least, most = checked_bounds(game, offers)
    lower = max(lowers, key=lambda each: each.bound if each.bound <= most else -1)
    least = max(least, lower.bound)
    upper = min(uppers, key=lambda each: each.bound if each.bound >= least else 2)
    return lower, replace(upper, strategy=upper.strategy._lent_to(game))
