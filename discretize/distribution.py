"""A distribution over pure inputs, and its file."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from typing import Any

from ..support.errors import InputError
from ..support.files import FilePath, read_json
from ..support.numerals import Number, fraction_text, parse_fraction
from .finite_game import FiniteGame
from .terms import PureInput

Weight = Number | str
_SUM_TOLERANCE = Fraction(1, 10**9)


@dataclass(frozen=True, init=False, repr=False)
class Distribution:
    """A mixture of pure inputs. It iterates as (input, weight), with exact weights that sum to 1.

    The weights given must sum to 1 within 1e-9, and are divided by their exact sum. An input that
    is given twice gets both weights.
    """

    inputs: tuple[PureInput, ...]
    weights: tuple[Fraction, ...]

    def __init__(
        self, weighted: Mapping[PureInput, Weight] | Iterable[tuple[PureInput, Weight]]
    ) -> None:
        merged: dict[PureInput, Fraction] = {}
        pairs = weighted.items() if isinstance(weighted, Mapping) else weighted
        for number, (pure_input, weight) in enumerate(pairs, 1):
            with _blaming(f"input {number}"):
                merged[pure_input] = merged.get(pure_input, 0) + _exact_weight(weight)
        total = sum(merged.values(), Fraction())
        if abs(total - 1) > _SUM_TOLERANCE:
            shown = f"{float(total):.12g}" if total < 1e300 else "far more"
            raise InputError(f"the weights must sum to 1, but they sum to {shown}")
        used = {pure_input: weight / total for pure_input, weight in merged.items() if weight}
        object.__setattr__(self, "inputs", tuple(used))
        object.__setattr__(self, "weights", tuple(used.values()))

    def check(self, game: FiniteGame) -> None:
        """Raise InputError unless the adversary may play every input in `game`."""
        for pure_input in self.inputs:
            try:
                game.check_input(pure_input)
            except InputError as error:
                raise InputError(f'the input "{pure_input!s:.200}": {error}') from None

    def to_json(self, exact: bool = True) -> dict[str, Any]:
        """The content of a distribution file, with the weights as fractions or as floats."""
        write = fraction_text if exact else float
        return {"inputs": [{"weight": write(weight), **each.to_json()} for each, weight in self]}

    def __iter__(self) -> Iterator[tuple[PureInput, Fraction]]:
        return zip(self.inputs, self.weights, strict=True)

    def __len__(self) -> int:
        return len(self.inputs)

    def __repr__(self) -> str:
        return f"<Distribution of {len(self):,} pure inputs>"


def read_distribution(path: FilePath, game: FiniteGame | None = None) -> Distribution:
    """The distribution in a file, checked against `game` if one is given."""
    # Decimals stay text, so that a weight of 0.1 is one tenth.
    content = read_json(path, parse_float=str)
    with _blaming(str(path)):
        entries = content.get("inputs") if isinstance(content, dict) else None
        if not isinstance(entries, list) or not entries:
            raise InputError('a distribution file needs a non-empty list under the key "inputs"')
        weighted = []
        for number, entry in enumerate(entries, 1):
            with _blaming(f"input {number}"):
                pure_input, weight = parse_weighted_input(entry)
                if game is not None:
                    game.check_input(pure_input)
                weighted.append((pure_input, weight))
        return Distribution(weighted)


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
