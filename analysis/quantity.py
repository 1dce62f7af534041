"""A number that says whether it is exact, a proved bound, an estimate or a file's word."""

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
from ..views.view import UNCHECKED

Certainty = Literal["exact", "lower_bound", "upper_bound", "estimate", "as_saved"]
EXACT: Final = "exact"
LOWER_BOUND: Final = "lower_bound"
UPPER_BOUND: Final = "upper_bound"
ESTIMATE: Final = "estimate"
AS_SAVED: Final = "as_saved"


@dataclass(frozen=True)
class Quantity:
    """A number, and an interval that holds the truth: by proof, or for an estimate with 95%.

    `float` gives the number, and `str` marks its kind.

    Attributes:
        kind: "exact"; "lower_bound", where `value` is `low`; "upper_bound", where it is `high`;
            "estimate", where it is the mean of some trials; or "as_saved", where it and the
            interval rest on a file's bounds that were not checked.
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
    def between(cls, low: Fraction, high: Fraction, kind: Certainty = LOWER_BOUND) -> "Quantity":
        """One end of a proved interval, which is exact if the ends meet."""
        return cls(low if kind == LOWER_BOUND else high, EXACT if low == high else kind, low, high)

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

    @property
    def is_proved(self) -> bool:
        return self.kind not in (ESTIMATE, AS_SAVED)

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
        if self.kind == AS_SAVED:
            return f"{interval_text(self.low, self.high, places)} as saved"
        if self.kind == LOWER_BOUND:
            return f">= {decimal_below(self.value, places)}"
        if self.kind == UPPER_BOUND:
            return f"<= {decimal_above(self.value, places)}"
        return rounded_text(self.value, places)

    def interval(self, places: int = 10, meaning: str = "proved bounds") -> str:
        """Where the truth lies, with what that rests on."""
        basis = UNCHECKED if self.kind == AS_SAVED else meaning
        return f"in {interval_text(self.low, self.high, places)} ({basis})"

    def cells(self) -> list[Cell]:
        """The number, its kind and the two ends, for a spreadsheet."""
        low, high = rounded_down(self.low), rounded_up(self.high)
        number = {LOWER_BOUND: low, UPPER_BOUND: high}.get(self.kind, self.value)
        return [number, self.kind, low, high]

    def paper_cells(self, estimated: str = "95%") -> list[Cell]:
        """The two ends and what they rest on, for a paper."""
        basis = {ESTIMATE: estimated, AS_SAVED: "as saved"}.get(self.kind, "proved")
        return [rounded_down(self.low, 4), rounded_up(self.high, 4), basis]
