"""FILE.py:NAME: a user's own algorithm, whose faults and prints stay apart from ours."""

import os
import sys
from collections.abc import Callable, Sequence
from inspect import signature
from pathlib import Path
from random import Random
from types import ModuleType
from typing import Any, cast

from ..algorithms import as_algorithm
from ..algorithms.given import OnlineFunction, Playable
from ..game import Algorithm, Arrival, Constraint, InputError, Rule
from ..game.interfaces import AlgorithmStrategy, part_of
from ..game.online import MadeFor
from ..support.user_code import blame, guarded, run_file


def load_rules(names: Sequence[str]) -> dict[str, Playable]:
    """Each under its NAME, or a saved one under its file's. Each FILE.py runs once."""
    from ..analysis.scoring.rules import check_names

    check_names(labels := [_parts(name)[1] or name for name in names])
    modules: dict[Path, ModuleType] = {}

    def run(file: str) -> ModuleType:
        if (path := Path(os.path.realpath(file))) not in modules:
            modules[path] = run_file(file, joins=bool(modules))
        return modules[path]

    return {label: load_rule(name, run) for label, name in zip(labels, names, strict=True)}


def _parts(name: str) -> tuple[str, str]:
    """FILE.py and NAME, or the whole and nothing."""
    file, colon, attribute = name.rpartition(":")
    return (file, attribute) if colon and attribute.isidentifier() else (name, "")


def load_rule(name: str, run: Callable[[str], ModuleType] = run_file) -> Playable:
    """What is to be judged: a function as it stands, an algorithm, or a saved file."""
    file, attribute = _parts(name)
    if not attribute:
        if not name.lower().endswith((".json", ".npz")):
            raise InputError(
                f"name the rule as FILE.py:FUNCTION, or give a saved file, not {name!r}; "
                "`compare` has the worst cases of the named algorithms"
            )
        from ..solvers import load_solution

        return load_solution(name, check=False)  # Its bounds are not believed.
    found = getattr(run(file), attribute, None)
    if isinstance(found, type) or (isinstance(found, Algorithm) and not callable(found)):
        with guarded(file):
            return _Own(as_algorithm(found), file)
    if not callable(found) and not isinstance(part_of(found, "algorithm"), AlgorithmStrategy):
        raise InputError(f"{file} has no function named {attribute}")
    return cast(Playable, found)


def load_own(name: str, capacity: float | None) -> Algorithm:
    """What "FILE.py:NAME" names."""
    file, _, attribute = name.rpartition(":")
    module = run_file(file)
    if not hasattr(module, attribute):
        raise InputError(f"{file} has nothing named {attribute}")
    found = getattr(module, attribute)
    if capacity is not None:
        if not (isinstance(found, type) and "capacity" in signature(found).parameters):
            raise InputError(f"--capacity is not an option of {name}")
        with guarded(file):
            found = _made(found, capacity)
    with guarded(file):
        algorithm = as_algorithm(found)
        if isinstance(algorithm, OnlineFunction):
            return as_algorithm(_Quiet(found))
        return _Own(algorithm, file)


def with_capacity(loaded: Algorithm, capacity: float) -> Algorithm:
    """What `load_own` gives for another capacity, without running the file again."""
    own = cast(_Own, loaded)
    with guarded(own._file):
        return _Own(_made(type(own.inner), capacity), own._file)


def _made(own_class: Any, capacity: float) -> Any:
    return own_class(capacity=int(capacity) if capacity.is_integer() else capacity)


class _Quiet:
    """A function whose prints go to standard error, on a worker too."""

    def __init__(self, function: Any) -> None:
        self.__wrapped__ = function  # Under this name it lends its signature.

    def __call__(self, *arguments: Any) -> Any:
        # By hand: `redirect_stdout` would cost more than most rules do.
        results, sys.stdout = sys.stdout, sys.stderr
        try:
            return self.__wrapped__(*arguments)
        finally:
            sys.stdout = results


class _OwnRun(Rule):
    def __init__(self, rule: Rule, file: str) -> None:
        self._wants, self._file = _Quiet(rule.wants), file

    def wants(self, arrival: Arrival) -> bool:
        try:
            return bool(self._wants(arrival))
        except (Exception, SystemExit) as error:
            raise blame(self._file, error) from error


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
    def reads_clock(self) -> bool:
        return self.inner.reads_clock

    def _made_for(self) -> MadeFor:
        return MadeFor(self._own_n)

    def check(self, n: int) -> None:
        with guarded(self._file):
            self.inner.check(n)

    def draw(self, n: int, random: Random) -> Rule:
        with guarded(self._file):
            rule = self.inner.draw(n, random)
            if not callable(getattr(rule, "wants", None)):
                raise InputError(f"draw must return a Rule, not {rule!r:.40}")
            return _OwnRun(rule, self._file)
