"""Appendix C as printed: a matrix game between all deterministic policies and all pure inputs."""

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ..discretize import FiniteGame
from ..discretize.payoff import Payoff
from ..discretize.policies import policy_table
from .max_min import MaxMinLP

_POLICIES_AT_ONCE = 50_000


def policy_plans(game: FiniteGame, payoff: Payoff) -> csr_array:
    """[policy, plan entry]: the plan of every policy."""
    tree, total, parts = payoff.tree, game.count_policies(), []
    for start in range(0, total, _POLICIES_AT_ONCE):
        stops = policy_table(game, np.arange(start, min(start + _POLICIES_AT_ONCE, total)))
        takes_last = np.ones((len(stops), tree.offsets[-1] - tree.size), bool)
        earlier = np.arange(tree.size, tree.offsets[-1])
        for _ in tree.levels:
            earlier = tree.flat_parents[earlier]
            takes_last &= ~stops[:, earlier]
        parts.append(hstack([csr_array(stops), csr_array(takes_last)], format="csr"))
    return csr_array(vstack(parts, format="csr"), dtype=float)


def normal_form_lp(payoff: Payoff) -> MaxMinLP:
    """The LP over mixtures of policies."""
    plans = policy_plans(payoff.game, payoff)
    inputs = np.arange(payoff.inputs.size)
    return MaxMinLP(
        payoff,
        inputs,
        csr_array(vstack([plans, csr_array((1, plans.shape[1]))], format="csr")),
        csr_array(plans @ payoff.matrix().T),
        np.zeros(len(inputs)),
        csr_array(np.ones((plans.shape[0], 1))),
    )
