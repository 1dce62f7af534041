"""An interior-point method that eliminates the tree of histories (`newton.py`).

It starts near strategies that are already good, and has two runs: to the inside of the optimal
face, and from there to a tidy vertex. An input that the LP lacks joins it before the algorithm
loses on it, and the run goes on from the same point.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...discretize.arrays import Floats, Ints
from .chains import in_chains
from .newton import Newton, Point
from .reduced_lp import Face, ReducedLP, face_of
from .starts import NEAR_INPUT, InitialGuess, carried, inside_face, near_guess, pulls_towards
from .step import LEAST_ERROR, step

_MOST_STEPS = 100
_NOISE_GAP = 1e-15
"""Below this, the rounding of the payoffs pushes the points off their path."""
_TIDY_GAP = 1e-2
_TIDY_UNIT = 1e-9
"""The crossover's gap is in tie-breaking cost. One of those calls for equations this accurate."""
_CLEAR = 0.4
_ADDED_INPUT = 0.03


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point and the one before it.

    Near the end, one member of each complementary pair falls with the gap, and the other stays.
    That tells the face whatever the pair's scale (Tapia's indicators).
    """

    lp: ReducedLP
    point: Point
    earlier: Point

    def plan(self) -> list[Floats]:
        return self.lp.plan(self.point.primal[: self.lp.variables])

    @property
    def weights(self) -> Floats:
        return self.point.dual[2 * self.lp.variables :]

    @cached_property
    def wins(self) -> Floats:
        """On every input of the game."""
        return self.lp.payoff.wins(self.plan()) / self.lp.payoff.denominator

    @cached_property
    def missing_inputs(self) -> Ints:
        """Empty, until one that the LP lacks is nearly the worst. Then all that are close."""
        payoff, wins = self.lp.payoff, self.wins
        others = np.setdiff1d(payoff.needed_inputs(), self.lp.inputs, assume_unique=True)
        least = wins[self.lp.inputs].min()
        if wins[others].min(initial=np.inf) >= least + NEAR_INPUT:
            return others[:0]
        close = others[wins[others] < max(least, self.point.value) + _ADDED_INPUT]
        return in_chains(payoff.inputs, close)

    @cached_property
    def undecided(self) -> int:
        """How many pairs do not yet show which member vanishes."""
        fall = np.log(self.earlier.gap / self.point.gap)
        sizes = abs(self._indicators)
        return int((sizes < _CLEAR * fall).sum()) if fall > 1 else len(sizes)

    def face(self) -> Face:
        return face_of(self.lp, self.point.primal, self._indicators > 0, self.weights)

    @cached_property
    def _indicators(self) -> Floats:
        now, then = self.point, self.earlier
        indicators: Floats = np.log(now.primal / then.primal * (then.dual / now.dual))
        return indicators


def central_path(
    lp: ReducedLP, start: InitialGuess, fits: Callable[[Ints], bool], check_stop: Callable[[], None]
) -> Iterator[Iterate]:
    """Iterates that approach the inside of the optimal face, until they stall.

    They also end if the inputs that they need are more than `fits` allows.
    """
    newton = Newton(lp, check_stop, reduces=True)
    point, pulls = near_guess(newton, start), pulls_towards(lp, start.stops)
    for _ in range(_MOST_STEPS):
        earlier, point = point, step(newton, point, newton.residuals(point), pulls, point.gap)
        if point is earlier:
            return
        yield (iterate := Iterate(newton.lp, point, earlier))
        if len(more := iterate.missing_inputs):
            if not fits(np.union1d(iterate.lp.inputs, more)):
                return
            newton = Newton(iterate.lp.widened(more, start.stops), check_stop, reduces=True)
            point = carried(newton, iterate.lp, point, iterate.wins, start.stops)
            pulls = pulls_towards(newton.lp, start.stops)
        elif point.gap < _NOISE_GAP:
            return


def crossover(face: Face, check_stop: Callable[[], None]) -> Iterator[Face]:
    """The vertex of the face with the least tie-breaking cost, ever more sharply."""
    lp = face.lp
    if not lp.variables or lp.tie_break is None or not face.tight.any():
        yield face
        return
    newton = Newton(lp, check_stop)
    point = inside_face(newton, face, -lp.tie_break)
    for _ in range(_MOST_STEPS):
        residuals, pulls = newton.primal_residuals(point), np.ones(len(point.dual))
        earlier, point = point, step(newton, point, residuals, pulls, _TIDY_UNIT * point.gap)
        if point is earlier or not _NOISE_GAP < point.gap < 1e3 * earlier.gap:
            return
        iterate = Iterate(newton.lp, point, earlier)
        if len(more := iterate.missing_inputs):
            newton = Newton(iterate.lp.with_inputs(more), check_stop)
            point = carried(newton, iterate.lp, point, iterate.wins, iterate.plan())
        elif point.gap < _TIDY_GAP and not iterate.undecided:
            yield iterate.face()


def polished(face: Face, check_stop: Callable[[], None]) -> Face:
    """The point moved the least way that makes the algorithm win equally on all tight inputs."""
    count = face.lp.variables
    if not count or not face.tight.any():
        return face
    tight = face.on(face.tight)
    newton = Newton(tight.lp, check_stop)
    point = inside_face(newton, tight, np.zeros(count))
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        newton.factor(point)
        move = newton.direction(
            np.zeros(len(point.dual)), LEAST_ERROR, newton.primal_residuals(point)
        )
        moved = (point.primal + move.primal)[: 2 * count]
        if moved.min() > 0:
            return replace(face, stopping=moved[:count], passing=moved[count:])
    return face
