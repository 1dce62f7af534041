"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..discretize import FiniteGame

_ELEMENTS = typer.Option("-n", help="The number of elements.")
Elements = Annotated[int, _ELEMENTS]
OptionalElements = Annotated[int | None, _ELEMENTS]
Slots = Annotated[int | None, typer.Option("--slots", help="The grid size N.  [default: n^3]")]
Ties = Annotated[
    str | None,
    typer.Option(
        "--ties",
        metavar="lose|random",
        help="A green that shares a slot loses the game, or takes a random place in the slot."
        "  [default: lose]",
    ),
]
Reds = Annotated[
    str | None,
    typer.Option(
        "--reds",
        metavar="0,1",
        help="The numbers of reds that the adversary may use.  [default: 0..n-target]",
    ),
]
Target = Annotated[
    int | None,
    typer.Option(
        "--target",
        metavar="1|2",
        help="Win with the best green or better (1), or the second-best (2).  [default: 2]",
    ),
]
SolutionFile = Annotated[Path, typer.Argument(metavar="FILE", help="A solution from `solve -o`.")]
Exact = Annotated[bool, typer.Option("--exact", help="Also find the value as a fraction.")]
Gap = Annotated[
    float | None,
    typer.Option(
        "--gap", help="Stop when upper - lower is this small.  [default: by the game's size]"
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", help="Stop after this many seconds, with the best proved bounds."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Plot = Annotated[Path | None, typer.Option("--plot", help="Draw it to a .png, .svg or .pdf file.")]
Seed = Annotated[int | None, typer.Option("--seed", help="The seed of all random choices.")]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]

_LONGEST_RANGE = 10_000


def parse_integers(text: str, flag: str) -> list[int]:
    """The numbers in "0,1,3" or "0..3"."""
    from ..support.errors import InputError

    numbers: list[int] = []
    for part in text.split(","):
        first, dots, last = part.partition("..")
        try:
            span = range(int(first), int(last if dots else first) + 1)
        except ValueError:
            span = range(0)
        if not span or span[_LONGEST_RANGE:]:
            raise InputError(f"{flag} takes whole numbers, as in 0,1 or 0..2, not {text!r}")
        numbers += span
    return numbers


def make_game(
    n: int, slots: int | None, ties: str | None, reds: str | None, target: int | None
) -> "FiniteGame":
    """The game that the options name."""
    from ..discretize import FiniteGame

    return FiniteGame(
        n,
        slots,
        "lose" if ties is None else ties.lower(),
        None if reds is None else parse_integers(reds, "--reds"),
        2 if target is None else target,
    )
