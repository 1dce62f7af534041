"""The named attacks."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.random import Generator

from ...algorithms.lottery import checkpoints, log2_up
from ...discretize import Distribution, PureInput
from ...discretize.grid import slot_of
from ...game import Constraint, InputError, Instance
from ...game.constraints import check_count
from ...game.instance import MOST_SIMULATED, Floats
from ...game.matroids import SINGLE_ITEM
from ...support.numerals import counted
from .designs import DESIGNS
from .waves import Wave, build, check_groups, default_groups, fitted, ranked

AttackName = Literal[
    "none", "early-spike", "staircase", "hard-intervals", "decoys",
    "few-prizes", "gallop", "climb", "pincer", "slow-pincer",
    "gallop-flood", "two-levels", "falling-reds",
]  # fmt: skip
ATTACK_NAMES: tuple[AttackName, ...] = get_args(AttackName)
_RED_SHARE = 0.05


@dataclass(frozen=True)
class Attack:
    """A named attack on n elements.

    Args:
        name: `none`, `early-spike`, `staircase`, `hard-intervals` and `decoys` draw new greens
            for each trial. `few-prizes`, `gallop`, `climb`, `pincer`, `slow-pincer`,
            `gallop-flood`, `two-levels` and `falling-reds` are one instance each, and read only
            `reds`, `groups` and `target`.
        n: The number of elements, reds included.
        red_share: The share of reds in `staircase` and `decoys`, rounded to at least one red.
        reds: Their number, in place of the share; for a fixed instance, the most allowed. With
            neither, a simulation keeps to a saved strategy's reds, and else the share is 0.05.
        log_mean: The greens' values are log-normal, with this mean of the logarithm ...
        log_sigma: ... and this standard deviation.
        sizes: All sizes are uniform in (low, high].
        spike: The red of `early-spike` is worth this many times the best green.
        groups: The number of parts or vertices, where the matroid does not list them; about √n.
        target: Which green is the last big one: by default the simulation's target, or 2.
    """

    name: AttackName
    n: int
    red_share: float | None = None
    reds: int | None = None
    log_mean: float = 0.0
    log_sigma: float = 1.0
    sizes: tuple[float, float] = (0.0, 1.0)
    spike: float = 1000.0
    groups: int | None = None
    target: int | None = None

    def __post_init__(self) -> None:
        if self.name not in ATTACK_NAMES:
            names = ", ".join(ATTACK_NAMES)
            raise InputError(f"there is no attack {self.name!r}; choose from {names}")
        check_count(self.n, "n", most=MOST_SIMULATED)
        if self.reds is not None:
            check_count(self.reds, "the number of reds", least=0)
        if self.groups is not None:
            check_count(self.groups, "the number of groups", least=2, most=MOST_SIMULATED)
        if self.target is not None:
            check_count(self.target, "the target")
        for name in ("n", "reds", "groups", "target"):  # n³ overflows a numpy integer.
            if getattr(self, name) is not None:
                object.__setattr__(self, name, int(getattr(self, name)))
        if None not in (self.reds, self.red_share):
            raise InputError("give only one of the number of reds and their share")
        if self.red_share is not None and not self.uses_many_reds:
            raise InputError(f"the attack {self.name} sets its own number of reds")
        if self.red_share is not None and not 0 <= self.red_share < 1:
            raise InputError(f"the share of reds must lie in [0, 1), not {self.red_share}")
        if not (abs(self.log_mean) <= 100 and 0.001 <= self.log_sigma <= 20):
            raise InputError(
                "the log-normal needs a mean in [-100, 100] and a sigma in [0.001, 20]"
            )
        if not (0 <= self.sizes[0] <= self.sizes[1] <= 1 and self.sizes[1] > 0):
            raise InputError(f"sizes need a range within (0, 1], not {self.sizes}")
        if not 1 < self.spike <= 1e50:
            raise InputError(f"the spike must be a factor in (1, 1e50], not {self.spike}")
        if self.reds not in (None, self.red_count):
            raise InputError(f"the attack {self.name} sets its number of reds to {self.red_count}")
        if self.red_count >= self.n:
            raise InputError(f"with n = {self.n}, the attack {self.name} leaves no green")

    @property
    def is_fixed(self) -> bool:
        """Whether every trial gets the same instance."""
        return self.name in DESIGNS

    @property
    def uses_many_reds(self) -> bool:
        """Whether `red_share` and `reds` apply."""
        return self.name in ("staircase", "decoys")

    @property
    def red_count(self) -> int:
        """The number of reds in each instance; for a fixed one, the most that it may have."""
        if self.is_fixed:
            return max(0, self.n - 2) if self.reds is None else self.reds
        if not self.uses_many_reds:
            return {"none": 0, "early-spike": 1}.get(self.name, max(1, log2_up(self.n)))
        if self.reds is not None:
            return self.reds
        share = _RED_SHARE if self.red_share is None else float(self.red_share)
        return max(1, round(share * self.n)) if share else 0

    @property
    def _groups(self) -> int:
        return self.groups or default_groups(self.n)

    def _check_felt(self, constraint: Constraint) -> None:
        """Refuse a setting that could make no difference under this constraint."""
        check_groups(constraint, self.groups)
        if self.sizes != Attack.sizes and not constraint._has_sizes:
            raise InputError("--sizes goes with a knapsack: no other constraint has sizes")

    def _aimed(self, target: int, most_reds: int | None) -> "Attack":
        """The attack at this target, and within these reds unless it was given its own."""
        if self.target not in (None, target):
            raise InputError(f"the attack is for target {self.target}, not {target}")
        if most_reds is None or (self.reds, self.red_share) != (None, None):
            return replace(self, target=target)
        if self.is_fixed or self.uses_many_reds:
            return replace(self, target=target, reds=max(0, min(most_reds, self.n - target)))
        if self.red_count > most_reds:
            raise InputError(
                f"the attack {self.name} has {counted(self.red_count, 'red')}, and the strategy is "
                f"made for {most_reds}; give --reds {self.red_count} to run it all the same"
            )
        return replace(self, target=target)

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """One instance, with the labels that the constraint needs."""
        if self.is_fixed:
            return self.instance(constraint)
        greens = random.lognormal(self.log_mean, self.log_sigma, self.n - self.red_count)
        values, times = self._reds(greens, random)
        low, high = self.sizes
        return Instance(
            np.concatenate([values, greens]),
            np.concatenate([times, np.full(len(greens), np.nan)]),
            high - (high - low) * random.random(self.n),
            (constraint or SINGLE_ITEM)._random_labels(self.n, self._groups, random),
        )

    def instance(self, constraint: Constraint | None = None) -> Instance:
        """The one instance of a fixed attack. Each step of the target past 2 adds a top green."""
        if not self.is_fixed:
            raise InputError(f"the attack {self.name} draws a new instance for each trial")
        within = ranked(constraint or SINGLE_ITEM, self.n, self._groups)
        waves = self._waves(within._room(self.n))
        return build(waves, within._ground_set(self.n, self._groups), within._has_sizes)

    def _waves(self, room: int) -> list[Wave]:
        (greens, *reds), filler = DESIGNS[self.name](self.n, room)
        waves = [replace(greens, count=greens.count + max(0, (self.target or 2) - 2)), *reds]
        return fitted(waves, filler, self.n, self.red_count)

    def distribution(self, slots: int | None = None) -> Distribution:
        """The attack as `known-distribution` is told it, on N slots (n³ by default)."""
        if self.is_fixed:
            raise InputError(f"the attack {self.name} is one instance, made for its constraint")
        if self.name == "staircase":
            raise InputError("staircase draws its times anew, so no finite distribution holds it")
        _, times = self._reds(np.ones(1), np.random.default_rng(0))
        # The other attacks' reds are the best elements, and arrive from best to worst.
        grid = int(slots or self.n**3)
        reds = ((slot_of(time, grid), rank) for rank, time in enumerate(times.tolist(), 1))
        return Distribution({PureInput(reds): 1}, n=self.n, slots=grid)

    def _reds(self, greens: Floats, random: Generator) -> tuple[Floats, Floats]:
        """The reds' values and times, for an attack that is not fixed."""
        count, best = self.red_count, greens.max()
        if self.name == "early-spike":
            return np.array([self.spike * best]), np.zeros(1)
        if self.name == "staircase":
            # They rise to just under the last big green. With target 1 this is Observation A.1.
            place = min(self.target or 2, len(greens))
            ends = np.partition(np.append(greens, greens.min() / 2), [-place - 1, -place])
            return _between(ends[-place - 1], ends[-place], count), np.sort(random.random(count))
        if self.name == "hard-intervals":
            # One above every green in each of I_1..I_L. They fall, so each hides the later ones.
            slots = self.n**3
            middles = [slot_of(end - 0.25 / count, slots) / slots for end in checkpoints(count)[1:]]
            return _between(2 * best, best, count), np.array(middles)
        return _between(1.1 * best, best, count), np.zeros(count)  # Decoys, or none at all.


def _between(start: float, end: float, count: int) -> Floats:
    return start + (end - start) * np.arange(1, count + 1) / (count + 1)
