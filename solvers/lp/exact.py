"""From an optimum in floats to the value as a fraction, in two ways.

A *basis* that HiGHS holds optimal is solved in rationals. If it is only nearly optimal, iterative
refinement (Gleixner, Steffy and Wolter, 2016) repairs it: HiGHS is given the same LP seen from the
exact vertex, with the violations blown up to size 1, and pivots on from there.

The optimal *faces*, as the interior-point method finds them, need no basis. The algorithm wins
equally on every tight input, and against the adversary's weights stopping and passing are equally
good at every mixed history. Each of the two systems is solved exactly, with its surplus unknowns
fixed at short fractions near their floats.

Either result counts only once both best responses, in whole numbers and over the whole game, are
equal.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ...discretize.arrays import Floats, Numbers
from ...support.highs import Basis, HighsFailure, minimize
from ...support.numerals import float_above, float_below
from ...support.threads import Threads
from ..best_responses import backward_induction
from ..bracket import Incumbent
from ..supervisor import Stopped
from .lifting import NoSolution, Rationals, solve_whole_numbers, times
from .max_min import MaxMinLP, epigraph_matrix
from .reduced_lp import Face

_MOST_REPAIRS = 20
_FAR = 10**7

_BITS = 30
"""A surplus unknown moves by at most 2⁻³⁰ of its distance from its bounds."""

_ANSWERS = np.array([Fraction(0), Fraction(1)])


@dataclass(frozen=True, eq=False)
class _ExactVertex:
    """Integer numerators. Each vector runs over (x, v) and then the rows."""

    values: Numbers
    """The variables and the slacks, over `primal_denominator`."""
    prices: Numbers
    """What raising each of them from its bound would cost, over `dual_denominator`."""
    primal_denominator: int
    dual_denominator: int


def certificate_of_basis(
    lp: MaxMinLP, basis: Basis, stopped: Callable[[], bool] = bool
) -> Incumbent | None:
    """Optimal strategies in rationals, or None if the basis does not lead to them."""

    def check_stop() -> None:
        if stopped():
            raise Stopped

    with suppress(HighsFailure, NoSolution):
        for _ in range(_MOST_REPAIRS):
            vertex = _solve_basis(lp, basis, check_stop)
            repaired = _refine(lp, basis, vertex, stopped)
            if repaired is None:
                x = vertex.values[: lp.variables], vertex.primal_denominator
                return certify(lp, x, vertex.prices[lp.variables + 1 :], check_stop)
            basis = repaired
    return None


def _solve_basis(lp: MaxMinLP, basis: Basis, check_stop: Callable[[], None]) -> _ExactVertex:
    columns = epigraph_matrix(lp.gains, lp.paths).astype(np.int64)
    matrix = csr_array(columns.T)
    bounds = np.append(lp.base, np.full(lp.paths.shape[1], lp.payoff.tree.picks)).astype(np.int64)
    remaining = bounds - matrix @ basis.at_upper.astype(np.int64)

    # A tight path whose last variable is basic and on no other path just defines that variable.
    paths = csr_array(lp.paths.T).sorted_indices()
    leaves = paths.indices[paths.indptr[1:] - 1]
    defining = basis.tight[len(lp.inputs) :] & basis.basic[leaves]
    defined, definitions = leaves[defining], len(lp.inputs) + np.flatnonzero(defining)
    rows = np.setdiff1d(np.flatnonzero(basis.tight), definitions)
    unknowns = np.setdiff1d(np.flatnonzero(basis.basic), defined)
    uses, meanings = matrix[rows][:, defined], matrix[definitions][:, unknowns]
    core = csr_array(matrix[rows][:, unknowns] - uses @ meanings)
    right = remaining[rows] - uses @ remaining[definitions]
    objective = (unknowns == lp.variables).astype(np.int64)
    x, primal = solve_whole_numbers(core, right, check_stop)
    y, dual = solve_whole_numbers(csr_array(core.T), objective, check_stop)

    values = basis.at_upper.astype(np.int64).astype(object) * primal
    values[unknowns] = x
    values[defined] = remaining[definitions].astype(object) * primal - times(meanings, x)
    duals = np.zeros(len(bounds), object)
    duals[rows] = y
    duals[definitions] = -times(csr_array(uses.T), y)
    slacks = bounds.astype(object) * primal - times(matrix, values)
    costs = times(columns, duals)
    costs[-1] -= dual
    return _ExactVertex(np.append(values, slacks), np.append(costs, duals), primal, dual)


def _refine(
    lp: MaxMinLP, basis: Basis, vertex: _ExactVertex, stopped: Callable[[], bool]
) -> Basis | None:
    """A better basis, or None if this one is exactly optimal."""
    count, rows = len(basis.basic), len(basis.tight)
    at_upper = np.pad(basis.at_upper, (0, rows))
    below, above = -vertex.values, vertex.primal_denominator - vertex.values[: lp.variables]
    wrong_prices = np.where(at_upper, vertex.prices, -vertex.prices)
    if max(below.max(), -above.min(initial=0), wrong_prices.max()) <= 0:
        return None

    # The value and the inputs' slacks are payoffs, which HiGHS sees scaled.
    units = np.full(count + rows, Fraction(1))
    units[lp.variables : count + len(lp.inputs)] = 1 / Fraction(lp.scale)
    below = below / units
    primal_error = max(below.max(), -above.min(initial=0), 0) or vertex.primal_denominator
    dual_error = max((wrong_prices * units).max(), 0) or vertex.dual_denominator
    upper = np.full(count + rows, np.inf)
    upper[: lp.variables] = _magnified(above, primal_error)
    with_slacks = vstack([epigraph_matrix(lp.gains * lp.scale, lp.paths), eye_array(rows)])
    found = minimize(
        _magnified(vertex.prices * units, dual_error),
        csr_array(with_slacks),
        (_magnified(below, primal_error), upper),
        (np.zeros(rows), np.zeros(rows)),
        stopped,
        Basis(np.append(basis.basic, ~basis.tight), at_upper, np.ones(rows, bool)),
    ).basis()
    return Basis(found.basic[:count], found.at_upper[:count], found.tight & ~found.basic[count:])


def _magnified(numbers: Numbers, error: Fraction | int) -> Floats:
    magnified: Floats = np.clip(numbers / Fraction(error), -_FAR, _FAR).astype(float)
    return magnified


def certificate_of_faces(
    widest: Face, vertex: Face, check_stop: Callable[[], None]
) -> Incumbent | None:
    """The adversary from the whole optimal face, and the algorithm from a vertex of it."""
    try:
        sides = partial(_adversary, widest, check_stop), partial(_algorithm, vertex, check_stop)
        (weights, _), x = Threads().run(sides)
    except NoSolution:
        return None
    # The vertex's LP has the same inputs first, and perhaps more.
    duals = np.zeros(len(vertex.lp.inputs), object)
    duals[np.flatnonzero(widest.tight)] = weights
    return certify(vertex.lp, x, duals, check_stop)


def _adversary(face: Face, check_stop: Callable[[], None]) -> Rationals:
    weights = face.weights[face.tight]
    matrix = vstack([face.lp.on(face.tight).gains, csr_array(np.ones((1, len(weights))))])
    right = np.append(np.zeros(face.lp.variables), 1)
    return _solve_near(csr_array(matrix), right, weights, weights, check_stop)


def _algorithm(face: Face, check_stop: Callable[[], None]) -> Rationals:
    """Each equation is taken less the one before it in its chain, which leaves few entries."""
    lp = face.lp.on(face.tight)
    is_first = lp.chained.is_first
    base = np.where(is_first, lp.base, np.diff(lp.base, prepend=0))
    matrix = hstack([-lp.chained.differences.T, csr_array(is_first[:, None].astype(float))])
    # The value is never surplus, since it has the most room.
    guess, room = np.append(face.stopping, 0), np.append(np.minimum(face.stopping, face.passing), 2)
    numerators, denominator = _solve_near(csr_array(matrix), base, guess, room, check_stop)
    return numerators[:-1], denominator


def _solve_near(
    matrix: csr_array, right: Floats, guess: Floats, room: Floats, check_stop: Callable[[], None]
) -> Rationals:
    """The unknowns with the most room are solved for, because they take up the others' rounding."""
    order = np.argsort(-room, kind="stable")
    bits = _BITS - np.frexp(room[order])[1]
    rounded, most = np.rint(np.ldexp(guess[order], bits)), int(bits.max())
    short = [int(each) << most - int(own) for each, own in zip(rounded, bits, strict=True)]
    numerators, denominator = solve_whole_numbers(
        matrix[:, order], right.astype(np.int64), check_stop, (np.array(short, object), 1 << most)
    )
    return numerators[np.argsort(order)], denominator


def certify(
    lp: MaxMinLP, x: Rationals, duals: Numbers, check_stop: Callable[[], None]
) -> Incumbent | None:
    """None unless `x` is an algorithm, `duals` a multiple of a distribution, and both optimal."""
    payoff, tree = lp.payoff, lp.payoff.tree
    plan, reaches = lp.plan(*x)[:-1], []
    left = np.full((1, 1), tree.picks * x[1], object)
    for layer, stopping in zip(tree.layers, plan, strict=True):
        left = layer.from_parents(left)
        reaches.append(np.minimum(left, np.full(1, x[1], object)))
        left = left - stopping
    plan.append(np.minimum(left, np.full(1, x[1], object)))
    if any((own > reach).any() for own, reach in zip(plan, reaches, strict=False)):
        return None
    weights = lp.weights(duals)
    total = int(weights.sum())
    if total <= 0 or any((numbers < 0).any() for numbers in (weights, *plan)):
        return None
    check_stop()
    lower = Fraction(int(payoff.wins(plan).min()), x[1] * payoff.denominator)
    check_stop()
    most = backward_induction(payoff, weights)[0]
    if lower != Fraction(int(most), total * payoff.denominator):
        return None
    stops = [_ratios(*tables) for tables in zip(plan, reaches, strict=False)]
    shares = _ratios(weights, np.full(len(weights), total, object))
    return Incumbent(stops, shares, float_below(lower), float_above(lower), lower)


def _ratios(parts: Numbers, wholes: Numbers) -> Numbers:
    """Nearly all are 0 or 1, and need no greatest common divisor."""
    ratios: Numbers = _ANSWERS[(parts != 0).astype(int)]
    mixed = (parts != 0) & (parts != wholes)
    ratios[mixed] = [Fraction(*pair) for pair in zip(parts[mixed], wholes[mixed], strict=True)]
    return ratios
