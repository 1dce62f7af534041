"""From the options of `play`, `simulate` and `attack` to an algorithm, in up to three steps.

    choice = Choice.load(options)           reads a saved file, or runs a user's, once
    choice = choice.told(law, slots, ties)  gives `known-distribution` its adversary
    choice.algorithm(columns, capacity)     makes the algorithm

It is made last because its constraint may depend on a table's columns, and its capacity on the
table's sizes.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from .. import algorithms
from ..algorithms.given import game_made_for
from ..algorithms.ordinal.known_adversary import told_about
from ..algorithms.ordinal.known_instance import KnownInstance
from ..discretize.terms import Ties
from ..game import Algorithm, Constraint, InputError, Knapsack
from ..game.interfaces import AdversaryStrategy
from ..game.matroids import SINGLE_ITEM, GraphicMatroid, PartitionMatroid, UniformMatroid
from ..game.online import MadeFor
from .algorithm_options import ALGORITHMS, AlgorithmOptions
from .options import read_against
from .output import say
from .own_algorithm import load_own, with_capacity

if TYPE_CHECKING:
    from ..solvers import Solution


@dataclass(frozen=True)
class Choice:
    """The options, with what their files hold.

    Attributes:
        loaded: The algorithm of a file, or `known-distribution` once it is told.
        made_for: The game that those files name, which supplies what the options leave out.
        solution: What a saved file holds. Its bounds are as saved.
    """

    options: AlgorithmOptions
    loaded: Algorithm | None = None
    made_for: MadeFor = field(default_factory=MadeFor)
    solution: "Solution | None" = None

    @classmethod
    def load(cls, options: AlgorithmOptions) -> "Choice":
        """Read the file that the options name, if they name one."""
        if options.name in ALGORITHMS:
            return cls(options)
        if options.is_own:
            own = load_own(options.name, options.capacity)
            return cls(options, own, own._made_for())
        from ..solvers import load_solution

        saved = load_solution(options.name, check=False)
        algorithm = algorithms.as_algorithm(saved)
        # Its algorithm may suit every length, though its game has one.
        made_for = algorithm._made_for()._replace(
            n=saved.game._made_for().n, target=saved.game.target
        )
        return cls(options, algorithm, made_for, saved)

    def told(self, law: AdversaryStrategy | None, slots: int | None, ties: Ties | None) -> "Choice":
        """Give `known-distribution` its adversary, or else each instance that it meets.

        Any other algorithm stays as it is, and so does one that has been told.
        """
        if not self.options.must_be_told or self.loaded is not None:
            return self
        intervals = self.options.intervals
        if law is None:
            return replace(self, loaded=KnownInstance(slots, ties, intervals))
        if self.options.unknown_n and not (law._has_real_times or slots or law._made_for().slots):
            raise InputError("with --unknown-n, the distribution's grid must be given with --slots")
        return Choice(self.options, told_about(law, slots, ties, intervals), law._made_for())

    def against(self, path: Path | None, normalize: bool, slots: int | None) -> "Choice":
        """`--against` and `--slots`, in the commands where only the algorithm can use them."""
        if (path, slots) != (None, None) and not self.options.must_be_told:
            raise InputError("--against and --slots are options of known-distribution only")
        return self.told(read_against(path, normalize), slots, None)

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


def _named(options: AlgorithmOptions, columns: Collection[str]) -> Algorithm:
    """The algorithm as its row of `ALGORITHMS` says to make it."""
    entry = ALGORITHMS[options.name]
    first: list[object] = []
    if entry.takes is not None:
        first = [_capacity(options) if entry.takes == "capacity" else _constraint(options, columns)]
    keywords = {key: value for key, value in options.given.items() if key in entry.keywords}
    made: Algorithm = getattr(algorithms, entry.class_name)(*first, **keywords)
    return made


def _constraint(options: AlgorithmOptions, columns: Collection[str]) -> Constraint:
    kind = _constraint_kind(options, columns)
    if kind == "knapsack":
        return Knapsack(_capacity(options))
    if kind == "partition":
        others = 1 if options.capacity is None else _items(options)
        return PartitionMatroid(_part_capacities(options.part_capacities), others)
    if options.part_capacities is not None or (kind == "graphic" and options.capacity is not None):
        raise InputError(f"a {kind} matroid has no such capacities")
    return GraphicMatroid() if kind == "graphic" else UniformMatroid(_items(options))


def _constraint_kind(options: AlgorithmOptions, columns: Collection[str]) -> str:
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


def _part_capacities(text: str | None) -> dict[str, int]:
    capacities: dict[str, int] = {}
    for entry in () if text is None else text.split(","):
        part, _, count = (each.strip() for each in entry.rpartition("="))
        if not (part and count.isdecimal() and len(count) < 19) or part in capacities:
            raise InputError(f"--part-capacities takes a=2,b=1, each part once, not {entry!r}")
        capacities[part] = int(count)
    return capacities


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
