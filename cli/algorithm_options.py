"""The options that name and shape an algorithm, which `play`, `simulate` and `attack` share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from ..support.errors import InputError
from .output import say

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
            help=f"A saved solution or rule, your own FILE.py:NAME, or: {', '.join(OPTIONS_OF)}.",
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
            metavar="uniform|partition|graphic",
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
        if self.name.lower() in OPTIONS_OF:
            object.__setattr__(self, "name", self.name.lower())
        elif self.name.lower().endswith(".py"):
            raise InputError(f"name what to run in it, as in {self.name}:NAME")
        elif not (self.is_own or _exists(self.name)):
            names = ", ".join(OPTIONS_OF)
            raise InputError(f"{self.name} is neither a file nor one of the algorithms {names}")
        own = ("capacity",) if self.is_own else OPTIONS_OF.get(self.name, ())
        for option in (each.name for each in fields(self)):
            given = getattr(self, option) is not None and getattr(self, option) is not False
            if given and option not in ("name", "unknown_n", *own):
                raise InputError(f"--{option.replace('_', '-')} is not an option of {self.name}")
        if self.unknown_n not in (None, "guess", "estimate"):
            raise InputError(f"--unknown-n takes guess or estimate, not {self.unknown_n!r}")

    @property
    def is_own(self) -> bool:
        """Whether the name is FILE.py:NAME."""
        return self.name.rpartition(":")[0].lower().endswith(".py") and not _exists(self.name)

    @property
    def is_ours(self) -> bool:
        """Whether it is the price rule, which goes by a name from the paper."""
        return self.name in ("knapsack", "uniform-matroid") and not self.printed

    @property
    def label(self) -> str:
        """The algorithm in a result's heading."""
        flags = [f"--{flag}" for flag in ("printed",) if getattr(self, flag)]
        name = " ".join([self.name, *flags]) + " [our rule, not the paper's]" * self.is_ours
        return f"{name} with --unknown-n {self.unknown_n}" if self.unknown_n else name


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
