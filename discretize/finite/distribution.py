"""A distribution over pure inputs, and its file."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from os.path import isfile
from typing import Any, Protocol
from zipfile import is_zipfile

from ...game.thresholds.format import FORMAT as THRESHOLD_FORMAT
from ...support.errors import InputError, InputWarning
from ...support.files import FilePath, read_json
from ...support.numerals import Number, fraction_text, parse_fraction
from ..continuous.adversary import ShiftedAdversary
from ..continuous.game import ContinuousGame
from ..terms import PureInput, whole_number
from .game import FiniteGame

Weight = Number | str
_SUM_TOLERANCE = Fraction(1, 10**9)


class NoDistributionError(InputError):
    """The file holds a solution that only `load_solution` can read."""


class HasAdversary(Protocol):
    """A solution, which stands for its adversary wherever a distribution is meant."""

    @property
    def adversary(self) -> "Distribution": ...


@dataclass(frozen=True, init=False, repr=False)
class Distribution:
    """A mixture of pure inputs. It iterates as (input, weight), with exact weights that sum to 1.

    The weights given are divided by their exact sum, which must be within 1e-9 of 1 unless
    `normalize` is set. An input that is given twice gets both weights. `n` and `slots` record the
    grid that it was made for, where that is known.
    """

    inputs: tuple[PureInput, ...]
    weights: tuple[Fraction, ...]
    n: int | None = field(default=None, compare=False)
    slots: int | None = field(default=None, compare=False)

    def __init__(
        self,
        weighted: Mapping[PureInput, Weight] | Iterable[tuple[PureInput, Weight]],
        *,
        n: int | None = None,
        slots: int | None = None,
        normalize: bool = False,
    ) -> None:
        merged: dict[PureInput, Fraction] = {}
        pairs = weighted.items() if isinstance(weighted, Mapping) else weighted
        for number, (pure_input, weight) in enumerate(pairs, 1):
            with _blaming(f"input {number}"):
                merged[pure_input] = merged.get(pure_input, 0) + _exact_weight(weight)
        total = sum(merged.values(), Fraction())
        if normalize and not total:
            raise InputError("at least one weight must be positive")
        if not normalize and abs(total - 1) > _SUM_TOLERANCE:
            shown = f"{float(total):.12g}" if total < 1e300 else "far more"
            advice = "; --normalize takes them as relative weights" if total else ""
            raise InputError(f"the weights must sum to 1, but they sum to {shown}{advice}")
        used = {pure_input: weight / total for pure_input, weight in merged.items() if weight}
        object.__setattr__(self, "inputs", tuple(used))
        object.__setattr__(self, "weights", tuple(used.values()))
        for name, size in (("n", n), ("slots", slots)):
            if size is not None and (size := whole_number(size, name)) < 1:
                raise InputError(f"{name} must be at least 1, not {size}")
            object.__setattr__(self, name, size)

    def grid(self, n: int | None = None, slots: int | None = None) -> tuple[int | None, int | None]:
        """The n and slots to use: those given, or else its own. It warns where the two differ."""
        used = self.n if n is None else n, self.slots if slots is None else slots
        if self.n not in (None, used[0]) or self.slots not in (None, used[1]):
            warnings.warn(
                f"the distribution was made for {_grid_text(self.n, self.slots)}, but is used "
                f"with {_grid_text(*used)}; its slots and ranks are taken as they stand",
                InputWarning,
                stacklevel=1,  # From one place, so that Python shows it only once.
            )
        return used

    def check(self, game: FiniteGame) -> None:
        """Raise InputError unless the adversary may play every input in `game`."""
        game = as_finite_game(game, "checking a distribution")
        for pure_input in self.inputs:
            try:
                game.check_input(pure_input)
            except InputError as error:
                cause = f"{error}{self._origin(game)}"
                raise InputError(f'the input "{pure_input!s:.200}": {cause}') from None
        self.grid(game.n, game.slots)

    def _origin(self, game: FiniteGame) -> str:
        if self.n in (None, game.n) and self.slots in (None, game.slots):
            return ""
        return f" (the distribution was made for {_grid_text(self.n, self.slots)})"

    def to_json(self, exact: bool = True) -> dict[str, Any]:
        """The content of a distribution file, with the weights as fractions or as floats."""
        write = fraction_text if exact else float
        grid = {key: size for key, size in (("n", self.n), ("slots", self.slots)) if size}
        inputs = [{"weight": write(weight), **each.to_json()} for each, weight in self]
        return {**grid, "inputs": inputs}

    def __iter__(self) -> Iterator[tuple[PureInput, Fraction]]:
        return zip(self.inputs, self.weights, strict=True)

    def __len__(self) -> int:
        return len(self.inputs)

    def __repr__(self) -> str:
        return f"<Distribution of {len(self):,} pure inputs>"


def as_finite_game(source: object, job: str) -> FiniteGame:
    """A finite game itself, or a solution's. The refusal of anything else names the `job`."""
    game = getattr(source, "game", source)
    if isinstance(game, ContinuousGame):
        raise InputError(f"{job} needs a finite game, and continuous time has no slots")
    if not isinstance(game, FiniteGame):
        raise InputError(
            f"{job} needs a finite game or its solution, not a {type(source).__name__}"
        )
    return game


def as_distribution(source: Distribution | ShiftedAdversary | HasAdversary) -> Distribution:
    """A distribution itself, or a solution's adversary."""
    distribution = getattr(source, "adversary", source)
    if isinstance(distribution, ShiftedAdversary):
        raise InputError("this needs a distribution on a grid; a continuous adversary has no slots")
    if not isinstance(distribution, Distribution):
        raise InputError(f"a distribution or a solution is needed, not a {type(source).__name__}")
    return distribution


def _grid_text(n: int | None, slots: int | None) -> str:
    return " and ".join([f"n = {n}"] * (n is not None) + [f"{slots} slots"] * (slots is not None))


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
    if isinstance(content, dict) and content.get("format") == THRESHOLD_FORMAT:
        raise InputError(f"{path} holds threshold rules, and no adversary")
    if isinstance(content, dict) and "inputs" not in content and "adversary" in content:
        solution = read_json(path)  # Here a float stands for the binary fraction that it is.
        content, grid, normalize = solution["adversary"], solution.get("game"), True
        if isinstance(grid, dict) and grid.get("continuous"):
            raise NoDistributionError(
                f"{path} solves the continuous game, so its adversary has no slots"
            )
    with _blaming(str(path)):
        entries = content.get("inputs") if isinstance(content, dict) else None
        if not isinstance(entries, list) or not entries:
            raise InputError('a distribution file needs a non-empty list under the key "inputs"')
        weighted = []
        for number, entry in enumerate(entries, 1):
            with _blaming(f"input {number}"):
                weighted.append(parse_weighted_input(entry))
        sizes = grid if isinstance(grid, dict) else {}
        n, slots = _number(sizes.get("n")), _number(sizes.get("slots"))
        distribution = Distribution(weighted, n=n, slots=slots, normalize=normalize)
        if game is not None:
            for number, (pure_input, _) in enumerate(weighted, 1):
                try:
                    game.check_input(pure_input)
                except InputError as error:
                    cause = f"{error}{distribution._origin(game)}"
                    raise InputError(f"input {number}: {cause}") from None
            distribution.grid(game.n, game.slots)
    return distribution


def parse_weighted_input(entry: object) -> tuple[PureInput, Any]:
    """The pure input of one entry of a file, and its weight as it stands there."""
    if not isinstance(entry, dict) or "weight" not in entry:
        raise InputError('it needs the keys "weight" and "reds"')
    reds = entry.get("reds")
    if not isinstance(reds, list):
        raise InputError('it needs a list under the key "reds", empty if it has no reds')
    if not all(isinstance(red, dict) and "slot" in red and "rank" in red for red in reds):
        raise InputError('each red needs the keys "slot" and "rank"')
    return PureInput((_number(red["slot"]), _number(red["rank"])) for red in reds), entry["weight"]


def _number(value: Any) -> Any:
    """The number in a text such as "3" or "3.0"; anything else is left for PureInput to name."""
    if isinstance(value, str):
        with suppress(ValueError, OverflowError):
            number = parse_fraction(value)
            return int(number) if number.denominator == 1 else float(number)
    return value


def _exact_weight(weight: object) -> Fraction:
    exact = None
    if isinstance(weight, str):
        with suppress(ValueError):
            exact = parse_fraction(weight)
    elif isinstance(weight, Rational) and not isinstance(weight, bool):
        exact = Fraction(int(weight.numerator), int(weight.denominator))
    elif isinstance(weight, Real) and not isinstance(weight, bool) and isfinite(weight):
        exact = Fraction(float(weight))
    if exact is None:
        raise InputError(f'its weight must be a number or a fraction like "2/3": {weight!r:.40}')
    if exact < 0:
        raise InputError("its weight is negative")
    return exact


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
