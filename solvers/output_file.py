"""The file that a run writes to: its checkpoints and its end, neither of which may lose work.

While a run is not finished, a file of the same game keeps the better certificate on each side. An
old file that the new one does not outdo is moved aside.
"""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from ..files.document import Document
from ..game.certificates import keep_better
from ..support.errors import InputError, InputWarning
from ..support.files import FilePath, first_free, set_aside
from ..support.numerals import interval_text
from .loading import checked, load_solution
from .solution import OPTIMAL_GAP, Solution

Writer = Callable[[Solution, FilePath], None]


class UnsavedError(InputError):
    """A run has ended, and its file could not be written. `solution` is what it found."""

    solution: Solution


class OutputFile:
    """`start` is the file's own solution, if the run has started from that."""

    def __init__(
        self, path: FilePath, start: Solution | None = None, write: Writer = Solution.save
    ) -> None:
        self._path, self._start, self._write = path, start, write
        self._stamp = None if start is None else _stamp(path)
        self._held = start
        """What the file holds, if that is a solution, and may be more than the run has."""
        self._is_ours = False

    def checkpoint(self, found: Callable[[], Solution]) -> bool:
        """Whether it was written. A failure only warns, as the next try may do better."""
        try:
            self._save(found())
        except (InputError, MemoryError) as error:
            _warn(f"a checkpoint failed, and the run goes on: {str(error) or 'out of memory'}")
            return False
        return True

    def finish(self, solution: Solution) -> None:
        try:
            saved = self._save(solution)
        except InputError as error:
            unsaved = UnsavedError(f"{error}{self._rescue(solution)}")
            unsaved.solution = solution
            raise unsaved from None
        if max(saved.lower - solution.lower, solution.upper - saved.upper) > OPTIMAL_GAP:
            bounds = interval_text(*_bounds(saved))
            _warn(f"{self._path} keeps what was better in it, and now states {bounds}")

    def _save(self, found: Solution) -> Solution:
        """Returns what the file then holds."""
        if (stamp := _stamp(self._path)) != self._stamp:  # It is new to us, or another run's.
            self._stamp, self._held, self._is_ours = stamp, self._read(found), False
        held, new = self._held, found
        is_unfinished = found.status in ("time_limit", "interrupted")
        if is_unfinished and held is not None and held.game == found.game:
            if held is not self._start:  # The run has all that holds in its start.
                lower, upper = keep_better(found.game, held.certificates, found.certificates)
                new = replace(found, lower_certificate=lower, upper_certificate=upper)
            is_the_same = new.algorithm is held.algorithm and _bounds(new) == _bounds(held)
            if is_the_same and _states(self._path, held):
                return held
        if stamp is not None and not self._is_ours and not (held and _outdoes(new, held)):
            aside = set_aside(self._path)
            _warn(f"{self._path} held what the new solution does not outdo; that is now {aside}")
        self._write(new, self._path)
        self._is_ours = _outdoes(found, new)
        self._stamp, self._held = _stamp(self._path), None if self._is_ours else new
        return new

    def _read(self, found: Solution) -> Solution | None:
        with suppress(InputError):
            held = load_solution(self._path, check=False)
            is_rival = held.game == found.game and not _outdoes(found, held)
            return checked(held, self._path) if is_rival else held
        return None

    def _rescue(self, solution: Solution) -> str:
        """Try a free name beside the file, and say how that went."""
        path = Path(self._path)
        for suffix in path.suffix, ".npz":  # It may be too large for JSON.
            other = first_free(partial(_rescue_name, path, suffix))
            with suppress(InputError):
                self._write(solution, other)
                return f"; the solution is in {other} instead"
        return ""


def _rescue_name(path: Path, suffix: str, number: int) -> Path:
    return path.with_name(f"{path.stem}.rescued{number}{suffix}")


def _outdoes(new: Solution, old: Solution) -> bool:
    """Whether nothing is lost with the old one: no bound, proof, exact value or short rule."""
    is_as_good = max(old.lower - new.lower, new.upper - old.upper) <= OPTIMAL_GAP
    is_as_sure = (new.lower_certificate.is_checked or new.algorithm is old.algorithm) and (
        new.upper_certificate.is_checked or new.adversary is old.adversary
    )
    is_as_exact = old.exact is None or new.exact is not None
    is_as_short = new.algorithm._numbers <= old.algorithm._numbers
    if is_as_good and old._is_on_a_frontier:
        is_as_good = (new.consistency or 0) >= (old.consistency or 0)
    return new.game == old.game and is_as_good and is_as_sure and is_as_exact and is_as_short


def _bounds(solution: Solution) -> tuple[Fraction, Fraction]:
    return solution.lower_certificate.bound, solution.upper_certificate.bound


def _states(path: FilePath, held: Solution) -> bool:
    """It does not, if a false bound in it gave way when it was read."""
    if held.exact is not None:
        return True
    stated = Document(path).numbers
    return (stated["lower"], stated["upper"]) == _bounds(held)


def _stamp(path: FilePath) -> tuple[int, int, int] | None:
    """What tells one content of a file from the next; None if there is nothing to lose."""
    with suppress(OSError):
        if (status := os.stat(path)).st_size and os.path.isfile(path):
            return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=1)
