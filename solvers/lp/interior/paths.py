"""The method's two runs: to the middle of the optimal face, and from there to a tidy vertex."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....discretize.arrays import Floats, Ints
from ..face import Face, face_of
from ..reduced_lp import ReducedLP
from .method import step
from .newton import Newton, Point
from .starts import InitialGuess, inside_face, near_guess

_MOST_STEPS = 100
_LATE_GAP, _NOISE_GAP = 1e-7, 1e-15
"""Below the second, the rounding of the payoffs pushes the points off the middle of the face."""
_LATE_TIDY_GAP, _TIDY_GAP, _NOISE_TIDY_GAP = 1e-1, 1e-2, 1e-15
_CLEAR = 0.4
_NEAR_INPUT, _ADDED_INPUT = 0.002, 0.03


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
    lp: ReducedLP, start: InitialGuess, check_stop: Callable[[], None]
) -> Iterator[Iterate]:
    """Iterates that approach the middle of the optimal face, until they stall."""
    newton = Newton(lp, check_stop)
    point = near_guess(newton, start)
    for _ in range(_MOST_STEPS):
        earlier, point = point, step(newton, point, newton.residuals(point), point.gap < _LATE_GAP)
        if point is earlier:
            return
        yield Iterate(lp, point, earlier)
        if point.gap < _NOISE_GAP:
            return


def crossover(face: Face, others: Ints, check_stop: Callable[[], None]) -> Iterator[Face]:
    """The vertex of the face with the least tie-breaking cost, ever more sharply.

    Any of the `other` inputs that the algorithm comes close to losing on joins the LP on the way.
    """
    lp = face.lp
    if not lp.variables or lp.tie_break is None or not face.tight.any():
        yield face
        return
    newton = Newton(lp, check_stop)
    point = inside_face(newton, face, -lp.tie_break)
    for _ in range(_MOST_STEPS):
        residuals = newton.primal_residuals(point)
        earlier, point = point, step(newton, point, residuals, point.gap < _LATE_TIDY_GAP)
        if point is earlier or not _NOISE_TIDY_GAP < point.gap < 1e3 * earlier.gap:
            return
        iterate = Iterate(lp, point, earlier)
        slacks = lp.payoff.wins(iterate.plan())[others] / lp.payoff.denominator - point.value
        if slacks.min(initial=1) < _NEAR_INPUT:
            is_added = slacks < _ADDED_INPUT
            lp, others = lp.with_inputs(others[is_added]), others[~is_added]
            newton, point = Newton(lp, check_stop), _with_slacks(point, slacks[is_added])
        elif point.gap < _TIDY_GAP and not iterate.undecided:
            yield iterate.face()


def polished(face: Face, check_stop: Callable[[], None]) -> Face:
    """The point moved the least way that makes the algorithm win equally on all tight inputs."""
    count = face.lp.variables
    if not count or not face.tight.any():
        return face
    newton = Newton(face.lp, check_stop)
    point = inside_face(newton, face, np.zeros(count))
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        newton.factor(point)
        move = newton.direction(np.zeros(len(point.dual)), newton.primal_residuals(point), rounds=2)
        moved = (point.primal + move.primal)[: 2 * count]
        if moved.min() > 0:
            return replace(face, stopping=moved[:count], passing=moved[count:])
    return face


def _with_slacks(point: Point, slacks: Floats) -> Point:
    """New pairs with the mean product. An input that is lost starts with an error."""
    slacks = np.where(slacks > _NEAR_INPUT / 2, slacks, np.maximum(-slacks, _NEAR_INPUT))
    duals = point.gap / len(point.dual) / slacks
    return Point(np.append(point.primal, slacks), np.append(point.dual, duals), point.value)
