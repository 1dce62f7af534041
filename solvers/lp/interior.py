"""An interior-point method that eliminates the tree of histories (`newton.py`).

It starts near strategies that are already good, and has two runs: to the inside of the optimal
face, and from there to a tidy vertex. A step is Mehrotra's predictor and corrector, with Colombo
and Gondzio's weighted correctors. An input that the LP lacks joins it before the algorithm loses
on it, and the run goes on from the same point.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.tree import flatten
from .chains import in_chains
from .kernels import fastest_falls
from .newton import Newton, Point, Residuals
from .reduced_lp import Face, ReducedLP, face_of

_GAP_FACTOR, _LEAST_GAP = 3, 1e-6
"""A start as sharp as the guess itself leaves too little room to mend its errors."""
_UNSURE_SLACK = 0.002
"""An input with no weight gets that of an input with this much more slack."""
_EDGE = 0.02
"""A decision that is indifferent keeps about this far from 0 and 1."""
_TINY = 1e-300
_UNBOUNDED = 1e16
"""No step brings a dual of this size near zero, so its row acts as an equation."""
_TIDY_PRODUCT = 0.03

_MOST_STEPS = 100
_ERROR_SHARE, _LEAST_ERROR = 0.03, 1e-13
"""What a step may leave in the inputs' equations: a share of the point's distance from optimal."""
_TIDY_UNIT = 1e-9
_NOISE_GAP = 1e-15
"""Below this, the rounding of the payoffs pushes the points off their path."""
_TIDY_GAP, _NOISE_TIDY_GAP = 1e-2, 1e-15
_CLEAR = 0.4
_NEAR_INPUT, _ADDED_INPUT = 0.002, 0.03

_MOST_LAG = 300
"""The gap waits for residuals that are larger by this, or it would close on another LP's face."""
_CORRECTORS = 6
_SPREAD = 3
_TO_BOUNDARY = 0.995
_STALLED = 1e-4
_SHARES = np.linspace(0, 1, 7)


@dataclass(frozen=True, eq=False)
class InitialGuess:
    """Strategies that are about `gap` from optimal, and what the algorithm wins on each input."""

    stops: Sequence[Floats]
    weights: Floats
    wins: Floats
    gap: float


def near_guess(newton: Newton, guess: InitialGuess) -> Point:
    """A point whose pairs have the products of the path. It pays for that with residuals in the equations.

    Each decision moves off its bound as far as costs its share of the gap.
    """
    lp, gap = newton.lp, max(_GAP_FACTOR * guess.gap, _LEAST_GAP)
    product = gap / (2 * lp.variables + len(lp.inputs))
    value = float(guess.weights @ guess.wins)
    slacks = np.maximum(guess.wins[lp.inputs] - value, 0) + _UNSURE_SLACK
    y = guess.weights[lp.inputs] + product / slacks
    products = product * _pulls(lp, guess.stops)
    edges = products[: 2 * lp.variables].reshape(2, -1).min(axis=0)
    tree = _off_bounds(newton, _shares(lp, guess.stops), y, edges)
    primal = np.append(tree, product / y)
    return Point(primal, products / primal, value - guess.gap)


def _pulls(lp: ReducedLP, stops: Sequence[Floats]) -> Floats:
    """Each pair's weight in the barrier. An indifferent decision stays near these stops.

    With equal weights it would drift to a half, and lose on inputs that the stops did well on.
    """
    return np.append(np.minimum(2 * _shares(lp, stops) + _EDGE, 1), np.ones(len(lp.inputs)))


def _shares(lp: ReducedLP, stops: Sequence[Floats]) -> Floats:
    """[2, variable]: the probabilities of stopping and of passing."""
    stopping = flatten(stops)[lp.histories]
    return np.array([stopping, 1 - stopping], float)


def _off_bounds(newton: Newton, shares: Floats, y: Floats, products: Floats) -> Floats:
    """x and q, with each decision as far off its bound as costs its product against y."""
    lp, no_margin = newton.lp, np.zeros(newton.count)
    advantages = np.add(*_prices(lp, newton.gains(y), no_margin, no_margin))  # One is zero.
    flows = np.ones((2, newton.count + 1))  # The last q is the root's.
    for own in lp.generations:
        reach = flows[1, lp.parents[own]]
        edge = products[own] / (advantages[own] * reach + products[own] / _EDGE + _TINY)
        flows[:, own] = reach * np.clip(shares[:, own], edge, 1 - edge)
    return flows[:, :-1].ravel()


def _carried(newton: Newton, old: "Iterate", guide: Sequence[Floats]) -> Point:
    """The point in an LP with more inputs, and perhaps more variables, which follow the `guide`.

    Old pairs keep their products, and new ones get theirs on the path.
    """
    lp, point, tree = newton.lp, old.point, 2 * old.lp.variables
    product, places = point.gap / len(point.dual), np.searchsorted(lp.histories, old.lp.histories)
    slacks = old.wins[lp.inputs[len(old.lp.inputs) :]] - point.value
    # An input that is lost starts with an error.
    slacks = np.where(slacks > _NEAR_INPUT / 2, slacks, np.maximum(-slacks, _NEAR_INPUT))
    s, y = np.append(point.primal[tree:], slacks), np.append(old.weights, product / slacks)
    shares, products = (
        _shares(lp, guide),
        product * _pulls(lp, guide)[: 2 * lp.variables].reshape(2, -1),
    )
    flows = point.primal[:tree].reshape(2, -1)
    shares[:, places], products[:, places] = flows / flows.sum(axis=0), 0
    primal = _off_bounds(newton, shares, y, products.min(axis=0))
    products[:, places] = flows * point.dual[:tree].reshape(2, -1)
    return Point(np.append(primal, s), np.append(products.ravel() / primal, y), point.value)


def inside_face(newton: Newton, face: Face, rewards: Floats) -> Point:
    """A point of the LP that maximizes rewards · x over a face. Its dual has no residuals."""
    wins = newton.wins(face.stopping)
    value = float(np.median(wins[face.tight]))
    slacks = np.where(face.tight, _TIDY_PRODUCT / _UNBOUNDED, np.maximum(wins - value, 1e-12))
    y = _TIDY_PRODUCT / slacks
    stopping = rewards + newton.gains(np.where(face.tight, 0, y))
    least = _TIDY_PRODUCT / face.stopping, _TIDY_PRODUCT / face.passing
    primal = np.concatenate([face.stopping, face.passing, slacks])
    return Point(primal, np.concatenate([*_prices(newton.lp, stopping, *least), y]), value)


def _prices(lp: ReducedLP, stopping: Floats, least_z: Floats, least_u: Floats) -> list[Floats]:
    """z and u: how much a history is worth above what stopping and passing there gain."""
    worth, passing = np.zeros(lp.variables), np.zeros(lp.variables + 1)
    for own in lp.generations[::-1]:
        worth[own] = np.maximum(stopping[own] + least_z[own], passing[own] + least_u[own])
        np.add.at(passing, lp.parents[own], worth[own])
    return [np.maximum(worth - stopping, least_z), np.maximum(worth - passing[:-1], least_u)]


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
        """None, until one that the LP lacks is nearly the worst. Then all that are close."""
        payoff, wins = self.lp.payoff, self.wins
        others = np.setdiff1d(payoff.needed_inputs(), self.lp.inputs, assume_unique=True)
        least = wins[self.lp.inputs].min()
        if wins[others].min(initial=np.inf) >= least + _NEAR_INPUT:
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
    point = near_guess(newton, start)
    for _ in range(_MOST_STEPS):
        residuals, pulls = newton.residuals(point), _pulls(newton.lp, start.stops)
        earlier, point = point, step(newton, point, residuals, pulls, point.gap)
        if point is earlier:
            return
        yield (iterate := Iterate(newton.lp, point, earlier))
        if len(more := iterate.missing_inputs):
            if not fits(np.union1d(iterate.lp.inputs, more)):
                return
            newton = Newton(iterate.lp.widened(more, start.stops), check_stop, reduces=True)
            point = _carried(newton, iterate, start.stops)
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
        if point is earlier or not _NOISE_TIDY_GAP < point.gap < 1e3 * earlier.gap:
            return
        iterate = Iterate(newton.lp, point, earlier)
        if len(more := iterate.missing_inputs):
            newton = Newton(iterate.lp.with_inputs(more), check_stop)
            point = _carried(newton, iterate, iterate.plan())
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
            np.zeros(len(point.dual)), _LEAST_ERROR, newton.primal_residuals(point)
        )
        moved = (point.primal + move.primal)[: 2 * count]
        if moved.min() > 0:
            return replace(face, stopping=moved[:count], passing=moved[count:])
    return face


def step(
    newton: Newton, point: Point, residuals: Residuals, pulls: Floats, distance: float
) -> Point:
    """The next point, or this one if rounding has left no way on.

    `distance` is about how far the point is from optimal, as a probability.
    """
    error = max(_ERROR_SHARE * max(distance, abs(residuals.inputs).max()), _LEAST_ERROR)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        newton.factor(point)
        move, lengths = _best_move(newton, point, residuals, pulls, error)
        moved = _moved(point, move, lengths * max(_TO_BOUNDARY * lengths.min(), 0.9))
        is_inside = moved.primal.min() > 0 and moved.dual.min() > 0 and moved.gap < np.inf
        if is_inside and lengths.max() > _STALLED:
            return moved
    return point


def _best_move(
    newton: Newton, point: Point, residuals: Residuals, pulls: Floats, error: float
) -> tuple[Point, Floats]:
    """A direction, and how far the primal and the dual can follow it."""
    products = point.primal * point.dual
    move = newton.direction(-products, error, residuals)
    lengths = _lengths(point, move, move, np.zeros(1))[:, 0]
    gap = (_products_after(point, move, lengths).sum() / point.gap) ** 3 * point.gap
    target = max(gap, min(point.gap, abs(residuals.inputs).max() / _MOST_LAG)) / pulls.sum() * pulls
    correction = newton.direction(target - move.primal * move.dual, error)
    move, lengths = _corrected(point, move, correction, lengths)
    for _ in range(_CORRECTORS):
        if lengths.min() > 0.9:
            break
        trial = _products_after(point, move, np.minimum(1.5 * lengths + 0.1, 1))
        centred = np.clip(trial, target / _SPREAD, target * _SPREAD)
        correction = newton.direction(np.maximum(centred - trial, -target * _SPREAD), error)
        corrected, longer = _corrected(point, move, correction, lengths)
        if longer.sum() < 1.01 * lengths.sum():
            break
        move, lengths = corrected, longer
    return move, lengths


def _moved(point: Point, move: Point, lengths: Floats) -> Point:
    primal, dual = lengths.tolist()
    return Point(
        point.primal + primal * move.primal,
        point.dual + dual * move.dual,
        point.value + primal * move.value,
    )


def _products_after(point: Point, move: Point, lengths: Floats) -> Floats:
    moved = _moved(point, move, lengths)
    return moved.primal * moved.dual


def _corrected(point: Point, move: Point, more: Point, lengths: Floats) -> tuple[Point, Floats]:
    """Add as much of a correction as gives each side its longest step, and give the lengths."""
    shares = 1 - _SHARES * (1 - max(lengths[0] * lengths[1], 0.05))
    reached = _lengths(point, move, more, shares)
    return _moved(move, more, shares[reached.argmax(axis=1)]), reached.max(axis=1)


def _lengths(point: Point, move: Point, more: Point, shares: Floats) -> Floats:
    """[side, share]: how far, up to 1, a side stays positive along move + share · more."""
    falls = np.ones((2, len(shares)))
    fastest_falls(point.primal, move.primal, more.primal, shares, falls[0])
    fastest_falls(point.dual, move.dual, more.dual, shares, falls[1])
    return 1 / falls
