"""The primal-dual method as a stage: its rounds, and now and then a proof of their bounds.

Rounds count only once they are proved, so the last proof is planned to end before the deadline.
"""

import math
import time

import numpy as np

from ...discretize.arrays import Floats
from ..solution.bracket import SNAP, Bracket, Start
from .method import PrimalDual

_SINGLE_FLOAT_GAP = 2e-6
"""The rounding of single floats shows in narrower gaps."""
_PROVING_SHARE = 0.1
"""The share of the time for proofs that only serve progress reports and checkpoints."""
_LEAST_PAUSE = 0.5
_SAFETY, _LEAST_RESERVE = 1.5, 0.1
"""The last proof gets this multiple of the time that it should take, and some seconds at least."""
_ROUNDS_IN_A_PROOF = 20
"""About what a proof costs, until one has been timed."""


class PrimalDualStage:
    """A run of the method that can be taken up again."""

    def __init__(self, bracket: Bracket, start: Start) -> None:
        self._bracket = bracket
        self._method = PrimalDual(bracket.payoff, start, bracket.gap)
        self._least_estimate = math.inf
        self._next_proof = time.monotonic() + _LEAST_PAUSE
        self._round_seconds = self._proved_at = 0.0
        self._proof_seconds: list[float] = []

    def narrow(self, gap: float) -> Floats:
        """Go on until the bracket is this narrow. Returns what the algorithm wins on each input."""
        bracket, wanted = self._bracket, gap
        while True:
            estimate = self._some_rounds(wanted)
            if estimate <= wanted or time.monotonic() >= self._next_proof or self._is_last_call():
                wins = self._prove(estimate)
                if bracket.gap <= gap:
                    return wins
                if estimate <= wanted:  # Rounding took the difference.
                    wanted = 0.97 * estimate
            if estimate < _SINGLE_FLOAT_GAP and self._method.dtype == np.float32:
                start = self._method.average(0.0)
                self._method = PrimalDual(bracket.payoff, start, estimate, np.float64)
                self._least_estimate, wanted = math.inf, gap

    def _some_rounds(self, wanted: float) -> float:
        """The estimated gap after a batch of rounds, which is short when the goal is near."""
        method = self._method
        is_near = self._least_estimate < 1.3 * wanted
        for _ in range(min(8 + method.rounds // (40 if is_near else 10), 100)):
            self._bracket.check_stop()
            began = time.monotonic()
            method.step()
            self._round_seconds = time.monotonic() - began
            if self._is_last_call():
                break
        lower, upper = self._bracket.estimate = method.estimate_bounds()
        if upper - lower > 3 * self._least_estimate > 0 and not self._is_last_call():
            # The steps were too long for a while, and the averages would take long to forget it.
            method.restart_averages()
            self._least_estimate = math.inf
            return self._some_rounds(wanted)
        self._least_estimate = min(self._least_estimate, upper - lower)
        return max(upper - lower, 0.0)

    def _is_last_call(self) -> bool:
        """Whether one more round would leave too little time to estimate and prove the bounds."""
        reserve = _SAFETY * (self._expected_proof() + 3 * self._round_seconds) + _LEAST_RESERVE
        return time.monotonic() + reserve >= self._bracket.stop.deadline

    def _expected_proof(self) -> float:
        return max(self._proof_seconds[-2:], default=_ROUNDS_IN_A_PROOF * self._round_seconds)

    def _prove(self, estimate: float) -> Floats:
        bracket, began = self._bracket, time.monotonic()
        bracket.stop.is_worth_waiting = began - self._proved_at > self._expected_proof()
        wins = bracket.offer_stops(*self._method.average(SNAP * estimate), estimate)
        bracket.stop.is_worth_waiting, bracket.estimate = False, (0.0, 1.0)
        self._proved_at = time.monotonic()
        self._proof_seconds.append(seconds := self._proved_at - began)
        self._next_proof = began + max(seconds / _PROVING_SHARE, _LEAST_PAUSE)
        return wins
