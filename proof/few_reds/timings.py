"""A lower bound on a chain's wins over all real times of the reds (docs/mathematics/few-reds.md).

Each kind of rule has finitely many *places* for a red, with greens between them. The wins for all
choices of places come first, and a bound for real times follows from those.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import comb

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import LabelledRule
from ...support.numerals import decimal_context
from .chain import Chain, Effects

MOST_TERMS = 12
_NEGLIGIBLE, _NEGLIGIBLE_IF_CUT = Decimal("1e-5"), Decimal("1e-7")
"""About how much of the chance the series may drop, over all spans together."""
_MOST_COEFFICIENTS, _MOST_HALVINGS = 4_000_000, 6


class Timings(ABC):
    effects: Effects
    places: int
    toll = Fraction(0)
    """What `least` may overstate, beside rounding."""

    def __init__(self, rule: LabelledRule, check: Callable[[], None]) -> None:
        self._rule, self._check = rule, check

    @abstractmethod
    def least(self, chain: Chain, enough: float) -> float:
        """A lower bound on the wins. It is not sharpened once it is above `enough`."""

    @abstractmethod
    def _red_row(self, red: int, place: int) -> int: ...

    @abstractmethod
    def _carry(self, chain: Chain, reds: int, place: int, vectors: Floats, back: bool) -> Floats:
        """Take columns through the greens between this place and the next, or back."""

    def _wins(self, chain: Chain) -> Iterator[Floats]:
        """A matrix for each place of the middle red, which is the second if there are two.

        Its row is the place of the red before it. Its column is the place of the red after it,
        counted from the end. Without such a red there is one row, or one column.
        """
        reds = self._rule.reds
        middle = reds // 2
        worths = list(self._half(chain, chain.end, range(reds, middle, -1), back=True))
        masses = self._half(chain, chain.start, range(middle + 1), back=False)
        for place, mass in enumerate(masses):
            red = chain.reds[middle].matrix(self._red_row(middle, place))
            yield mass.T @ (red @ worths.pop())

    def _half(self, chain: Chain, first: Floats, stages: range, back: bool) -> Iterator[Floats]:
        """The vectors at each place, from one end on. `stages` are the numbers of reds so far.

        With two stages there is a column for each place at which the red between them has come.
        """
        alone, several = first, first[:, :0]
        places = range(self.places)[:: -1 if back else 1]
        for place in places:
            self._check()
            if len(stages) == 2:
                red = chain.reds[min(stages)].matrix(self._red_row(min(stages), place))
                several = np.hstack([several, (red if back else red.T) @ alone])
            yield several if len(stages) == 2 else alone
            if place != places[-1]:
                alone = self._carry(chain, stages[0], place - back, alone, back)
                if len(stages) == 2:
                    several = self._carry(chain, stages[1], place - back, several, back)

    def _wins_without_reds(self, chain: Chain) -> float:
        *_, mass = self._half(chain, chain.start, range(1), back=False)
        return float(mass[-1, 0])


class TimedPlaces(Timings):
    """Each part is cut into so many equal `spans`.

    Place 0 is before the first knot. Then come, for each part, its start and the end of each span.
    """

    def __init__(self, rule: LabelledRule, check: Callable[[], None], spans: int = 1) -> None:
        super().__init__(rule, check)
        parts, knots = rule.parts, list(map(Fraction, rule.knots))
        cuts, all_parts = parts * spans, parts * (len(knots) - 1)
        edges = [a + (b - a) * cut / cuts for a, b in pairwise(knots) for cut in range(cuts)]
        self._ratios = [end / start for start, end in pairwise([*edges, Fraction(1)])]
        self._spans, self.places = spans, 1 + (spans + 1) * all_parts
        # Row 0 is for the time before the first knot, where an added row of zeros rules.
        mixing = np.zeros((1 + all_parts, 1 + len(knots)), np.int64)
        mixing[0, 0] = 1
        for edge in range(all_parts):
            knot, part = divmod(edge, parts)
            mixing[1 + edge, 1 + knot : 3 + knot] = 2 * (parts - part) - 1, 2 * part + 1
        self.effects = Effects(_with_zero_row(rule), [csr_array(mixing)])
        best, longest = rule.reds + rule.target, max(self._ratios) - 1
        self.toll = rule.reds * best * (best + 1) * longest**2 / 4
        self._poisson = cache(self._poisson_chances)

    def least(self, chain: Chain, enough: float) -> float:
        if not self._rule.reds:
            return self._wins_without_reds(chain)
        return float(min(wins.min() for wins in self._wins(chain)))

    def _red_row(self, red: int, place: int) -> int:
        return (place + self._spans) // (self._spans + 1)

    def _carry(self, chain: Chain, reds: int, place: int, vectors: Floats, back: bool) -> Floats:
        part, span = divmod(place - 1, self._spans + 1)
        if span == self._spans:  # No time passes between one part's end and the next one's start.
            return vectors
        matrix = chain.greens[reds].matrix(1 + part, chain.tracked)
        arrival = matrix if back else matrix.T
        last, *earlier = reversed(self._poisson(part * self._spans + span, chain.tracked))
        total = last * vectors
        for chance in earlier:
            total = arrival @ total
            total += chance * vectors
        return total

    def _poisson_chances(self, span: int, rate: int) -> list[float]:
        """Those of 0, 1, ... events in a span. Outcomes with more events count as lost."""
        ratio = self._ratios[span]
        negligible = _NEGLIGIBLE if self._spans == 1 else _NEGLIGIBLE_IF_CUT
        with localcontext(decimal_context(40)):
            mean = rate * (Decimal(ratio.numerator) / ratio.denominator).ln()
            chances = [(-mean).exp()]
            while len(chances) < MOST_TERMS and (1 - sum(chances)) * self.places > negligible:
                chances.append(chances[-1] * mean / len(chances))
        return list(map(float, chances))


def _with_zero_row(rule: LabelledRule) -> LabelledRule:
    stops, means = (np.insert(table, 0, 0, axis=0) for table in (rule.stops, rule.mean_labels))
    return LabelledRule(rule.reds, rule.target, rule.labels, stops, means)


class CountedPlaces(Timings):
    """A red's place is the number of greens and ticks before it.

    The wins at these places are the Bernstein coefficients of the wins at real times.
    """

    def __init__(self, rule: LabelledRule, check: Callable[[], None]) -> None:
        super().__init__(rule, check)
        n, width = len(rule.stops) // (rule.ticks + 1), rule.ticks + 1
        self._degree = n - rule.reds + rule.ticks
        self.places = self._degree + 1
        # A chain's row counts both arrivals and ticks. No input reaches a clipped one.
        events, unit = np.arange(n + rule.ticks), np.eye(len(rule.stops), dtype=np.int64)
        rows = (np.clip(events - ticks, 0, n - 1) * width + ticks for ticks in range(width))
        self.effects = Effects(rule, [csr_array(unit[each]) for each in rows])
        self._raised = cache(lambda degree: _raising(degree, self._degree))
        self._first_half = np.array(
            [[comb(i, j) / 2**i for j in range(self.places)] for i in range(self.places)]
        )

    def least(self, chain: Chain, enough: float) -> float:
        reds = self._rule.reds
        if not reds:
            return self._wins_without_reds(chain)
        cube = np.array([self._in_one_degree(wins) for wins in self._wins(chain)])
        boxes, bound = [cube.reshape((self.places,) * reds)], 1.0
        for _ in range(_MOST_HALVINGS):
            self._check()
            corners = min(box[(slice(None, None, self._degree),) * reds].min() for box in boxes)
            enough = min(enough, corners)
            bound = min([bound, *(box.min() for box in boxes if box.min() >= enough)])
            boxes = [box for box in boxes if box.min() < enough]
            if not 0 < len(boxes) * 2**reds * cube.size <= _MOST_COEFFICIENTS:
                break
            for axis in range(reds):
                boxes = [half for box in boxes for half in self._halves(box, axis)]
        return float(min([bound, *(box.min() for box in boxes)]))

    def _in_one_degree(self, wins: Floats) -> Floats:
        """Given the middle red's place, the other two places are binomial and independent."""
        if self._rule.reds > 1:
            wins = self._raised(wins.shape[0] - 1) @ wins
        if self._rule.reds > 2:
            wins = wins @ self._raised(wins.shape[1] - 1).T
        return wins

    def _halves(self, box: Floats, axis: int) -> Iterator[Floats]:
        """De Casteljau's subdivision."""
        for half in self._first_half, self._first_half[::-1, ::-1]:
            yield np.moveaxis(np.tensordot(half, box, axes=(1, axis)), 0, axis)

    def _red_row(self, red: int, place: int) -> int:
        return place + red

    def _carry(self, chain: Chain, reds: int, place: int, vectors: Floats, back: bool) -> Floats:
        matrix = chain.greens[reds].matrix(place + reds, place + 1)
        carried: Floats = (matrix if back else matrix.T) @ vectors
        return carried


def _raising(degree: int, higher: int) -> Floats:
    """The matrix that writes Bernstein coefficients in a higher degree."""
    spare = higher - degree
    return np.array(
        [
            [
                comb(degree, j) * comb(spare, i - j) / comb(higher, i) if j <= i else 0
                for j in range(degree + 1)
            ]
            for i in range(higher + 1)
        ]
    )
