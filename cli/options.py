"""Options that several commands share, and how what is typed after them is read."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..support.errors import InputError
from .streams import print_in_utf8

if TYPE_CHECKING:
    from ..discretize import Distribution, FiniteGame
    from ..game.interfaces import AdversaryStrategy, Game
    from ..solvers import Solution

_ENDLESS = "inf", "infinity", "∞"
_LONGEST_RANGE = 10_000
_MOST_DIGITS = 100


def parse_integers(text: str, flag: str) -> list[int]:
    """The numbers in "0,1,3" or "0..3"."""
    numbers: list[int] = []
    for part in text.split(","):
        first, dots, last = part.partition("..")
        if max(len(first), len(last)) > _MOST_DIGITS:
            raise InputError(f"{flag} takes numbers of at most {_MOST_DIGITS} digits")
        try:
            low, high = int(first), int(last if dots else first)
        except ValueError:
            raise InputError(
                f"{flag} takes whole numbers, as in 0,1 or 0..2, not {text!r:.60}"
            ) from None
        if high < low:
            raise InputError(f"the range {part} of {flag} runs backwards; write {high}..{low}")
        if high - low >= _LONGEST_RANGE:
            raise InputError(
                f"the range {part} of {flag} is too long: it has {high - low + 1:,} numbers, "
                f"and a range may have {_LONGEST_RANGE:,}"
            )
        numbers += range(low, high + 1)
    return numbers


def parse_lengths(text: str) -> list[float]:
    """The numbers of elements in "3..5,10,inf"."""
    lengths: list[float] = []
    for part in text.split(","):
        lengths += [math.inf] if part.strip().lower() in _ENDLESS else parse_integers(part, "-n")
    return lengths


def parse_length(text: str) -> float:
    """A number of elements, which is `math.inf` for an endless stream."""
    if str(text).strip().lower() in _ENDLESS:
        return math.inf
    try:
        return int(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r:.60} is not a valid integer.") from None


def parse_elements(text: str) -> int:
    """A number of elements, for a command that has no meaning for an endless stream."""
    if not isinstance(length := parse_length(text), int):
        raise typer.BadParameter("only solve, compare, sweep and tradeoff take an endless stream.")
    return length


def parse_numbers(text: str, flag: str) -> list[float]:
    """The numbers in "0.1,0.5"."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between them, not {text!r}") from None


def words(*choices: str) -> Callable[[], list[str]]:
    """What the shell offers for an option; typer keeps those that fit what is typed."""
    return lambda: list(choices)


_ELEMENTS = typer.Option(
    "-n", parser=parse_elements, metavar="INTEGER", help="The number of elements."
)
Elements = Annotated[int, _ELEMENTS]
OptionalElements = Annotated[int | None, _ELEMENTS]
_LENGTH = typer.Option(
    "-n",
    parser=parse_length,
    metavar="INTEGER|inf",
    help="The number of elements; inf is an endless stream in continuous time, and needs --reds.",
)
Length = Annotated[float, _LENGTH]
OptionalLength = Annotated[float | None, _LENGTH]
Slots = Annotated[
    int | None,
    typer.Option("--slots", help="The number N of time slots on the grid.  [default: n^3]"),
]
Ties = Annotated[
    str | None,
    typer.Option(
        "--ties",
        metavar="lose|random",
        help="A green that shares a slot loses the game, or takes a random place in the slot."
        "  [default: lose]",
        autocompletion=words("lose", "random"),
    ),
]
Reds = Annotated[
    str | None,
    typer.Option(
        "--reds",
        metavar="0,1",
        help="The numbers of reds that the adversary may use. In continuous time only the largest "
        "matters.  [default: 0..n-target]",
    ),
]
Target = Annotated[
    int | None,
    typer.Option(
        "--target",
        metavar="K",
        help="Win with the k-th best green or better, for any k.  [default: 2]",
    ),
]
Picks = Annotated[
    int | None,
    typer.Option(
        "--picks",
        help="How many elements the algorithm may take. With several, every value is a ratio to "
        "V*, and --reds means at most so many.  [default: 1]",
    ),
]
Continuous = Annotated[
    bool, typer.Option("--continuous", help="The game in continuous time, with no grid.")
]
CELLS = (
    "With --continuous: the number of pieces that time is cut into. More of them give a narrower "
    "interval, and take longer.  [default: as many as --gap needs]"
)
SolutionFile = Annotated[Path, typer.Argument(metavar="FILE", help="A solution from `solve -o`.")]
Method = Annotated[
    str,
    typer.Option(
        "--method",
        help="auto takes each side from the best method for the game. Or no-reds; on a grid "
        "normal-form (tiny games), sequence-form (one LP) or large-game (a first-order method); in "
        "continuous time shifted-grid (small n), few-reds (any n), thresholds (a few reds and a "
        "large target) or closed-form (any game, at once).",
    ),
]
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
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="csv|latex",
        help="Print the table alone, for a spreadsheet or a paper.",
        autocompletion=words("csv", "latex"),
    ),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="OUT", help="Draw it to a .png, .svg or .pdf file.")
]
Bare = Annotated[
    bool, typer.Option("--bare", help="Leave the title and the caption out of the --plot.")
]
Seed = Annotated[int | None, typer.Option("--seed", help="The seed of all random choices.")]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]
Against = Annotated[
    Path | None,
    typer.Option("--against", metavar="FILE", help="A distribution, or a solution's adversary."),
]
DecimalMark = Annotated[
    str | None,
    typer.Option(
        metavar="point|comma",
        help="What a number such as 1,234 means in the table.",
        autocompletion=words("point", "comma"),
    ),
]
Normalize = Annotated[
    bool, typer.Option("--normalize", help="Take the weights of --against as relative.")
]


def check_format(table_format: str | None, as_json: bool) -> str | None:
    """What `--format` asks for, in lower case."""
    from ..views.tables import FORMATS

    if table_format is None:
        return None
    if table_format.lower() not in FORMATS:
        raise InputError(f"--format must be {' or '.join(FORMATS)}, not {table_format!r:.40}")
    if as_json:
        raise InputError("give --format or --json, not both")
    if table_format.lower() == "csv":
        print_in_utf8()
    return table_format.lower()


def check_plot(plot: Path | None, bare: bool) -> None:
    """Refuse, before the work starts, a picture that could not be made."""
    from ..views.plots.figures import check_picture_path

    if bare and plot is None:
        raise InputError("--bare goes with --plot")
    check_picture_path(plot)


def read_solved_game(path: Path, others: Sequence[object], continuous: bool) -> "Solution":
    """A solution that stands for a game, so that the `others`, which name one, must be left out."""
    from ..discretize import ContinuousGame
    from ..solvers import load_solution

    if any(each is not None for each in others):
        raise InputError(
            f"{path} already names and solves its game; give a file or a game, not both"
        )
    solution = load_solution(path)
    if continuous and not isinstance(solution.game, ContinuousGame):
        raise InputError(f"{path} solves a finite game ({solution.game}); drop --continuous")
    return solution


def read_opponent(
    path: Path | None, normalize: bool = False, check: bool = True
) -> "Distribution | Solution | None":
    """What `--against` names: a distribution, or a solution that is binary or continuous."""
    from ..discretize.finite.distribution_file import NoDistributionError, read_distribution

    if path is None:
        if normalize:
            raise InputError("--normalize goes with --against")
        return None
    if path.suffix.lower() != ".npz":
        try:
            return read_distribution(path, normalize=normalize)
        except NoDistributionError:
            if not os.path.isfile(path):  # A pipe can be read only once.
                raise
    from ..solvers import load_solution

    return load_solution(path, check=check)


def read_against(path: Path | None, normalize: bool = False) -> "AdversaryStrategy | None":
    """The adversary that `--against` names."""
    from ..game.interfaces import as_adversary

    found = read_opponent(path, normalize, check=False)  # Its bounds are not used.
    return None if found is None else as_adversary(found)


def choice(text: str | None) -> Any:
    """A word for an argument that has a few values. The library refuses any other."""
    return text and text.lower()


def make_game(
    n: int,
    slots: int | None,
    ties: str | None,
    reds: str | None,
    target: int | None,
    picks: int | None = None,
) -> "FiniteGame":
    """The game that the options name."""
    from ..discretize import FiniteGame

    return FiniteGame(
        n,
        slots,
        "lose" if ties is None else choice(ties),
        None if reds is None else parse_integers(reds, "--reds"),
        2 if target is None else target,
        1 if picks is None else picks,
    )


def make_any_game(
    n: float,
    slots: int | None,
    ties: str | None,
    reds: str | None,
    target: int | None,
    continuous: bool,
    picks: int | None = None,
) -> "Game":
    """The game that the options name, with or without `--continuous`, which `-n inf` implies."""
    from ..discretize.games import game_of

    fields = {"n": n, "slots": slots, "ties": choice(ties or "lose")}
    if continuous or n == math.inf:
        if (slots, ties) != (None, None):
            which = (
                "continuous time" if continuous else "an endless stream is in continuous time, and"
            )
            raise InputError(f"{which} has no --slots and no --ties")
        fields = {"n": n, "continuous": True}
    counts = None if reds is None else parse_integers(reds, "--reds")
    goal = {"target": 2 if target is None else target, "picks": 1 if picks is None else picks}
    return game_of(fields | {"reds": counts} | goal)
