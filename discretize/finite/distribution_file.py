"""Reading a distribution file, or the adversary of a JSON solution (docs/reference/files.md)."""

from contextlib import suppress
from os.path import isfile
from typing import Annotated, Any
from zipfile import is_zipfile

from msgspec import Meta, Struct

from ...support.errors import InputError, blaming
from ...support.files import FilePath, converted, read_json
from ...support.numerals import parse_fraction
from ..terms import PureInput
from .distribution import Distribution, as_finite_game
from .game import FiniteGame


class NoDistributionError(InputError):
    """The file holds a solution that only `load_solution` can read."""


class StoredRed(Struct, gc=False):
    """A red as a file has it. Whether its numbers are whole and in range is for the game to say."""

    slot: int | float | str
    rank: int | float | str


class StoredInput(Struct, gc=False):
    """One of the "inputs" of a distribution or of a solution, with its weight as it is written."""

    weight: Any
    reds: tuple[StoredRed, ...]
    level: int = 1

    def pure_input(self) -> PureInput:
        return PureInput(((_number(red.slot), _number(red.rank)) for red in self.reds), self.level)


class _StoredDistribution(Struct):
    inputs: Annotated[list[Any], Meta(min_length=1)]


def read_distribution(
    path: FilePath, game: FiniteGame | None = None, *, normalize: bool = False
) -> Distribution:
    """The distribution in a file, or the adversary in a JSON solution file.

    It is checked against `game` if one is given. With `normalize` its weights are relative.
    """
    game = game and as_finite_game(game, "checking a distribution")
    if isfile(path) and is_zipfile(path):  # A pipe can be read only once.
        raise NoDistributionError(f"{path} is an archive; `load_solution` reads an .npz solution")
    # Decimals stay text, so that a weight of 0.1 is one tenth.
    content = grid = read_json(path, parse_float=str)
    if isinstance(content, dict) and "rules" in content and "inputs" not in content:
        raise InputError(f"{path} holds threshold rules, and no adversary")
    if isinstance(content, dict) and "inputs" not in content:
        if isinstance(solved := content.get("game"), dict) and solved.get("continuous"):
            raise NoDistributionError(
                f"{path} solves the continuous game, so its adversary has no slots"
            )
        if "adversary" in content:
            solution = read_json(path)  # Here a float stands for the binary fraction that it is.
            content, grid, normalize = solution["adversary"], solution.get("game"), True
    with blaming(str(path)):
        weighted = []
        for number, entry in enumerate(converted(content, _StoredDistribution).inputs, 1):
            with blaming(f"input {number}"):
                stored = converted(entry, StoredInput, strict=False)
                weighted.append((stored.pure_input(), stored.weight))
        sizes = grid if isinstance(grid, dict) else {}
        n, slots = _number(sizes.get("n")), _number(sizes.get("slots"))
        distribution = Distribution(weighted, n=n, slots=slots, normalize=normalize)
        if game is not None:
            listed = (pure_input for pure_input, _ in weighted)
            distribution._check(game, listed, lambda number, _: f"input {number}")
    return distribution


def _number(value: Any) -> Any:
    """The number in a text such as "3" or "3.0"; anything else is left for PureInput to name."""
    if isinstance(value, str):
        with suppress(ValueError, OverflowError):
            number = parse_fraction(value)
            return int(number) if number.denominator == 1 else float(number)
    return value
