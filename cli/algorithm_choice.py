"""From the options of `play`, `simulate` and `attack` to an algorithm.

A file is read once, by `Choice.load`. A named algorithm is made last, from its row of `ALGORITHMS`,
because its constraint may depend on a table's columns, and its capacity on the table's sizes.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from pathlib import Path

from .. import algorithms
from ..algorithms.given import game_made_for
from ..algorithms.ordinal.known_adversary import told_about
from ..algorithms.ordinal.known_instance import KnownInstance
from ..discretize import Distribution
from ..discretize.finite.distribution import as_distribution
from ..discretize.terms import Ties
from ..game import (
    Algorithm,
    Constraint,
    GraphicMatroid,
    InputError,
    Knapsack,
    PartitionMatroid,
    UniformMatroid,
)
from ..game.interfaces import AdversaryStrategy
from ..game.matroids import SINGLE_ITEM
from ..game.online import MadeFor
from .algorithm_options import ALGORITHMS, AlgorithmOptions
from .options import read_against
from .output import say
from .own_algorithm import load_own, with_capacity


@dataclass(frozen=True)
class Choice:
    """The options, with what their files hold.

    Attributes:
        loaded: The algorithm of a file, or `known-distribution` once it is told its adversary.
        adversary: The other side of a saved solution.
        distribution: What `known-distribution` was told, if that is on a grid.
    """

    options: AlgorithmOptions
    loaded: Algorithm | None = None
    adversary: AdversaryStrategy | None = None
    distribution: Distribution | None = None

    @classmethod
    def load(cls, options: AlgorithmOptions) -> "Choice":
        """Read the file that the options name, if they name one."""
        if options.name in ALGORITHMS:
            return cls(options)
        if options.is_own:
            return cls(options, load_own(options.name, options.capacity))
        from ..solvers import load_solution

        saved = load_solution(options.name, check=False)  # Only its strategies are used.
        return cls(options, algorithms.as_algorithm(saved), saved.adversary)

    @property
    def made_for(self) -> MadeFor:
        """What a file takes for granted."""
        return MadeFor() if self.loaded is None else self.loaded._made_for()

    def told(self, law: AdversaryStrategy | None, slots: int | None, ties: Ties | None) -> "Choice":
        """Give `known-distribution` its adversary, or else each instance that it meets.

        Any other algorithm stays as it is, and so does one that has been told.
        """
        if not self.options.must_be_told or self.loaded is not None:
            return self
        if law is None:
            return replace(self, loaded=KnownInstance(slots, ties, self.options.intervals))
        told = told_about(law, slots, ties, self.options.intervals)
        return replace(self, loaded=told, distribution=on_grid(law))

    def against(
        self, path: Path | None, normalize: bool, n: int | None, slots: int | None
    ) -> "Choice":
        """`--against` and `--slots`, in the commands where only the algorithm can use them."""
        if (path, slots) != (None, None) and not self.options.must_be_told:
            raise InputError("--against and --slots are options of known-distribution only")
        law = read_against(path, normalize)
        if (distribution := on_grid(law)) is not None:
            _, slots = distribution.grid(n, slots)
        return self.told(law, slots, None)

    def algorithm(self, columns: Collection[str] = (), capacity: float | None = None) -> Algorithm:
        """The algorithm, for a table with these columns. `capacity` stands in for `--capacity`."""
        options, chosen = self.options, self.loaded
        if chosen is None:
            chosen = _named(replace(options, capacity=capacity or options.capacity), columns)
        elif capacity is not None and capacity != options.capacity:
            chosen = with_capacity(chosen, capacity)
        if options.unknown_n is None:
            return chosen
        wrappers = {"guess": algorithms.GuessedN, "estimate": algorithms.EstimatedN}
        return wrappers[options.unknown_n](chosen)


def on_grid(law: AdversaryStrategy | None) -> Distribution | None:
    """The adversary, if its reds come in slots."""
    return None if law is None or law._has_real_times else as_distribution(law)


def _named(options: AlgorithmOptions, columns: Collection[str]) -> Algorithm:
    entry = ALGORITHMS[options.name]
    arguments: list[object] = []
    if entry.takes == "capacity":
        arguments.append(_capacity(options))
    elif entry.takes is not None:
        arguments.append(_CONSTRAINTS[_constraint_name(options, columns)](options))
    keywords = {key: value for key, value in options.given.items() if key in entry.keywords}
    made: Algorithm = getattr(algorithms, entry.class_name)(*arguments, **keywords)
    return made


def _constraint_name(options: AlgorithmOptions, columns: Collection[str]) -> str:
    """What the algorithm or `--matroid` asks for, or else what the table's columns show."""
    takes = ALGORITHMS[options.name].takes
    if takes == "partition" or options.matroid is not None:
        return (options.matroid or "partition").lower()
    has_edges = "u" in columns or "v" in columns
    has_parts = "part" in columns or options.part_capacities is not None
    if has_edges and has_parts:
        raise InputError("there are both parts and edges; choose with --matroid")
    if has_edges or has_parts:
        return "graphic" if has_edges else "partition"
    if takes == "constraint":
        return "knapsack"
    return "graphic" if options.capacity is None and not columns else "uniform"


def _uniform(options: AlgorithmOptions) -> Constraint:
    if options.part_capacities is not None:
        raise InputError("a uniform matroid has no such capacities")
    return UniformMatroid(_items(options))


def _graphic(options: AlgorithmOptions) -> Constraint:
    if (options.capacity, options.part_capacities) != (None, None):
        raise InputError("a graphic matroid has no such capacities")
    return GraphicMatroid()


def _partition(options: AlgorithmOptions) -> Constraint:
    capacities: dict[str, int] = {}
    for entry in () if options.part_capacities is None else options.part_capacities.split(","):
        part, _, count = (text.strip() for text in entry.rpartition("="))
        if not (part and count.isdecimal() and len(count) < 19) or part in capacities:
            raise InputError(f"--part-capacities takes a=2,b=1, each part once, not {entry!r}")
        capacities[part] = int(count)
    return PartitionMatroid(capacities, 1 if options.capacity is None else _items(options))


def _knapsack(options: AlgorithmOptions) -> Constraint:
    return Knapsack(_capacity(options))


_CONSTRAINTS = {
    "uniform": _uniform,
    "graphic": _graphic,
    "partition": _partition,
    "knapsack": _knapsack,
}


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
    if constraint._has_sizes and "size" not in columns:
        say(f"byzsec: there is no column named size, so every size is 1{advice}")
    if isinstance(constraint, PartitionMatroid):
        for part in sorted(constraint.capacities.keys() - labels):
            say(f"byzsec: the part {part!r} has a capacity, but no row")


def note_more_reds(options: AlgorithmOptions, algorithm: Algorithm, reds: int) -> None:
    """Say where a saved strategy meets more reds than it was made for."""
    covered = game_made_for(algorithm).most_reds
    if covered is not None and covered < reds and not options.must_be_told:
        say(f"byzsec: the guarantee of {options.name} covers only --reds {covered}")


def note_measure(options: AlgorithmOptions, algorithm: Algorithm, measure: str | None) -> None:
    """One's own algorithm for a single item is more often meant to be scored by wins."""
    is_by_value = measure is None and not algorithm.ordinal
    if options.is_own and is_by_value and algorithm.constraint == SINGLE_ITEM:
        say(
            f"byzsec: {options.name} was scored by value, not by wins; for its win rate add "
            "--measure wins, or set `ordinal = True` in its class"
        )
