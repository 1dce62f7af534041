"""The numbers that §3 leaves to choose: as printed, and as they work at real capacities."""

import math
from dataclasses import dataclass

_LOG_FLOAT_RANGE = 2500.0


@dataclass(frozen=True)
class Parameters:
    """Levels are placed round v̂, the best value seen; `log_` quantities are natural logarithms."""

    epsilon: float
    """The time before the first checkpoint of §3.2, and between the later ones."""
    log_step: float
    """From one level of density or value to the next."""
    log_top: float
    """The top density over v̂."""
    levels: int
    """L."""
    worthless: float
    """Values up to this share of v̂ are ignored."""
    intervals: int
    """1/δ."""
    dedicated: float
    """H."""
    dedicated_in_all: float
    """A limit on the dedicated budgets together, which junk at every level would drain."""
    value_levels: int
    """Part (iii) keeps slots for this many levels of value on each side of v̂."""
    slots: int
    """D."""
    thinning: float
    """The chance of dropping a pick."""
    settling: bool
    """Whether budget left over may fall many levels at once; see `CascadingBudgets`."""


def printed_parameters(n: int, epsilon: float) -> Parameters:
    """The paper's formulas, with 1 for each hidden constant, and c = 4 as in §3.2."""
    log_n = math.log2(max(n, 2))
    levels = math.ceil(1 + 7 / epsilon * log_n)
    return Parameters(
        epsilon=epsilon,
        log_step=math.log1p(epsilon),
        log_top=3 * math.log(n),
        levels=levels,
        worthless=float(n) ** -4,
        intervals=math.ceil(levels / epsilon),
        dedicated=levels * math.log2(levels / epsilon) / epsilon**3,
        dedicated_in_all=math.inf,
        value_levels=math.ceil(5 / epsilon * log_n),
        slots=math.ceil(10 / epsilon * math.log2(1 / epsilon)),
        thinning=2 * epsilon,
        settling=False,
    )


def practical_parameters(capacity: float, epsilon: float | None = None) -> Parameters:
    """Those of `--settling`: good without reds, but the paper's proof does not cover them."""
    root = math.sqrt(capacity)
    log_step = math.log(1.25)
    return Parameters(
        epsilon=min(0.1, max(0.002, 0.25 / root)) if epsilon is None else epsilon,
        log_step=log_step,
        # Unused levels cost nothing here, so they reach over all floats, whatever a red does to v̂.
        log_top=_LOG_FLOAT_RANGE,
        levels=math.ceil(2 * _LOG_FLOAT_RANGE / log_step),
        worthless=0.0,
        intervals=min(1000, max(8, round(root / 3))),
        dedicated=capacity / 1000,
        dedicated_in_all=capacity / 20,
        value_levels=2,
        slots=1,
        thinning=0.0,
        settling=True,
    )
