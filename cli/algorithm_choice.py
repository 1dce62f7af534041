"""The algorithm that `play` and `simulate` are asked for, and its options."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..discretize import Distribution
    from ..game import Algorithm, Constraint, Matroid, PartitionMatroid
    from ..solvers import Solution

_KNAPSACK = ("capacity", "epsilon", "printed", "estimate")
_MATROID = ("capacity", "part_capacities", "matroid")
OPTIONS_OF = {
    "known-distribution": ("intervals",),
    "argue-ordinal": (),
    "two-checkpoints": ("t1", "t2"),
    "dynkin": (),
    "random": (),
    "single-value": (),
    "knapsack": _KNAPSACK,
    "uniform-matroid": _KNAPSACK,
    "partition-matroid": ("capacity", "part_capacities", "printed"),
    "general-matroid": _MATROID,
    "sample-threshold": (*_MATROID, "sample"),
}

Name = Annotated[
    str,
    typer.Argument(
        metavar="FILE|ALGORITHM", help=f"A saved solution, or one of: {', '.join(OPTIONS_OF)}."
    ),
]
Against = Annotated[Path | None, typer.Option(metavar="DIST.json", help="A distribution file.")]
Intervals = Annotated[int | None, typer.Option(help="known-distribution: L.  [default: log2 n]")]
T1 = Annotated[float | None, typer.Option("--t1", help="two-checkpoints: T1.  [default: 0]")]
T2 = Annotated[float | None, typer.Option("--t2", help="two-checkpoints: T2.  [default: 0.5]")]
Capacity = Annotated[
    float | None,
    typer.Option(metavar="K", help="The size of the knapsack, or the items in all or in a part."),
]
Epsilon = Annotated[float | None, typer.Option(help="knapsack: the time spent only watching.")]
Printed = Annotated[bool, typer.Option("--printed", help="Use the paper's parameters as printed.")]
Estimate = Annotated[
    float | None, typer.Option(help="knapsack: a guess of the best value, to start at time 0.")
]
PartCapacities = Annotated[
    str | None, typer.Option(metavar="a=2,b=1", help="The capacities of single parts.")
]
MatroidKind = Annotated[
    str | None,
    typer.Option(metavar="uniform|partition|graphic", help="[default: as the CSV's columns show]"),
]
Sample = Annotated[float | None, typer.Option(help="sample-threshold: when the sample ends.")]
UnknownN = Annotated[
    str | None,
    typer.Option(metavar="guess|estimate", help="Keep n from the algorithm (Appendix B)."),
]


@dataclass(frozen=True)
class Choice:
    """A name or a file, with the options given. One that does not apply is refused."""

    name: str
    intervals: int | None
    t1: float | None
    t2: float | None
    capacity: float | None
    epsilon: float | None
    printed: bool
    estimate: float | None
    part_capacities: str | None
    matroid: str | None
    sample: float | None
    unknown_n: str | None

    def __post_init__(self) -> None:
        from ..game import InputError

        if self.name.lower() in OPTIONS_OF:
            object.__setattr__(self, "name", self.name.lower())
        elif not Path(self.name).exists():
            names = ", ".join(OPTIONS_OF)
            raise InputError(f"{self.name} is neither a file nor one of the algorithms {names}")
        allowed = ("name", "unknown_n", *OPTIONS_OF.get(self.name, ()))
        for option in (field.name for field in fields(self) if field.name not in allowed):
            if getattr(self, option) is not None and getattr(self, option) is not False:
                raise InputError(f"--{option.replace('_', '-')} is not an option of {self.name}")
        if self.unknown_n not in (None, "guess", "estimate"):
            raise InputError(f"--unknown-n takes guess or estimate, not {self.unknown_n!r}")

    def solution(self) -> "Solution | None":
        """The saved solution, if a file was named."""
        if self.name in OPTIONS_OF:
            return None
        from ..solvers import load_solution

        return load_solution(self.name)

    def algorithm(
        self,
        solution: "Solution | None",
        columns: Collection[str],
        known: "Distribution | None",
        slots: int | None,
        ties: str | None = None,
    ) -> "Algorithm":
        """The algorithm, for input with these CSV columns. `known-distribution` is told `known`."""
        from .. import algorithms
        from ..game import InputError

        chosen: Algorithm
        if solution is not None:
            chosen = algorithms.OnlineStrategy(solution.algorithm)
        elif self.name != "known-distribution":
            chosen = self._by_name(columns)
        elif known is None:
            raise InputError("known-distribution needs --against DIST.json")
        else:
            chosen = algorithms.KnownDistribution(known, slots, ties, self.intervals)
        wrappers = {"guess": algorithms.GuessedN, "estimate": algorithms.EstimatedN}
        return wrappers[self.unknown_n](chosen) if self.unknown_n else chosen

    def _by_name(self, columns: Collection[str]) -> "Algorithm":
        from .. import algorithms as named
        from ..game import Knapsack

        knapsack = self.epsilon, self.printed, self.estimate
        match self.name:
            case "two-checkpoints":
                return named.TwoCheckpoints(self.t1 or 0.0, 0.5 if self.t2 is None else self.t2)
            case "knapsack":
                return named.KnapsackSecretary(self._capacity(), *knapsack)
            case "uniform-matroid":
                return named.UniformMatroidSecretary(self._capacity(), *knapsack)
            case "partition-matroid":
                return named.PartitionMatroidSecretary(self._partition(), self.printed)
            case "general-matroid":
                fallback = "graphic" if self.capacity is None and not columns else "uniform"
                return named.GeneralMatroidSecretary(self._matroid(self._kind(columns) or fallback))
            case "sample-threshold":
                kind = self._kind(columns)
                within: Constraint = self._matroid(kind) if kind else Knapsack(self._capacity())
                return named.SampleThreshold(within, self.sample)
        plain = named.ArgueOrdinal(), named.Dynkin(), named.RandomElement(), named.SingleValue()
        return next(algorithm for algorithm in plain if algorithm.name == self.name)

    def _kind(self, columns: Collection[str]) -> str | None:
        from ..game import InputError

        if self.matroid is not None:
            return self.matroid.lower()
        graphic = "u" in columns or "v" in columns
        partition = "part" in columns or self.part_capacities is not None
        if graphic and partition:
            raise InputError("there are both parts and edges; choose with --matroid")
        return "graphic" if graphic else "partition" if partition else None

    def _matroid(self, kind: str) -> "Matroid":
        from ..game import GraphicMatroid, InputError, UniformMatroid

        if kind == "partition":
            return self._partition()
        if kind not in ("uniform", "graphic"):
            raise InputError(f"--matroid takes uniform, partition or graphic, not {kind!r}")
        if self.part_capacities is not None or (kind == "graphic" and self.capacity is not None):
            raise InputError(f"a {kind} matroid has no such capacities")
        return GraphicMatroid() if kind == "graphic" else UniformMatroid(self._items())

    def _partition(self) -> "PartitionMatroid":
        from ..game import InputError, PartitionMatroid

        capacities: dict[str, int] = {}
        for entry in self.part_capacities.split(",") if self.part_capacities is not None else ():
            part, _, count = (text.strip() for text in entry.rpartition("="))
            if not (part and count.isdecimal() and len(count) < 19) or part in capacities:
                raise InputError(f"--part-capacities takes a=2,b=1, each part once, not {entry!r}")
            capacities[part] = int(count)
        return PartitionMatroid(capacities, 1 if self.capacity is None else self._items())

    def _capacity(self) -> float:
        from ..game import InputError

        if self.capacity is None:
            raise InputError(f"{self.name} needs --capacity K")
        return self.capacity

    def _items(self) -> int:
        from ..game import InputError

        if not self._capacity().is_integer():
            raise InputError(f"--capacity counts items here, so it cannot be {self.capacity}")
        return int(self._capacity())


def note_likely_slips(
    algorithm: "Algorithm", columns: Collection[str], labels: Collection[Hashable]
) -> None:
    """Point out what is legal, but may be a misspelt header or part."""
    from ..game import Knapsack, PartitionMatroid
    from .output import say

    constraint = algorithm.constraint
    if isinstance(constraint, Knapsack) and "size" not in columns:
        say("byzsec: there is no column named size, so every size is 1")
    if isinstance(constraint, PartitionMatroid):
        for part in sorted(constraint.capacities.keys() - labels):
            say(f"byzsec: the part {part!r} has a capacity, but no row")
