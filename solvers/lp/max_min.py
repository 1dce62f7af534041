"""The shape that the normal form and the sequence form share as linear programs."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ...discretize.arrays import Floats, Ints, Numbers
from ...discretize.payoff.payoff import Payoff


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

    def inequalities(self) -> tuple[csr_array, Floats]:
        """Aᵀ and b of A (x, v) ≤ b, with the inputs' rows first."""
        paths = self.paths.shape[1]
        of_value = csr_array(np.pad(np.ones((1, len(self.inputs))), ((0, 0), (0, paths))))
        of_x = hstack([-self.gains, self.paths], format="csr")
        return csr_array(vstack([of_x, of_value], format="csr")), np.append(self.base, [1] * paths)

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
