"""What two strategies prove, and the verdict on the numbers that their file states."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..discretize.terms import History, history_text
from ..game.interfaces import Game
from ..support.numerals import (
    decimal_above,
    decimal_context,
    fields_repr,
    float_above,
    float_below,
    fraction_text,
    interval_text,
    short_fraction,
)


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verify`.

    Attributes:
        lower: What the file's algorithm really guarantees; None if a strategy is malformed.
        upper: What the best response really wins against the file's adversary, or None.
        faults: One line for each part of the claim that is false.
        game: The game that the bounds hold for; None where there are none.
        frontier_gap: For a point of a trade-off, what is proved of its stated gap; else None.
    """

    lower: Fraction | None
    upper: Fraction | None
    faults: tuple[str, ...]
    game: Game | None = field(default=None, kw_only=True, compare=False)
    frontier_gap: Fraction | None = field(default=None, kw_only=True, repr=False)

    __repr__ = fields_repr

    @property
    def valid(self) -> bool:
        """Whether all that the file claims is true."""
        return not self.faults

    @property
    def exact(self) -> Fraction | None:
        """The game's value, if the two strategies prove the same bound."""
        return self.lower if self.lower == self.upper else None

    def to_json(self) -> dict[str, Any]:
        """What `byzsec verify --json` prints."""
        gap = self.frontier_gap
        return {
            "valid": self.valid,
            "lower": None if self.lower is None else float_below(self.lower),
            "upper": None if self.upper is None else float_above(self.upper),
            "exact": None if self.exact is None else fraction_text(self.exact),
            **({} if gap is None else {"frontier_gap": float_above(gap)}),
            "faults": list(self.faults),
        } | ({} if self.game is None else {"game": self.game.to_json()})

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        faults = "\n".join(f"Not valid: {fault}" for fault in self.faults)
        if self.lower is None or self.upper is None:
            return faults
        interval, named = interval_text(self.lower, self.upper, 12), f"\nThe game: {self.game}."
        if self.game is not None and self.game.picks > 1:
            named = f"\nIt is {self.game._ratio_text()}.{named}"
        if self.frontier_gap is not None:
            gap = decimal_above(self.frontier_gap, 9)
            named = f"\nNo algorithm beats both its stated figures by more than {gap}.{named}"
        if faults:
            return f"{faults}\nWhat its strategies do prove is that the value is in {interval}."
        if self.exact is not None:
            is_long = self.exact.denominator >= 10**6
            decimal = f"in {interval_text(self.exact, self.exact, 12)}, and " * is_long
            return f"Valid. The value is {decimal}{short_fraction(self.exact)} (exact).{named}"
        return f"Valid. The value is in {interval} (proved).{named}"


@dataclass(frozen=True)
class Proof:
    """The bound that one strategy proves, and where to look if it is not the stated one.

    Attributes:
        witness: The algorithm's worst input, or where the best response to the adversary gains
            most by stopping, in words.
        faults: What else the strategy says of itself, and is false.
    """

    bound: Fraction
    witness: str = ""
    faults: tuple[str, ...] = ()


def stopping_at(game: Game, history: History) -> str:
    """The witness of an upper bound. The empty history stands for the last arrival."""
    place = f"history {history_text(history)}" if history else "last arrival"
    return f"{place}, with its last pick" if game.picks > 1 else place


def judge(
    game: Game,
    stated: dict[str, Fraction],
    below: Proof,
    above: Proof,
    consistency: Fraction = Fraction(0),
) -> Verdict:
    """Set a solution's stated numbers against what its two strategies prove.

    `consistency` is what the algorithm is proved to win with no reds.
    """
    # K picks can score over 1 at a low level, but never at level K, so 1 needs no adversary.
    lower, upper, faults = below.bound, min(above.bound, Fraction(1)), []
    win = "win" if game.picks == 1 else "score"
    if not stated["lower"] <= stated["value"] <= stated["upper"]:
        low, value, high = (_shown(stated[key]) for key in ("lower", "value", "upper"))
        faults.append(f'"value" is {value}, outside "lower" and "upper", {low} and {high}')
    for key in sorted(stated.keys() & {"lower", "exact"}):
        if lower < stated[key]:
            faults.append(
                f'on the input "{below.witness}" the algorithm is proved to {win} '
                f'{_shown(lower)}, which is {_shown(stated[key] - lower, 3)} less than "{key}"'
            )
    hint = f"; it gains most by stopping at the {above.witness}" * bool(above.witness)
    for key in sorted(stated.keys() & {"upper", "exact"}):
        if upper > stated[key]:
            faults.append(
                f"against the adversary the best response {win}s {_shown(upper)}, which is "
                f'{_shown(upper - stated[key], 3)} more than "{key}"{hint}'
            )
    if stated.get("loss", upper - lower) < upper - lower:
        loss, proved = _shown(stated["loss"]), _shown(upper - lower)
        faults.append(f'"loss" is {loss}, but the two strategies leave {proved}')
    if (short := stated.get("consistency", 0) - consistency) > 0:
        faults.append(
            f"with no reds the algorithm is proved to {win} {_shown(consistency)}, which is "
            f'{_shown(short, 3)} less than "consistency"'
        )
    return Verdict(lower, upper, (*faults, *below.faults, *above.faults), game=game)


def frontier_gap(
    upper: Fraction, floor: Fraction, robustness: Fraction, consistency: Fraction
) -> Fraction:
    """No algorithm beats both figures by more, if an adversary with this floor proves `upper`."""
    return max(upper - floor * consistency - (1 - floor) * robustness, Fraction(0))


def judge_gap(verdict: Verdict, stated: dict[str, Fraction], floor: Fraction) -> Verdict:
    """The verdict on a point of a trade-off, whose gap is measured from its stated figures."""
    assert verdict.upper is not None
    figures = stated["lower"], stated.get("consistency", stated["lower"])
    if (gap := frontier_gap(verdict.upper, floor, *figures)) <= stated["frontier_gap"]:
        return replace(verdict, frontier_gap=gap)
    fault = (
        f'"frontier_gap" is {_shown(stated["frontier_gap"])}, but the adversary, who plays no reds '
        f"with the chance {_shown(floor, 6)}, leaves {_shown(gap)}"
    )
    return replace(verdict, faults=(*verdict.faults, fault))


def _shown(number: Fraction, digits: int = 12) -> str:
    rounded = decimal_context(digits).divide(number.numerator, number.denominator)
    return f"{rounded:g}" if rounded == number else f"about {rounded:g}"
