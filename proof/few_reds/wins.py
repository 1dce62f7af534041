"""A chain's wins, for all places of the reds.

Worths run back from the end to each place of the middle red. Masses run forward to it, and branch
at each place where another red may come. They have a lane for each of 16 places of the first red,
and so have the worths for a red after the middle one. Until its own place, a lane stands for the
latest place so far, so all are real inputs.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...support.vectors import aligned_zeros
from .chain import Chain
from .chain_kernels import BACKWARD, FORWARD, arrive, join
from .places import LANES, Moment, Path, Places


class Wins:
    """The *stage* of a vector is its number of reds so far."""

    def __init__(
        self, chain: Chain, places: Places, chances: Floats, check: Callable[[], None]
    ) -> None:
        self.chain, self.places, self._check = chain, places, check
        self._chances = self._slopes = chances
        self._reds, self._last_count = len(chain.reds), (1, *chain.answers.labels)[-1]
        self._joined: list[Floats] = []
        """By place, the joints' worths."""
        self._unmixed: list[Floats] = []
        """By place, the masses with no red."""

    def blocks(self) -> Iterator[tuple[Path, Floats]]:
        """For each path, the wins by the middle red's place from the path's end on, by choice, by
        the worths' lane and by the masses' lane. With a later red, a path comes several times."""
        chain, last = self.chain, self.places.count - 1
        if not self._reds:
            *_, first = self._worths()
            yield (), first[None, 0, :, :1]
            return
        start = self._zeros(chain.sizes[0], 1)
        start[0, :, 0] = 1
        self._unmixed = list(self._carried(FORWARD, 0, 0, start))
        for end, worths in self._after_middle(last):
            places = zip(range(end, -1, -1), worths, strict=True)
            self._joined = [self._red(BACKWARD, chain.middle, 0, *each) for each in places][::-1]
            yield from self._below((), self._unmixed)

    def _worths(self) -> Iterator[Floats]:
        """After all reds, from the last place to the first."""
        worth = self._zeros(self.chain.sizes[-1], 1)
        worth[-1, :, :, 0] = self.chain.end
        return self._carried(BACKWARD, self._reds, self.places.count - 1, worth)

    def _after_middle(self, last: int) -> Iterator[tuple[int, Iterator[Floats]]]:
        """The worths there, from some place back to the first."""
        if self.chain.middle == self._reds - 1:
            yield last, self._worths()
            return
        unmixed = list(self._worths())[::-1]
        for end in range(last, -1, -LANES):
            yield end, self._in_lanes(BACKWARD, self._reds - 1, end, unmixed)

    def _below(self, path: Path, masses: Iterable[Floats]) -> Iterator[tuple[Path, Floats]]:
        stage, start = len(path), path[-1][1] if path else 0
        places = zip(range(start, len(self._joined)), masses, strict=False)
        if stage == self.chain.middle:
            lanes = self._joined[0].shape[-1], LANES if path else 1
            block = np.zeros((len(self._joined) - start, self.chain.choices, *lanes))
            for place, mass in places:
                join(
                    self.chain.joints,
                    mass,
                    self._joined[place],
                    block[place - start],
                    (0,) * lanes[1],
                )
            yield path, block
            return
        for place, mass in places:
            for axis in range(stage + 1 if path else place % LANES == 0):
                longer = *path, (axis, place)
                yield from self._below(longer, self._branch(longer, mass))

    def _branch(self, path: Path, mass: Floats) -> Iterator[Floats]:
        """The masses from the path's last red on. `mass` is that just before it."""
        stage, (axis, start) = len(path), path[-1]
        if stage == 1:
            return self._in_lanes(FORWARD, 0, start, self._unmixed)
        return self._carried(
            FORWARD, stage, start, self._red(FORWARD, stage - 1, axis, start, mass)
        )

    def _in_lanes(
        self, way: int, red: int, start: int, unmixed: Sequence[Floats]
    ) -> Iterator[Floats]:
        """The vectors past the first or the last red, for its places from `start` on."""
        stage = red + (way == FORWARD)
        lanes = self._zeros(self.chain.sizes[stage], LANES)
        for turn, place in enumerate(self._onward(way, start)):
            if turn:
                lanes = self._step(way, stage, place - (way == FORWARD), lanes)
            if turn < LANES:
                lanes[..., turn:] = self._red(way, red, 0, place, unmixed[place])
            yield lanes

    def _carried(self, way: int, stage: int, start: int, vector: Floats) -> Iterator[Floats]:
        yield vector
        for place in self._onward(way, start)[1:]:
            yield (vector := self._step(way, stage, place - (way == FORWARD), vector))

    def _onward(self, way: int, start: int) -> range:
        return range(start, self.places.count) if way == FORWARD else range(start, -1, -1)

    def _red(self, way: int, red: int, axis: int, place: int, vector: Floats) -> Floats:
        chain = self.chain
        nodes = len(chain.joints) if red == chain.middle else chain.sizes[red + (way == FORWARD)]
        new = self._zeros(nodes, vector.shape[-1])
        ends = (vector, new) if way == FORWARD else (new, vector)
        self._arrive(way, chain.reds[red][axis], self.places.red(red, place), *ends)
        return new

    def _step(self, way: int, stage: int, place: int, vector: Floats) -> Floats:
        """Through the greens between this place and the next, by Horner's rule."""
        if not (terms := self.places.terms(place, self.chain.tracked)):
            return vector
        self._check()
        moment = self.places.green(stage, place, self.chain.tracked)
        done, scale = vector, terms[-1]
        for term in terms[-2::-1]:
            new = aligned_zeros(vector.shape)
            if term:
                np.multiply(vector, term, out=new)
            before, later = (done, new) if way == FORWARD else (new, done)
            self._arrive(way, self.chain.greens[stage], moment, before, later, scale)
            done, scale = new, 1.0
        return done

    def _arrive(
        self,
        way: int,
        pieces: Ints,
        moment: Moment,
        before: Floats,
        later: Floats,
        scale: float = 1.0,
    ) -> None:
        rule = self._chances, self._slopes, self.chain.answers.after, self._last_count
        arrive(way, pieces, moment, scale, *rule, before, later, (0,) * before.shape[-1])

    def _zeros(self, nodes: int, lanes: int) -> Floats:
        return aligned_zeros((self.places.ticks + 1, nodes, self.chain.answers.states, lanes))
