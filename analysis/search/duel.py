"""Whether an edit does harm to the algorithm, from as few trials as will show that it does not.

Both instances meet the same trials. Those are split into the ones in which the algorithm did better
than its mean on the old instance, and the rest, and both strata are sampled alike. This is what
ranks rare wins. If 40 of 8,000 trials were won, an edit must spoil some of those 40, and a dozen
trials dismiss most edits. Only one that passes is run on the others, where it may give new wins.
"""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from ...game.instance import Floats, Indices
from .judge import Tally

_HOPE = 0.5
"""An edit goes on while this many standard errors in its favour would make it good enough."""
_LEAST_GAIN = 0.3
"""Good enough is this share of the old mean's standard error, and all of the difference's."""


@dataclass
class _Stratum:
    numbers: Indices
    old: Floats
    unseen: float
    """The gain to allow for in a trial that is not like any so far."""
    done: int = 0
    gain: float = 0.0
    squares: float = 0.0

    def advance(self, new: Tally, scores: Floats) -> None:
        """Double the sample."""
        span = slice(self.done, self.done + min(max(1, self.done), new.batch))
        numbers = self.numbers[span]
        if len(numbers):
            scores[numbers] = new.run(numbers)
            gains = self.old[span] - scores[numbers]
            self.done += len(numbers)
            self.gain += float(gains.sum())
            self.squares += float(gains @ gains)

    @property
    def hoped_gain(self) -> float:
        """In all of its trials. No score falls below 0."""
        left, mean = len(self.numbers) - self.done, self.gain / self.done
        error = math.sqrt(max(0.0, self.squares - self.gain * mean) + self.unseen**2) / self.done
        return self.gain + min(left * (mean + _HOPE * error), float(self.old[self.done :].sum()))

    @property
    def all_squares(self) -> float:
        """Of the gains in all of its trials, to judge by the sample."""
        return self.squares * len(self.numbers) / self.done


def is_worse(new: Tally, old: Tally, random: Random) -> bool:
    """Whether the algorithm clearly scores less on `new`, which then gets all its scores."""
    trials, mean = len(old.scores), old.mean
    # From a random place on, or else the first few trials would decide on every edit.
    order = np.roll(np.arange(trials), random.randrange(trials))
    is_high = old.scores[order] > mean
    strata = []
    for numbers in order[is_high], order[~is_high]:
        if len(numbers):
            scores = old.scores[numbers]
            strata.append(_Stratum(numbers, scores, abs(float(scores.mean()) - mean)))
    least = max(_LEAST_GAIN * float(old.scores.std()) * math.sqrt(trials), 1e-6 * trials)
    scores = np.zeros(trials)
    while any(each.done < len(each.numbers) for each in strata):
        for each in strata:
            each.advance(new, scores)
        hoped = sum(each.hoped_gain for each in strata)
        squares = sum(each.all_squares for each in strata)
        noise = math.sqrt(max(0.0, squares - hoped**2 / trials))
        if hoped <= max(least, noise) or new.budget.used >= 1:
            return False
    new.scores = scores
    return True
