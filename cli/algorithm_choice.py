"""From the options of `play`, `simulate` and `attack` to an algorithm."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from .. import algorithms as named
from ..algorithms.given import game_made_for
from ..algorithms.ordinal.known_adversary import told_about
from ..discretize import Distribution
from ..discretize.finite.distribution import as_distribution
from ..discretize.terms import Ties
from ..game import (
    Algorithm,
    GraphicMatroid,
    InputError,
    Knapsack,
    Matroid,
    PartitionMatroid,
    UniformMatroid,
)
from ..game.interfaces import AdversaryStrategy
from ..game.matroids import SINGLE_ITEM
from ..game.online import MadeFor
from ..support.user_code import guarded
from .algorithm_options import OPTIONS_OF, AlgorithmOptions
from .options import read_against
from .output import say
from .own_algorithm import _Own, load_own

if TYPE_CHECKING:
    from ..solvers import Solution
    from ..views.view import Saved


class Choice:
    """The options, and the one place where a file that they name is loaded."""

    def __init__(self, options: AlgorithmOptions) -> None:
        self.options, name = options, options.name
        self._saved: Saved | None = None
        self._loaded: Algorithm | None = None
        if name in OPTIONS_OF:
            return
        if options.is_own:
            self._loaded = load_own(name, options.capacity)
        else:
            from ..solvers.kinds import load

            self._saved = load(name)
            self._loaded = named.as_algorithm(self._saved)

    @property
    def solution(self) -> "Solution | None":
        """What the file holds, if that is a solution."""
        if self._saved is None:
            return None
        from ..solvers import Solution

        return self._saved if isinstance(self._saved, Solution) else None

    @property
    def is_told(self) -> bool:
        """Whether the algorithm is yet to be given the adversary's distribution."""
        return self.options.name == named.KnownDistribution.name and self._loaded is None

    def tell(self, law: AdversaryStrategy, slots: int | None, ties: Ties | None = None) -> None:
        """Give `known-distribution` an adversary on real times, as `compare` does."""
        self._loaded = told_about(law, slots, ties, self.options.intervals)

    @property
    def made_for(self) -> MadeFor:
        """What a file takes for granted."""
        return MadeFor() if self._loaded is None else self._loaded._made_for()

    def told(self, against: Path | None, normalize: bool, slots: int | None) -> Distribution | None:
        """`--against`, in the commands where only the algorithm can use it, or a grid."""
        if (against, slots) != (None, None) and not self.is_told:
            raise InputError("--against and --slots are options of known-distribution only")
        known = read_against(against, normalize)
        if known is not None and known._has_real_times:
            self.tell(known, slots)
            return None
        return None if known is None else as_distribution(known)

    def algorithm(
        self,
        columns: Collection[str],
        known: Distribution | None,
        slots: int | None,
        ties: Ties | None = None,
        capacity: float | None = None,
    ) -> Algorithm:
        """The algorithm, for input with these CSV columns. `known-distribution` is told `known`.

        `capacity` stands in for `--capacity`, where the sizes are scaled.
        """
        options, chosen = self.options, self._loaded
        if capacity is not None and capacity is not options.capacity:
            options = replace(options, capacity=capacity)
            chosen = chosen and _own_with_capacity(chosen, options.name, capacity)
        if self.is_told and known is None:
            from ..algorithms.ordinal.known_instance import KnownInstance

            chosen = KnownInstance(slots, ties, options.intervals)
        elif self.is_told and known is not None:
            chosen = named.KnownDistribution(known, slots, ties, options.intervals)
        elif chosen is None:
            chosen = _by_name(options, columns)
        if options.unknown_n is None:
            return chosen
        return named.GuessedN(chosen) if options.unknown_n == "guess" else named.EstimatedN(chosen)


def _own_with_capacity(loaded: Algorithm, name: str, capacity: float) -> Algorithm:
    """The user's class once more, without running its file again."""
    file = name.rpartition(":")[0]
    own_class: Callable[..., Algorithm] = type(cast(_Own, loaded).inner)
    with guarded(file):
        return _Own(own_class(capacity=int(capacity) if capacity.is_integer() else capacity), file)


def _by_name(options: AlgorithmOptions, columns: Collection[str]) -> Algorithm:
    knapsack = options.epsilon, options.printed, options.estimate
    match options.name:
        case "two-checkpoints":
            return named.TwoCheckpoints(
                options.t1 or 0.0, 0.5 if options.t2 is None else options.t2
            )
        case "knapsack":
            return named.KnapsackSecretary(_capacity(options), *knapsack)
        case "uniform-matroid":
            return named.UniformMatroidSecretary(_capacity(options), *knapsack)
        case "partition-matroid":
            return named.PartitionMatroidSecretary(_partition(options), options.printed)
        case "general-matroid":
            fallback = "graphic" if options.capacity is None and not columns else "uniform"
            kind = _matroid_name(options, columns) or fallback
            return named.GeneralMatroidSecretary(_matroid(options, kind))
        case "sample-threshold":
            found = _matroid_name(options, columns)
            within = _matroid(options, found) if found else Knapsack(_capacity(options))
            return named.SampleThreshold(within, options.sample)
    plain = named.ArgueOrdinal(), named.Dynkin(), named.RandomElement(), named.SingleValue()
    return next(algorithm for algorithm in plain if algorithm.name == options.name)


def _matroid_name(options: AlgorithmOptions, columns: Collection[str]) -> str | None:
    if options.matroid is not None:
        return options.matroid.lower()
    graphic = "u" in columns or "v" in columns
    partition = "part" in columns or options.part_capacities is not None
    if graphic and partition:
        raise InputError("there are both parts and edges; choose with --matroid")
    return "graphic" if graphic else "partition" if partition else None


def _matroid(options: AlgorithmOptions, kind: str) -> Matroid:
    if kind == "partition":
        return _partition(options)
    if kind not in ("uniform", "graphic"):
        raise InputError(f"--matroid takes uniform, partition or graphic, not {kind!r}")
    if options.part_capacities is not None or (kind == "graphic" and options.capacity is not None):
        raise InputError(f"a {kind} matroid has no such capacities")
    return GraphicMatroid() if kind == "graphic" else UniformMatroid(_items(options))


def _partition(options: AlgorithmOptions) -> PartitionMatroid:
    capacities: dict[str, int] = {}
    for entry in () if options.part_capacities is None else options.part_capacities.split(","):
        part, _, count = (text.strip() for text in entry.rpartition("="))
        if not (part and count.isdecimal() and len(count) < 19) or part in capacities:
            raise InputError(f"--part-capacities takes a=2,b=1, each part once, not {entry!r}")
        capacities[part] = int(count)
    return PartitionMatroid(capacities, 1 if options.capacity is None else _items(options))


def _capacity(options: AlgorithmOptions) -> float:
    if options.capacity is None:
        raise InputError(f"{options.name} needs --capacity K")
    return options.capacity


def _items(options: AlgorithmOptions) -> int:
    if not (capacity := _capacity(options)).is_integer():
        raise InputError(f"--capacity counts items here, so it cannot be {capacity}")
    return int(capacity)


def note_likely_slips(
    algorithm: Algorithm, columns: Collection[str], labels: Collection[Hashable], advice: str = ""
) -> None:
    """Point out what is legal, but may be a misspelt header or part. `advice` is on sizes."""
    constraint = algorithm.constraint
    if isinstance(constraint, Knapsack) and "size" not in columns:
        say(f"byzsec: there is no column named size, so every size is 1{advice}")
    if isinstance(constraint, PartitionMatroid):
        for part in sorted(constraint.capacities.keys() - labels):
            say(f"byzsec: the part {part!r} has a capacity, but no row")


def note_more_reds(options: AlgorithmOptions, algorithm: Algorithm, reds: int) -> None:
    """Say where a saved strategy meets more reds than it was made for."""
    if (covered := game_made_for(algorithm).most_reds) is not None and covered < reds:
        say(f"byzsec: the guarantee of {options.name} covers only --reds {covered}")


def note_measure(options: AlgorithmOptions, algorithm: Algorithm, measure: str | None) -> None:
    """One's own algorithm for a single item is more often meant to be scored by wins."""
    is_by_value = measure is None and not algorithm.ordinal
    if options.is_own and is_by_value and algorithm.constraint == SINGLE_ITEM:
        say(
            f"byzsec: {options.name} was scored by value, not by wins; for its win rate add "
            "--measure wins, or set `ordinal = True` in its class"
        )
