"""When a continuous adversary's reds arrive, as distribution functions.

Under the shift U an entry of the table has the mass Y · Π_s ℓ_s^j_s / j_s! (`adversary.py`), and
its j reds in one slot are sorted uniform times there. The i-th of them has come by the share x of
the slot with the chance

    Σ_{k ≥ i} C(j, k) x^k (1 − x)^(j − k).

At a coordinate z that is a multiple of 1/K, this times the mass is a polynomial in U between any
two multiples of 1/K. Gauss's rule on those pieces is therefore exact. A flat table with one red
gives a uniform time, or else END:

>>> from byzsec.discretize import ContinuousGame, Knots
>>> flat = ShiftedAdversary(ContinuousGame(3), Knots([0, 1]), np.ones((3, 3)))
>>> times, arrived, at_end = arrivals(flat, np.ones((1, 3, 1)), steps=2)
>>> times.tolist(), arrived.round(9).tolist(), at_end.round(9).tolist()
([0.0, 0.5, 1.0], [[0.0, 0.25, 0.5]], [0.5])
"""

from math import comb

import numpy as np

from ..arrays import Floats
from .adversary import ShiftedAdversary

_POINTS = 240


def arrivals(
    adversary: ShiftedAdversary, groups: Floats, steps: int | None = None
) -> tuple[Floats, Floats, Floats]:
    """Times; [group, time]: the chance of a red before then; and of one at time 1 exactly.

    `groups[red, column, group]` is 1 if that red of that column counts for the group. Each cell is
    cut into `steps`.
    """
    knots, slots = adversary.knots, adversary.slots
    steps = steps or -(-_POINTS // knots.cells)
    times = knots.time_at(np.arange(knots.cells * steps + 1) / steps)
    reds, table = slots.shape[1], adversary.table.astype(float)
    table /= table.max()
    same = slots[:, :, None] == slots[:, None, :]
    among, place = same.sum(axis=2), np.tril(same).sum(axis=2)
    repeats = np.where(slots > knots.cells, 1, place).prod(axis=1)
    weights, totals = table @ groups, table.sum(axis=1)
    kinds = (slots * (reds + 1) + among) * (reds + 1) + place
    arrived, at_end, mass = np.zeros((groups.shape[2], len(times))), np.zeros(groups.shape[2]), 0.0
    nodes, shares = np.polynomial.legendre.leggauss(reds // 2 + 1)
    shifts = (np.arange(steps)[:, None] + (nodes + 1) / 2).ravel() / steps
    for shift, share in zip(shifts, np.tile(shares, steps), strict=True):
        edges = knots.time_at(np.arange(knots.cells + 2) - shift)
        volumes = share * np.append(np.diff(edges), 1)[slots].prod(axis=1) / repeats
        mass += volumes @ totals
        masses = np.zeros(((knots.cells + 2) * (reds + 1) ** 2, groups.shape[2]))
        np.add.at(masses, kinds.T, volumes[:, None] * weights)
        masses = masses.reshape(knots.cells + 2, reds + 1, reds + 1, -1)
        at_end += masses[-1].sum(axis=(0, 1))
        lengths = np.maximum(np.diff(edges), 1e-300)
        gone = np.clip((times - edges[:-1, None]) / lengths[:, None], 0, 1)
        for j in range(1, reds + 1):
            for k in range(1, j + 1):
                exactly_k = comb(j, k) * gone**k * (1 - gone) ** (j - k)
                arrived += masses[:-1, j, : k + 1].sum(axis=1).T @ exactly_k
    return times, arrived / mass, at_end / mass


def by_rank(adversary: ShiftedAdversary) -> tuple[Floats, Floats, Floats]:
    """`arrivals` with a group for each element, from the best."""
    ranks = np.arange(1, adversary.game.n + 1)
    return arrivals(adversary, (adversary.ranks.T[:, :, None] == ranks).astype(float))
