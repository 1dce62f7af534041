"""The finish: an LP with every history, but only the inputs on which a good algorithm wins least.

Any input that its algorithm loses to is added, and the LP is solved on from where it stood. Each
bound comes from the bracket, and so from the whole game.

The interior-point method ends inside the optimal face, where every decision that can be
mixed is. A second run on that face finds the vertex that stops where it makes no difference, so
that stops form regions. That can double the time, so on large LPs only an exact solve does it.

A run that ends with the primal-dual method has no finish, and only gets a `tidy` algorithm.

The interior-point method and `tidy` need a stop to end its path. So with several picks the finish
has only the simplex method.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...discretize.arrays import Bools, Floats, Ints
from ...support.highs import HighsFailure
from ...support.threads import one_blas_thread
from ..best_responses import backward_induction, wins_of
from ..bracket import Bracket, Incumbent
from ..lp.chains import in_chains
from ..lp.exact import certificate_of_basis, certificate_of_faces
from ..lp.interior import Iterate, central_path, crossover, polished
from ..lp.max_min import solve_max_min
from ..lp.reduced_lp import Face, ReducedLP, reduced_lp
from ..lp.starts import InitialGuess
from ..solution import OPTIMAL_GAP
from . import routes

_MOST_ROUNDS = 25
_LATE_GAP = 1e-7
_SHARP_GAP = 2e-12
"""Weights as small as 1e-10 occur, and an exact value needs every one."""
_FACES_TRIED = 3

_MOST_TIDIED_HISTORIES = 2_000_000
"""Up to here `tidy` takes a second or two."""
_CLEAR = 0.5
"""One choice is clearly better if it gains this share of both together more than the other."""
_FAINT = 0.1, 0.01, 0.001
"""The adversary's weight on a history, against the mean of its layer."""
_SLIVER = 0.01


def finish(bracket: Bracket, wins: Floats, gap: float, exact: bool) -> None:
    """Solve LPs on more and more inputs, from those on which the algorithm `wins` least."""
    # BLAS's own threads spin, and make factoring far slower on a machine that is in use.
    with one_blas_thread():
        run = _Finish(bracket, wins, gap, exact)
        with suppress(HighsFailure):
            for _ in range(_MOST_ROUNDS):
                if not run.solve_next():
                    break


def first_size(bracket: Bracket, wins: Floats) -> tuple[int, int]:
    """The inputs and the payoff entries that the finish would start with."""
    needed = bracket.payoff.needed_inputs()
    return _size(bracket, needed[_is_close(bracket, wins[needed])])


def _is_close(bracket: Bracket, wins: Floats) -> Bools:
    return wins < bracket.best.upper + routes.CLOSE_INPUT


def _size(bracket: Bracket, inputs: Ints) -> tuple[int, int]:
    return len(inputs), bracket.payoff.matrix_entries(inputs)


class _Finish:
    """The inputs kept so far, and the latest strategies, from which the next LP starts."""

    def __init__(self, bracket: Bracket, wins: Floats, gap: float, exact: bool) -> None:
        self.bracket, self.wins, self.gap, self.exact = bracket, wins, gap, exact
        self.others = bracket.payoff.needed_inputs()
        self.inputs = self.others[:0]
        self.start = InitialGuess(bracket.best.stops, bracket.best.weights, wins, bracket.gap)

    def solve_next(self) -> bool:
        """Solve one LP, and say whether another, with more inputs, is called for."""
        bracket, payoff = self.bracket, self.bracket.payoff
        bracket.check_stop()
        is_close = _is_close(bracket, self.wins[self.others])
        self.inputs = np.union1d(self.inputs, self.others[is_close])
        self.others = self.others[~is_close]
        size, gap = _size(bracket, self.inputs), bracket.gap
        if not routes.finish_fits(*size):
            return False
        lp = reduced_lp(payoff, in_chains(payoff.inputs, self.inputs), guide=self.start.stops)
        if payoff.tree.picks == 1 and not routes.suits_simplex(*size):
            lp = self._follow_interior_points(lp)
            self.inputs, self.others = np.sort(lp.inputs), np.setdiff1d(self.others, lp.inputs)
            if self._is_done():
                return False
            if not routes.simplex_can_rescue(*_size(bracket, self.inputs)):
                best = bracket.best
                self.start = InitialGuess(best.stops, best.weights, self.wins, best.gap)
                return OPTIMAL_GAP < best.gap < gap / 2
        return self._pivot(lp)

    def _is_done(self) -> bool:
        if self.exact:
            return self.bracket.best.exact is not None
        return self.bracket.gap <= max(self.gap, OPTIMAL_GAP)

    def _pivot(self, lp: ReducedLP) -> bool:
        stopped = self.bracket.is_stopped
        vertex = solve_max_min(lp, stopped)
        self.wins = self.bracket.offer(lp.plan(vertex.x), lp.weights(vertex.duals))
        if self.wins[self.others].min(initial=1) < self.wins[self.inputs].min() - 1e-13:
            return self.exact or self.bracket.gap > self.gap
        if self.exact and (found := certificate_of_basis(lp, vertex.basis(), stopped)):
            self.bracket.best = found
        return False

    def _follow_interior_points(self, lp: ReducedLP) -> ReducedLP:
        """Returns the LP with the inputs that joined it on the way."""
        bracket, late = self.bracket, list[Iterate]()

        def fits(inputs: Ints) -> bool:
            return routes.finish_fits(*_size(bracket, inputs))

        for iterate in central_path(lp, self.start, fits, bracket.check_stop):
            lp, duality_gap = iterate.lp, iterate.point.gap
            if duality_gap > max(self.gap, _LATE_GAP):
                continue
            weights = lp.weights(iterate.weights)
            self.wins = bracket.offer(iterate.plan(), weights, min(duality_gap, bracket.gap))
            if duality_gap < _LATE_GAP:
                late.append(iterate)
            if self._is_far_enough(iterate):
                break
        self._cross_over([iterate for iterate in late if iterate.lp is lp])
        return lp

    def _is_far_enough(self, iterate: Iterate) -> bool:
        if not self.exact and self.bracket.gap > self.gap:
            return False
        if self.gap > OPTIMAL_GAP and not self._tidies():
            return True
        return iterate.point.gap < _SHARP_GAP and not iterate.undecided

    def _tidies(self) -> bool:
        return self.exact or routes.is_worth_tidying(len(self.inputs))

    def _cross_over(self, late: list[Iterate]) -> None:
        """Keep a tidy optimal algorithm, and an exact one if that is asked for."""
        check_stop = self.bracket.check_stop
        ranked = sorted(late, key=lambda iterate: (iterate.undecided, iterate.point.gap))
        for iterate in ranked[: _FACES_TRIED if self.exact else 1]:
            face = iterate.face()
            if face.tight.any():
                self._keep_adversary(face)
            vertices = crossover(face, check_stop) if self._tidies() else [face]
            points = (polished(vertex, check_stop) for vertex in vertices)
            vertex = next(filter(self._keep_algorithm, points), None)
            if self.exact and vertex and (found := certificate_of_faces(face, vertex, check_stop)):
                self.bracket.best = found
                return

    def _keep_algorithm(self, vertex: Face) -> bool:
        """Take the vertex's algorithm in place of the best, if it proves as much."""
        best, trial = self.bracket.best, self._tried(vertex.plan(), self.bracket.best.weights)
        return self._keep(replace(best, stops=trial.stops, lower=trial.lower))

    def _keep_adversary(self, face: Face) -> bool:
        """The same for the face's adversary, which has no weight on inputs that are not tight."""
        weights = face.lp.weights(face.weights * face.tight)
        best, trial = self.bracket.best, self._tried(face.plan(), weights)
        return self._keep(replace(best, weights=trial.weights, upper=trial.upper))

    def _tried(self, plan: list[Floats], weights: Floats) -> Incumbent:
        trial = Bracket(self.bracket.payoff)
        trial.offer(plan, weights)
        return trial.best

    def _keep(self, plainer: Incumbent) -> bool:
        """Plainer strategies may lose a rounding error, but not the gap that was asked for."""
        gap, wanted = self.bracket.gap, OPTIMAL_GAP if self.exact else self.gap
        is_as_good = plainer.gap <= max(gap, min(gap + _SHARP_GAP, wanted))
        if is_as_good:
            self.bracket.best = plainer
        return is_as_good


def tidy(bracket: Bracket, gap: float) -> None:
    """Replace the bracket's algorithm by a plainer one, which still closes it to `gap`.

    The primal-dual method's averages stay fractional where little depends on them. There the best
    response to the adversary decides, a layer at a time, and a change is kept only if the proved
    bound does not fall by more than a sliver of the gap.
    """
    payoff, best = bracket.payoff, bracket.best
    if best.exact is not None or payoff.tree.size > _MOST_TIDIED_HISTORIES or payoff.tree.picks > 1:
        return
    least = max(best.lower - _SLIVER * best.gap, min(best.lower, best.upper - gap))
    worths = backward_induction(payoff, best.weights, lambda *both: np.dstack(both))[1]
    for place in reversed(range(len(worths))):
        stopping, passing = worths[place][..., 0], worths[place][..., 1]
        for chosen in _candidates(stopping, passing):
            stops = list(bracket.best.stops)
            chosen &= stops[place] % 1 > 0
            if bracket.is_stopped() or not chosen.any():
                continue
            stops[place] = np.where(chosen, stopping > passing, stops[place])
            lower = float(wins_of(payoff, stops).min()) * (1 - bracket.margin)
            if lower >= least:
                bracket.best = replace(bracket.best, stops=stops, lower=lower)


def _candidates(stopping: Floats, passing: Floats) -> Iterator[Bools]:
    both = stopping + passing
    yield np.abs(stopping - passing) > _CLEAR * both
    yield from ((both > 0) & (both < share * both.mean()) for share in _FAINT)
