"""A lower bound on a chain's wins over all real times of the reds (docs/mathematics/few-reds.md).

The wins for all choices of places come first, and a bound for real times follows from those.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import SCALE, LabelledRule
from ...support.errors import TooLargeError
from ...support.numerals import decimal_context
from .chain import Answers, Chain
from .listings import BAR
from .places import CountedPlaces, Moment, Path, Places

MOST_TERMS = 40
_DROPPED_SHARE, _LEAST_DROPPED = 0.01, 1e-8
"""About how much of the chance the series may drop over all spans: a share of the toll, or this."""
_MOST_COEFFICIENTS, _MOST_HALVINGS = 4_000_000, 6
_FAR_SHORT = 0.002
_EARLIEST_KNOT = 1e-9
"""The toll grows as its inverse square, and must fit a float."""


class Timings(Places):
    """The places of one rule."""

    rule: LabelledRule
    answers: Answers
    toll = Fraction(0)
    """What `least` may overstate, beside rounding."""
    later_reds = 0
    """How many its chains should have after the middle one."""

    @property
    @abstractmethod
    def chances(self) -> Floats:
        """The rule, as `answers` lays it out."""

    @abstractmethod
    def least(
        self,
        chain: Chain,
        blocks: Iterable[tuple[Path, Floats]],
        enough: float,
        check: Callable[[], None],
    ) -> list[float]:
        """For each listing, a lower bound on its wins. One above `enough` is not sharpened."""

    def numbers_kept(self, listings: int) -> int:
        """How many floats `least` needs at once."""
        return 0

    def _label_chances(self) -> Floats:
        """By the rule's row and label, in thousandths."""
        rule = self.rule
        ranks = [rank for rank, count in enumerate(rule.labels) for _ in range(count)]
        labels = np.array([label for count in rule.labels for label in range(count)])
        distances = abs(rule.mean_labels[:, ranks] - SCALE * labels)
        return np.asarray(np.maximum(SCALE - distances, 0), float)


class Spans(Timings):
    """For a rule that goes by the time. Each part is cut into enough *spans* for `most_toll`.

    Place 0 is before the first knot. Then come, for each part, its start and the end of each span.
    """

    def __init__(self, rule: LabelledRule, most_toll: float = math.inf) -> None:
        if rule.knots[0] < _EARLIEST_KNOT:
            raise TooLargeError(f"the algorithm's first knot must be at least {_EARLIEST_KNOT:.9f}")
        self.rule, self.answers = rule, Answers(rule.labels, rule.stops.shape[1])
        self._rows, self._ratios = [0], [Fraction(1)]
        for knot, (early, late) in enumerate(pairwise(map(Fraction, rule.knots))):
            taken = np.flatnonzero(rule.stops[knot : knot + 2].any(axis=(0, 2)))
            best = max(len(rule.labels), 1 + int(taken.max(initial=-1)))
            factor, length = Fraction(rule.reds * best * (best + 1), 4), (late - early) / rule.parts
            for part in range(rule.parts):
                start = early + part * length
                spans = max(math.ceil(math.sqrt(factor / most_toll) * length / start), 1)
                ends = [start + length * span / spans for span in range(spans + 1)]
                self._rows += [1 + knot * rule.parts + part] * (spans + 1)
                self._ratios += [*(b / a for a, b in pairwise(ends)), Fraction(1)]
                self.toll = max(self.toll, factor * (ends[1] / start - 1) ** 2)
        self.count, self.later_reds = len(self._rows), int(rule.reds > 2)
        self._dropped = Decimal(max(_DROPPED_SHARE * float(self.toll), _LEAST_DROPPED) / self.count)
        self._poisson = cache(self._poisson_chances)

    @cached_property
    def chances(self) -> Floats:
        """Row 0 is for the time before the first knot, and each part has a row after it."""
        rule, labels = self.rule, self._label_chances()
        later = 2 * np.arange(rule.parts) + 1
        mixed = []
        for table in rule.stops, labels:
            rows = np.multiply.outer(later[::-1], table[:-1]) + np.multiply.outer(later, table[1:])
            rows = rows.swapaxes(0, 1).reshape(self._rows[-1], *table.shape[1:])
            mixed.append(np.insert(rows, 0, 0, axis=0))
        whole = 2 * rule.parts * SCALE
        mixed[1][0, np.cumsum([0, *rule.labels])[:-1]] = whole
        return self.answers.chances(mixed[0], mixed[1], whole)

    def red(self, red: int, place: int) -> Moment:
        return self._rows[place], 0, 0, 1

    def green(self, reds: int, place: int, tracked: int) -> Moment:
        return self._rows[place], tracked, 0, 1

    def terms(self, place: int, tracked: int) -> Sequence[float]:
        return self._poisson(place, tracked)

    def _poisson_chances(self, place: int, rate: int) -> list[float]:
        """Outcomes with more events count as lost."""
        if (ratio := self._ratios[place]) == 1:
            return []
        with localcontext(decimal_context(30)):
            mean = rate * (Decimal(ratio.numerator) / ratio.denominator).ln()
            chances = [(-mean).exp()]
            while len(chances) < 2 or (
                len(chances) < MOST_TERMS and 1 - sum(chances) > self._dropped
            ):
                chances.append(chances[-1] * mean / len(chances))
        return list(map(float, chances))

    def least(
        self,
        chain: Chain,
        blocks: Iterable[tuple[Path, Floats]],
        enough: float,
        check: Callable[[], None],
    ) -> list[float]:
        least = np.ones(len(chain.listings))
        for _, block in blocks:
            least = np.minimum(least, block.min(axis=0).reshape(len(least), -1).min(axis=1))
        return list(least.tolist())


class Counts(CountedPlaces, Timings):
    """For a rule that counts. The wins at its places are the Bernstein coefficients of the wins at
    real times."""

    def __init__(self, rule: LabelledRule) -> None:
        super().__init__(len(rule.stops) // (rule.ticks + 1), rule.reds, rule.ticks)
        self.rule, self.answers = rule, Answers(rule.labels, rule.stops.shape[1])

    @cached_property
    def chances(self) -> Floats:
        return self.answers.chances(self.rule.stops.astype(float), self._label_chances(), SCALE)

    def numbers_kept(self, listings: int) -> int:
        return int(4 * listings * math.factorial(self.reds) * self.count**self.reds)

    def least(
        self,
        chain: Chain,
        blocks: Iterable[tuple[Path, Floats]],
        enough: float,
        check: Callable[[], None],
    ) -> list[float]:
        reds, least = self.reds, [1.0] * len(chain.listings)
        if not reds:
            return [wins.item() for _, wins in blocks]
        cubes = self.mixed(self.cube(blocks, len(least)), self._raising())
        lowest = cubes.min(axis=tuple(range(reds)))
        for (order, choice), bound in sorted(np.ndenumerate(lowest), key=lambda pair: pair[1]):
            listing = choice // reds
            is_whole = BAR not in chain.listings[listing]
            if bound < min(enough, least[listing]):
                check()
                bound = self._subdivided(cubes[..., order, choice], enough, is_whole)
            least[listing] = min(least[listing], float(bound))
            enough = min(enough, bound) if is_whole else enough
        return least

    def _subdivided(self, cube: Floats, enough: float, is_whole: bool) -> float:
        """A box's corners are wins at real times. A blurred listing that falls short at one will be
        continued, and needs no sharper bound."""
        boxes, bound, reds = [cube], 1.0, self.reds
        for _ in range(_MOST_HALVINGS):
            corners = min(box[(slice(None, None, self.count - 1),) * reds].min() for box in boxes)
            if corners < enough - _FAR_SHORT and not is_whole:
                break
            enough = min(enough, corners)
            bound = min([bound, *(box.min() for box in boxes if box.min() >= enough)])
            boxes = [box for box in boxes if box.min() < enough]
            if not 0 < len(boxes) * 2**reds * cube.size <= _MOST_COEFFICIENTS:
                break
            for axis in range(reds):
                boxes = [half for box in boxes for half in self._halves(box, axis)]
        return float(min([bound, *(box.min() for box in boxes)]))

    def _halves(self, box: Floats, axis: int) -> Iterator[Floats]:
        """De Casteljau's subdivision."""
        first = self._pascal / 2.0 ** np.arange(self.count)[:, None]
        for half in first, first[::-1, ::-1]:
            yield np.moveaxis(np.tensordot(half, box, axes=(1, axis)), 0, axis)

    @cached_property
    def _pascal(self) -> Floats:
        places = range(self.count)
        return np.array([[float(math.comb(i, j)) for j in places] for i in places])

    def _raising(self) -> Floats:
        """For each degree, the matrix that writes its Bernstein coefficients in the highest."""
        degree, new, old = np.ix_(self.trials(), range(self.count), range(self.count))
        spare = self._pascal[self.count - 1 - degree, abs(new - old)] * (old <= new)
        return np.asarray(self._pascal[degree, old] * spare / self._pascal[-1, new])


def timings_of(rule: LabelledRule) -> Timings:
    return Spans(rule) if rule.knots else Counts(rule)
