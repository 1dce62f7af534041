"""FILE.py:NAME: a user's own algorithm, whose faults and prints stay apart from ours."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from inspect import signature
from pathlib import Path
from random import Random
from traceback import extract_tb
from types import ModuleType
from typing import Any

from ..algorithms import as_algorithm
from ..algorithms.ordinal.rule_function import RuleFunction
from ..game import Algorithm, Arrival, Constraint, InputError, Rule
from ..support.files import read_text

_MODULE = "_byzsec_algorithm"


def load_own(name: str, capacity: float | None, slots: int | None) -> Algorithm:
    """What "FILE.py:NAME" names. This runs the file, as Python would."""
    file, _, attribute = name.rpartition(":")
    source = read_text(file)
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = file
    sys.path.append(str(Path(file).resolve().parent))
    with _guarded(file):
        exec(compile(source, file, "exec"), vars(module))
    if not hasattr(module, attribute):
        raise InputError(f"{file} has nothing named {attribute}")
    found = getattr(module, attribute)
    if capacity is not None:
        if not (isinstance(found, type) and "capacity" in signature(found).parameters):
            raise InputError(f"--capacity is not an option of {name}")
        with _guarded(file):
            found = found(capacity=int(capacity) if capacity.is_integer() else capacity)
    with _guarded(file):
        algorithm = as_algorithm(found, slots)
        if isinstance(algorithm, RuleFunction):
            return RuleFunction(_Quiet(algorithm.function), algorithm.slots)
        return _Own(algorithm, file)


def _blame(file: str, error: BaseException) -> InputError:
    if isinstance(error, InputError):
        return InputError(f"{file}: {error}")
    lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file]
    place = f"{file}, line {lines[-1]}," if lines else file
    return InputError(f"{place} raised {type(error).__name__}: {error}".removesuffix(": "))


@contextmanager
def _guarded(file: str) -> Iterator[None]:
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        raise _blame(file, error) from error


class _Quiet:
    """A function whose prints go to standard error, on a worker too."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, *arguments: Any) -> Any:
        # By hand: `redirect_stdout` would cost more than most rules do.
        results, sys.stdout = sys.stdout, sys.stderr
        try:
            return self._function(*arguments)
        finally:
            sys.stdout = results


class _OwnRule(Rule):
    def __init__(self, rule: Rule, file: str) -> None:
        self._wants, self._file = _Quiet(rule.wants), file

    def wants(self, arrival: Arrival) -> bool:
        try:
            return bool(self._wants(arrival))
        except (Exception, SystemExit) as error:
            raise _blame(self._file, error) from error


class _Own(Algorithm):
    name = "own"

    def __init__(self, inner: Algorithm, file: str) -> None:
        self.inner, self._file = inner, file
        self._constraint, self._ordinal = inner.constraint, inner.ordinal
        self._needs_n, self._own_n = inner.needs_n, inner.own_n
        if not isinstance(self._constraint, Constraint):
            raise InputError("the algorithm's constraint must be a Knapsack or a matroid")

    @property
    def constraint(self) -> Constraint:
        return self._constraint

    @property
    def ordinal(self) -> bool:
        return self._ordinal

    @property
    def needs_n(self) -> bool:
        return self._needs_n

    @property
    def own_n(self) -> int | None:
        return self._own_n

    def check(self, n: int) -> None:
        with _guarded(self._file):
            self.inner.check(n)

    def draw(self, n: int, random: Random) -> Rule:
        with _guarded(self._file):
            rule = self.inner.draw(n, random)
            if not callable(getattr(rule, "wants", None)):
                raise InputError(f"draw must return a Rule, not {rule!r:.40}")
            return _OwnRule(rule, self._file)
