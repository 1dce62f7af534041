"""The win probability as one red of the worst input moves in time, for each rank it could have."""

import math
from dataclasses import dataclass

import numpy as np

from ...discretize.arrays import Floats
from ...support.errors import InputError
from ..search.judge import Budget
from .inputs import telling_ranks
from .integration import Integrator
from .jumps import INSTANT
from .result import ContinuousEvaluation
from .timed_input import TimedReds

NO_REDS = "the picture shows where a red hurts the rule, and this game has no reds"
_MOST_RANKS, _MOST_JUMPS = 7, 12
_STEPS, _FEW_STEPS = 60, 16
_LEAST_POINTS, _MOST_POINTS = 24, 1500


@dataclass(frozen=True)
class LeakCurves:
    """`wins[rank]` has an estimate for each of `times`, from `points` streams."""

    times: list[float]
    wins: dict[int, Floats]
    points: int


def leak_curves(evaluation: ContinuousEvaluation) -> list[LeakCurves]:
    """The curves of each red, in order of arrival. An input without reds is given one."""
    finding, game = evaluation._finding, evaluation.game
    if not game.reds[-1]:
        raise InputError(NO_REDS)
    worst = finding.reds if finding.reds.times else TimedReds((0.0,), (game.n,))
    integrator = Integrator(finding.picker, game, Budget(math.inf, math.inf, None))
    integrator.cuts = [after for _, after in finding.jumps]
    ranks = telling_ranks(game, len(worst.times))
    ranks = ranks if len(ranks) <= _MOST_RANKS else [*ranks[: _MOST_RANKS - 2], ranks[-1]]
    each_curve = finding.streams // (4 * len(worst.times) * len(ranks))
    steps = _STEPS if each_curve > 200 * _STEPS else _FEW_STEPS
    marked = [side for sides in finding.jumps[:_MOST_JUMPS] for side in sides]
    marked += [time + way for time in worst.times for way in (-INSTANT, 0, INSTANT)]
    times = np.unique(np.clip([*np.linspace(0, 1, steps + 1), *marked], 0, 1)).tolist()
    points = min(max(each_curve // len(times), _LEAST_POINTS), _MOST_POINTS)
    curves = []
    for red, own_rank in enumerate(worst.ranks):
        shown = sorted({*ranks, own_rank})
        inputs = [worst.reranked(red, rank).moved({red: t}) for rank in shown for t in times]
        wins = integrator.wins(inputs, points, evaluation.seed).reshape(len(shown), -1)
        curves.append(LeakCurves(times, dict(zip(shown, wins, strict=True)), points))
    return curves
