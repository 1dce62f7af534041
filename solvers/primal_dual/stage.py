"""The primal-dual method as a stage: its rounds, and now and then a proof of their bounds.

Rounds count only once they are proved, so the last proof is planned to end before the deadline.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.stops import by_picks_left
from ..bracket import SNAP, Bracket, Start
from ..supervisor import Control
from .adversary_side import Weights
from .method import PrimalDual, setting_of

_SINGLE_FLOAT_GAP = 2e-6
"""The rounding of single floats shows in narrower gaps."""
_PROVING_SHARE = 0.1
"""The share of the time for proofs that only serve progress reports and checkpoints."""
_LEAST_PAUSE = 0.5
_LEAP = 50
"""A proof that would narrow the bracket this many times need not wait for its share."""
_RESTARTING_SHARE = 0.02
"""The share of proofs that end the method, each of which also costs about 100 rounds."""
_SAFETY, _LEAST_RESERVE = 1.5, 0.1
"""The last proof gets this multiple of the time that it should take, and some seconds at least."""
_ROUNDS_IN_A_PROOF = 20
"""About what a proof costs, until one has been timed."""


class Rounds(Generic[Weights]):
    """A run of the method that can be taken up again.

    Attributes:
        estimate: The bounds that its averages should prove.
    """

    def __init__(self, method: PrimalDual[Weights], stop: Control) -> None:
        self.method, self._stop, self.estimate = method, stop, (0.0, 1.0)
        self._least_gap = math.inf
        self._round_seconds, self._proved_at = 0.0, time.monotonic()
        self._proof_seconds: list[float] = []

    @property
    def gap(self) -> float:
        return max(self.estimate[1] - self.estimate[0], 0.0)

    def advance(self, rounds: int) -> None:
        """Make some rounds, or fewer if time runs out, and estimate the bounds."""
        if self.gap < _SINGLE_FLOAT_GAP and self.method.dtype == np.float32:
            old, self._least_gap = self.method, math.inf
            self.method = PrimalDual(old.setting, old.average(0.0), np.float64, old.rounds)
        for _ in range(rounds):
            self._stop.check()
            began = time.monotonic()
            self.method.step()
            self._round_seconds = time.monotonic() - began
            if self.is_last_call():
                break
        self.estimate = self.method.estimate_bounds()
        if self.gap > 3 * self._least_gap > 0 and not self.is_last_call():
            # The steps were too long for a while, and the averages would take long to forget it.
            self.method.restart_averages()
            self._least_gap = math.inf
            self.advance(rounds)
        self._least_gap = min(self._least_gap, self.gap)

    def is_proof_due(self, share: float = _PROVING_SHARE) -> bool:
        """Whether proofs have had less than their share of the time."""
        pause = max(self._expected_proof() / share, _LEAST_PAUSE)
        return time.monotonic() >= self._proved_at + pause or self.is_last_call()

    @contextmanager
    def proving(self) -> Iterator[None]:
        """Round a proof of the averages, to learn how long one takes."""
        began = time.monotonic()
        with self._stop.waiting(began - self._proved_at > self._expected_proof()):
            yield
        self._proved_at = time.monotonic()
        self._proof_seconds.append(self._proved_at - began)

    def is_last_call(self) -> bool:
        """Whether one more round would leave too little time to estimate and prove the bounds."""
        reserve = _SAFETY * (self._expected_proof() + 3 * self._round_seconds) + _LEAST_RESERVE
        return time.monotonic() + reserve >= self._stop.deadline

    def _expected_proof(self) -> float:
        return max(self._proof_seconds[-2:], default=_ROUNDS_IN_A_PROOF * self._round_seconds)


class PrimalDualStage(Rounds[Floats]):
    """Rounds on the whole game of a bracket.

    In a very large game a proof takes the method's place in memory. The rounds then start again,
    from the strategies that it has proved.
    """

    def __init__(self, bracket: Bracket, start: Start) -> None:
        self._bracket = bracket
        self._is_large = bracket.payoff.tree.layers[-1].stop_type == np.float32
        self._new_start: Start | None = None
        super().__init__(self._method_from(start), bracket.stop)

    def _method_from(self, start: Start) -> PrimalDual[Floats]:
        payoff = self._bracket.payoff
        start = by_picks_left(payoff.tree, start[0]), start[1]
        return PrimalDual(setting_of(payoff, self._bracket.gap), start)

    def narrow(self, gap: float) -> Floats:
        """Go on until the bracket is this narrow. Returns what the algorithm wins on each input."""
        bracket, wanted = self._bracket, 0.995 * gap  # Rounding may take a little.
        while True:
            if self._new_start is not None:
                self._start_again(self._new_start)
            # An estimate costs a round, and is seldom worth it until the gap is near.
            share = min(max(self._least_gap / max(wanted, 1e-300) - 1, 0.25) / 10, 0.3)
            self.advance(min(8 + int(share * self.method.rounds), 100))
            bracket.estimate = self.estimate
            if self.gap <= wanted or self.is_proof_due(self._proving_share()):
                wins = self._prove()
                if bracket.gap <= gap:
                    return wins
                del wins  # The rounds need the room.
                if self.gap <= wanted:
                    wanted = 0.97 * self.gap

    def _proving_share(self) -> float:
        if self._is_large:
            return _RESTARTING_SHARE
        return math.inf if _LEAP * self.gap < self._bracket.gap else _PROVING_SHARE

    def _prove(self) -> Floats:
        with self.proving():
            if self._is_large:
                self.method.algorithm.end()
            averages = self.method.strategy(SNAP * self.gap), self.method.adversary.average()
            if self._is_large:
                self._new_start = averages
                del self.method
            wins = self._bracket.offer_stops(*averages, self.gap)
        self._bracket.estimate = 0.0, 1.0
        return wins

    def _start_again(self, start: Start) -> None:
        if self.is_last_call():  # No more rounds could be proved in time.
            self._stop.wait()
        self._stop.check()
        self.method, self._new_start, self._least_gap = self._method_from(start), None, math.inf
