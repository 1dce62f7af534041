"""The table of named algorithms, and their options, which `play`, `simulate` and `attack` share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..support.errors import InputError
from .flags import as_flag
from .output import say

_MATROIDS = ("uniform", "partition", "graphic")
_FIRST_ARGUMENTS = {
    None: (),
    "capacity": ("capacity",),
    "partition": ("capacity", "part_capacities"),
    "matroid": ("capacity", "part_capacities", "matroid"),
    "constraint": ("capacity", "part_capacities", "matroid"),
}


@dataclass(frozen=True)
class Entry:
    """How the commands make one algorithm.

    Attributes:
        class_name: Its class in `byzsec.algorithms`, which `--help` need not import.
        keywords: The options that the class takes under the same names.
        takes: What the class takes first: a capacity, a partition matroid, any matroid, or any
            constraint.
        is_ours: Whether it runs a rule of our own, unless `--printed` asks for the paper's.
    """

    class_name: str
    keywords: tuple[str, ...] = ()
    takes: Literal["capacity", "partition", "matroid", "constraint"] | None = None
    is_ours: bool = False

    @property
    def options(self) -> tuple[str, ...]:
        """All that apply to it, besides `--unknown-n`."""
        return *_FIRST_ARGUMENTS[self.takes], *self.keywords


_KNAPSACK = ("epsilon", "printed", "estimate")
ALGORITHMS = {
    "known-distribution": Entry("KnownDistribution", ("intervals",)),
    "argue-ordinal": Entry("ArgueOrdinal"),
    "two-checkpoints": Entry("TwoCheckpoints", ("t1", "t2")),
    "dynkin": Entry("Dynkin"),
    "random": Entry("RandomElement"),
    "single-value": Entry("SingleValue"),
    "knapsack": Entry("KnapsackSecretary", _KNAPSACK, "capacity", is_ours=True),
    "uniform-matroid": Entry("UniformMatroidSecretary", _KNAPSACK, "capacity", is_ours=True),
    "partition-matroid": Entry("PartitionMatroidSecretary", ("printed",), "partition"),
    "general-matroid": Entry("GeneralMatroidSecretary", (), "matroid"),
    "sample-threshold": Entry("SampleThreshold", ("sample",), "constraint"),
}

MeasureOption = Annotated[
    str | None,
    typer.Option(
        metavar="wins|value",
        help="Score by the win rate, or by the value won.  [default: wins, if it is ordinal]",
    ),
]
Target = Annotated[
    int | None,
    typer.Option(
        metavar="K",
        help="Compete with the k-th best green.  [default: 2, or a file's own]",
    ),
]
Continuous = Annotated[
    bool,
    typer.Option("--continuous", help="Play a finite game's solution on real times instead."),
]


@dataclass(frozen=True)
class AlgorithmOptions:
    """A name or a file, with the options given. One that does not apply is refused."""

    name: Annotated[
        str,
        typer.Argument(
            metavar="FILE|ALGORITHM",
            help=f"A saved solution or rule, your own FILE.py:NAME, or: {', '.join(ALGORITHMS)}.",
        ),
    ]
    intervals: Annotated[
        int | None,
        typer.Option(help="known-distribution: its number L of intervals.  [default: log2 n]"),
    ] = None
    t1: Annotated[
        float | None,
        typer.Option("--t1", help="two-checkpoints: when it starts to watch.  [default: 0]"),
    ] = None
    t2: Annotated[
        float | None,
        typer.Option("--t2", help="two-checkpoints: when it starts to take.  [default: 0.5]"),
    ] = None
    capacity: Annotated[
        float | None,
        typer.Option(metavar="K", help="The size of the knapsack, or the items in all or a part."),
    ] = None
    epsilon: Annotated[
        float | None, typer.Option(help="knapsack: the time spent only watching.")
    ] = None
    printed: Annotated[
        bool, typer.Option("--printed", help="Run the paper's algorithm as printed, and not ours.")
    ] = False
    estimate: Annotated[
        float | None, typer.Option(help="knapsack: a guess of the best value, to start at time 0.")
    ] = None
    part_capacities: Annotated[
        str | None, typer.Option(metavar="a=2,b=1", help="The capacities of single parts.")
    ] = None
    matroid: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(_MATROIDS),
            help="For general-matroid and sample-threshold.  [default: by the CSV's columns]",
        ),
    ] = None
    sample: Annotated[
        float | None, typer.Option(help="sample-threshold: when the sample ends.")
    ] = None
    unknown_n: Annotated[
        str | None,
        typer.Option(metavar="guess|estimate", help="Keep n from the algorithm (Appendix B)."),
    ] = None

    def __post_init__(self) -> None:
        if self.name.lower() in ALGORITHMS:
            object.__setattr__(self, "name", self.name.lower())
        elif self.name.lower().endswith(".py"):
            raise InputError(f"name what to run in it, as in {self.name}:NAME")
        elif not (self.is_own or _exists(self.name)):
            names = ", ".join(ALGORITHMS)
            raise InputError(f"{self.name} is neither a file nor one of the algorithms {names}")
        allowed = ALGORITHMS[self.name].options if self.name in ALGORITHMS else ()
        for option in self.given:
            if option not in allowed and not (self.is_own and option == "capacity"):
                raise InputError(f"{as_flag(option)} is not an option of {self.name}")
        if self.matroid is not None and self.matroid.lower() not in _MATROIDS:
            raise InputError(f"--matroid takes uniform, partition or graphic, not {self.matroid!r}")
        if self.unknown_n not in (None, "guess", "estimate"):
            raise InputError(f"--unknown-n takes guess or estimate, not {self.unknown_n!r}")

    @property
    def is_own(self) -> bool:
        """Whether the name is FILE.py:NAME."""
        return self.name.rpartition(":")[0].lower().endswith(".py") and not _exists(self.name)

    @property
    def given(self) -> dict[str, Any]:
        """The options that were given to shape the algorithm itself."""
        shaping = {
            key: value for key, value in vars(self).items() if key not in ("name", "unknown_n")
        }
        return {
            key: value for key, value in shaping.items() if value is not None and value is not False
        }

    @property
    def must_be_told(self) -> bool:
        """Whether it needs its adversary's distribution."""
        return self.name == "known-distribution"

    @property
    def is_ours(self) -> bool:
        """Whether it is a rule of our own, under a name from the paper."""
        return self.name in ALGORITHMS and ALGORITHMS[self.name].is_ours and not self.printed

    @property
    def label(self) -> str:
        """The algorithm in a result's heading."""
        whose = " [our rule, not the paper's]" if self.is_ours else " --printed" * self.printed
        return self.name + whose + (f" with --unknown-n {self.unknown_n}" if self.unknown_n else "")


def _exists(name: str) -> bool:
    try:
        return Path(name).exists()
    except (OSError, ValueError):
        return False


def with_algorithm_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Show Typer each of these options, in place of the command's first parameter."""
    name, *shared = signature(AlgorithmOptions).parameters.values()
    own = list(signature(command).parameters.values())[1:]
    listed = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in (name, *own, *shared)]

    @wraps(command)
    def gathering(**given: Any) -> Any:
        chosen = {each.name: given.pop(each.name) for each in (name, *shared)}
        options = AlgorithmOptions(**chosen)
        status = command(options, **given)
        if options.is_ours:
            say(f"byzsec: {options.name} ran our own price rule; --printed runs the paper's")
        return status

    vars(gathering)["__signature__"] = signature(command).replace(parameters=listed)
    gathering.__annotations__ = {each.name: each.annotation for each in listed}
    return gathering
