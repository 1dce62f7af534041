"""The gradient of a chain's wins by the rule's chances: `Wins`, run in reverse."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...discretize.arrays import Floats
from ...proof.few_reds.chain import Chain
from ...proof.few_reds.chain_kernels import BACKWARD, FORWARD, SLOPES, pull_join
from ...proof.few_reds.places import LANES, Path
from ...proof.few_reds.wins import Wins
from .rule_steps import Steps


class SlopedWins(Wins):
    """For a chain whose middle red is the last.

    `pull` may follow `blocks`. It adds to `slopes`, which has the shape of the chances.
    """

    places: Steps

    def __init__(
        self, chain: Chain, steps: Steps, chances: Floats, slopes: Floats, check: Callable[[], None]
    ) -> None:
        super().__init__(chain, steps, chances, check)
        self._slopes = slopes
        self._kept: list[Floats] = []

    def _worths(self) -> Iterator[Floats]:
        for worth in super()._worths():
            self._kept.insert(0, worth)
            yield worth

    def pull(self, weights: dict[Path, Floats]) -> None:
        """For the sum of the wins times these weights, by block. A block may be left out."""
        chain, last = self.chain, self._reds - 1
        mass = self._zeros(len(chain.end), 1)
        if self._reds:
            self._weights, self._by_joint = weights, [np.zeros_like(each) for each in self._joined]
            self._wanted = {path[:length] for path in weights for length in range(len(path) + 1)}
            self._by_unmixed: dict[int, Floats] = {}
            for path in sorted(each for each in self._wanted if len(each) == 1):
                self._pull_below(path, list(self._branch(path, self._unmixed[path[0][1]])))
            self._pull_below((), self._unmixed)
        else:
            mass[0, :, 0] = weights[()][0, :, 0]
        for place, worth in enumerate(self._kept):
            if place:
                later = self._step(FORWARD, self._reds, place - 1, mass)
                self._add_slopes(self._reds, place - 1, (mass, later), self._kept[place - 1 :])
                mass = later
            if self._reds:
                arrival = chain.reds[last][0], self.places.red(last, place), self._by_joint[place]
                self._arrive(SLOPES, *arrival, worth)
                self._arrive(FORWARD, *arrival, mass)

    def _pull_below(self, path: Path, masses: Sequence[Floats]) -> Floats:
        """Add the slopes from the path's last red up to the middle one. Returns the worths just
        after that last red.

        The first red's places are lanes. So the paths of one red run before the empty path, and
        leave their worths for it in `_by_unmixed`.
        """
        stage, start = len(path), path[-1][1] if path else 0
        worth = self._zeros(masses[0].shape[1], masses[0].shape[-1])
        for place in reversed(range(start, self.places.count)):
            mass = masses[place - start]
            if place < self.places.count - 1:
                later, worth = worth, self._step(BACKWARD, stage, place, worth)
                self._add_slopes(stage, place, masses[place - start :], (worth, later))
            if stage == self._reds - 1:
                own = self._joined[place], self._weights[path][place - start]
                pull_join(
                    self.chain.joints,
                    mass,
                    *own,
                    worth,
                    self._by_joint[place],
                    (0,) * mass.shape[-1],
                )
            for axis in range(stage + 1 if stage else 0):
                if (longer := (*path, (axis, place))) in self._wanted:
                    after = self._pull_below(longer, list(self._branch(longer, mass)))
                    self._pull_red(stage, axis, place, mass, after, worth)
            if stage == 0 and place in self._by_unmixed:
                self._pull_red(0, 0, place, mass, self._by_unmixed[place], worth)
            if stage == 1 and place < start + LANES:
                self._by_unmixed[place] = worth[..., place - start :].sum(axis=-1, keepdims=True)
                worth[..., place - start :] = 0
        return worth

    def _pull_red(
        self, red: int, axis: int, place: int, mass: Floats, after: Floats, worth: Floats
    ) -> None:
        arrival = self.chain.reds[red][axis], self.places.red(red, place)
        self._arrive(SLOPES, *arrival, mass, after)
        self._arrive(BACKWARD, *arrival, worth, after)

    def _add_slopes(
        self, stage: int, place: int, masses: Sequence[Floats], worths: Sequence[Floats]
    ) -> None:
        """Of the greens after this place. Both sequences begin at it."""
        mass, worth, scale = self.places.during(place, self.chain.tracked, masses, worths)
        moment = self.places.green(stage, place, self.chain.tracked)
        self._arrive(SLOPES, self.chain.greens[stage], moment, mass, worth, scale)
