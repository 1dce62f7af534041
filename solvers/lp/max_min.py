"""The shape that the normal form and the sequence form share as linear programs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints, Numbers
from ...discretize.payoff.payoff import Payoff
from ...support.highs import HighsFailure, HighsResult
from .epigraph import maximize_least


@dataclass(frozen=True, eq=False)
class MaxMinLP:
    """Maximize v subject to v ≤ base + gainsᵀ x, pathsᵀ x ≤ 1 and 0 ≤ x ≤ 1.

    All entries are whole numbers: payoffs are counts of outcomes.
    """

    payoff: Payoff
    inputs: Ints
    """The inputs that have a row."""
    plans: csr_array
    """[variable, plan entry], ±1: how the plan changes with x. A last row is the plan at x = 0."""
    gains: csr_array
    base: Floats
    paths: csr_array
    tie_break: Floats | None
    """A cost on x that chooses among the optimal solutions."""

    @property
    def variables(self) -> int:
        return self.gains.shape[0]

    @property
    def scale(self) -> float:
        """A power of two that brings the counts near 1, and keeps the small ones from vanishing."""
        least = 1e-7 / abs(self.gains.data).min(initial=1e300)
        usual = self.payoff.slots / self.payoff.denominator
        return float(2.0 ** np.round(np.log2(max(usual, least))))

    def plan(self, x: Numbers, unit: int = 1) -> list[Numbers]:
        """The whole plan for values of the variables: floats, or numerators over `unit`."""
        values = np.repeat(np.append(x, np.full(1, unit, x.dtype)), np.diff(self.plans.indptr))
        flat = np.zeros(self.plans.shape[1], x.dtype)
        np.add.at(flat, self.plans.indices, np.where(self.plans.data > 0, values, -values))
        return self.payoff.tree.split(flat)

    def weights(self, duals: Numbers) -> Numbers:
        """The adversary's weights on all inputs, from the duals of the rows."""
        weights = np.zeros(self.payoff.inputs.size, duals.dtype)
        weights[self.inputs] = duals[: len(self.inputs)]
        return weights


def solve_max_min(lp: MaxMinLP, stopped: Callable[[], bool] = bool) -> HighsResult:
    """An optimal vertex, without v, and the best by the tie-break if HiGHS finds that."""
    scale = lp.scale
    certainty = lp.payoff.denominator * scale
    found = maximize_least(lp.gains * scale, lp.base * scale, lp.paths, certainty, stopped)
    if lp.tie_break is not None:
        try:
            found = found.with_tie_break(np.append(lp.tie_break, 0))
        except HighsFailure:
            return solve_max_min(replace(lp, tie_break=None), stopped)
    return replace(found, x=found.x[:-1])
