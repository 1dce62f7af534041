"""From the optimal faces, as the interior-point method finds them, to the value as a fraction.

No basis is needed. The algorithm wins equally on every tight input, and against the adversary's
weights stopping and passing are equally good at every mixed history. Each of the two systems is
solved exactly, with its surplus unknowns fixed at short fractions near their floats.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ....discretize.arrays import Floats
from ...bracket import Incumbent
from ..face import Face
from .certificate import certify
from .lifting import NoSolution, Rationals, solve_whole_numbers

_BITS = 30
"""A surplus unknown moves by at most 2⁻³⁰ of its distance from its bounds."""


def certificate_of_faces(
    widest: Face, vertex: Face, check_stop: Callable[[], None]
) -> Incumbent | None:
    """The adversary from the whole optimal face, and the algorithm from a vertex of it."""
    try:
        weights = _adversary(widest, check_stop)
        x = _algorithm(vertex, check_stop)
    except NoSolution:
        return None
    # The vertex's LP has the same inputs first, and perhaps more.
    duals = np.zeros(len(vertex.lp.inputs), object)
    duals[np.flatnonzero(widest.tight)] = weights
    return certify(vertex.lp, x, duals, check_stop)


def _adversary(face: Face, check_stop: Callable[[], None]) -> Floats:
    weights = face.weights[face.tight]
    matrix = vstack([face.lp.gains[:, face.tight], csr_array(np.ones((1, len(weights))))])
    right = np.append(np.zeros(face.lp.variables), 1)
    return _solve_near(csr_array(matrix), right, weights, weights, check_stop)[0]


def _algorithm(face: Face, check_stop: Callable[[], None]) -> Rationals:
    lp, base = face.lp, face.lp.base[face.tight]
    matrix = hstack([-lp.gains[:, face.tight].T, csr_array(np.ones((len(base), 1)))])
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
