"""Appendix C as printed: a matrix game between all deterministic policies and all pure inputs."""

import numpy as np
from scipy.sparse import csr_array, vstack

from ...discretize import FiniteGame
from ...discretize.finite.policies import policy_plans
from ...discretize.payoff.payoff import Payoff
from .max_min import MaxMinLP


def normal_form_lp(game: FiniteGame, payoff: Payoff) -> MaxMinLP:
    """The LP over mixtures of policies."""
    plans = policy_plans(game)
    inputs = np.arange(payoff.inputs.size)
    return MaxMinLP(
        payoff,
        inputs,
        csr_array(vstack([plans, csr_array((1, plans.shape[1]))], format="csr")),
        csr_array(plans @ payoff.matrix().T),
        np.zeros(len(inputs)),
        csr_array(np.ones((plans.shape[0], 1))),
        None,
    )
