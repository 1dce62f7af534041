"""A number that says whether it is exact, a proved bound or an estimate."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Final, Literal

from ..support.numerals import (
    decimal_above,
    decimal_below,
    fields_repr,
    float_above,
    float_below,
    interval_text,
    rounded_text,
)
from ..views.tables import Cell, rounded_down, rounded_up

Certainty = Literal["exact", "lower_bound", "upper_bound", "estimate"]
EXACT: Final = "exact"
LOWER_BOUND: Final = "lower_bound"
UPPER_BOUND: Final = "upper_bound"
ESTIMATE: Final = "estimate"


@dataclass(frozen=True)
class Quantity:
    """A number, and an interval that holds the truth: by proof, or for an estimate with 95%.

    `float` gives the number, and `str` marks its kind.

    Attributes:
        kind: "exact"; "lower_bound", where `value` is `low`; "upper_bound", where it is `high`;
            or "estimate", where it is the mean of some trials.
    """

    value: Fraction
    kind: Certainty
    low: Fraction
    high: Fraction

    __repr__ = fields_repr

    @classmethod
    def exact(cls, value: Fraction) -> "Quantity":
        return cls(value, EXACT, value, value)

    @classmethod
    def bound(cls, kind: Certainty, low: float, high: float) -> "Quantity":
        """One end of a proved interval."""
        return cls(
            Fraction(low if kind == LOWER_BOUND else high), kind, Fraction(low), Fraction(high)
        )

    @classmethod
    def between(cls, low: Fraction, high: Fraction) -> "Quantity":
        """The lower end of a proved interval, which is exact if the ends meet."""
        return cls(low, EXACT if low == high else LOWER_BOUND, low, high)

    @classmethod
    def estimate(cls, mean: float | Fraction, low: float, high: float) -> "Quantity":
        return cls(Fraction(mean), ESTIMATE, Fraction(low), Fraction(high))

    def within(self, least: float | Fraction, most: float | Fraction = 1) -> "Quantity":
        """An estimate, cut down to what is proved of the truth. Other kinds stay as they are."""
        if self.kind != ESTIMATE:
            return self
        ends = self.value, self.low, self.high
        value, low, high = (Fraction(min(max(each, least), most)) for each in ends)
        return Quantity(value, ESTIMATE, low, high)

    def __str__(self) -> str:
        return self.text()

    def __float__(self) -> float:
        """A bound is rounded outward."""
        rounding = {LOWER_BOUND: float_below, UPPER_BOUND: float_above}
        return rounding[self.kind](self.value) if self.kind in rounding else float(self.value)

    def ends(self) -> dict[str, float]:
        """The interval, rounded outward."""
        return {"low": float_below(self.low), "high": float_above(self.high)}

    def text(self, places: int = 6) -> str:
        """The number with the mark of its kind."""
        if self.kind == ESTIMATE:
            return f"~ {float(self):.3f} {interval_text(self.low, self.high, 3)}"
        if self.kind == LOWER_BOUND:
            return f">= {decimal_below(self.value, places)}"
        if self.kind == UPPER_BOUND:
            return f"<= {decimal_above(self.value, places)}"
        return rounded_text(self.value, places)

    def cells(self) -> list[Cell]:
        """The number, its kind and the two ends, for a spreadsheet."""
        low, high = rounded_down(self.low), rounded_up(self.high)
        number = {LOWER_BOUND: low, UPPER_BOUND: high}.get(self.kind, self.value)
        return [number, self.kind, low, high]
