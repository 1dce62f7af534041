"""The file that a run writes to: its checkpoints and its end, neither of which may lose work.

A run that is not finished never makes a file of the same game worse. On each side the file keeps
the strategy with the better bound, its own or the run's.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..support.errors import InputError, InputWarning
from ..support.files import FilePath, first_free
from ..support.numerals import interval_text
from .kinds import load_solution
from .solution.bracket import OPTIMAL_GAP
from .solution.solution import Solution

_QUICK_TO_VERIFY = 2_000_000
"""Numbers in a solution. A longer check would overrun a time limit, or the grace after SIGTERM."""


class UnsavedError(InputError):
    """A run has ended, and its file could not be written. `solution` is what it found."""

    solution: Solution


class OutputFile:
    """With `resumes`, a finished run keeps the file's better bounds too."""

    def __init__(self, path: FilePath, resumes: bool = False) -> None:
        self._path, self._resumes = path, resumes
        self._is_ours = False
        """Whether the file is known to hold nothing better than the run has."""

    def outdo(self) -> None:
        """The run has proved its start anew. If that is this file, its claims count no longer."""
        self._is_ours |= self._resumes

    def checkpoint(self, found: Callable[[], Solution]) -> bool:
        """Whether it was written. A failure only warns, as the next try may do better."""
        try:
            self._write(self._improved(found()))
        except (InputError, MemoryError) as error:
            message = f"a checkpoint failed, and the run goes on: {str(error) or 'out of memory'}"
            warnings.warn(message, InputWarning, stacklevel=1)
            return False
        return True

    def finish(self, solution: Solution) -> None:
        is_cut_short = solution.status in ("time_limit", "interrupted")
        best = self._improved(solution, says_so=True) if is_cut_short or self._resumes else solution
        try:
            self._write(best)
        except InputError as error:
            unsaved = UnsavedError(f"{error}{self._rescue(best or solution)}")
            unsaved.solution = solution
            raise unsaved from None

    def _write(self, solution: Solution | None) -> None:
        if solution is not None:
            solution.save(self._path)

    def _improved(self, found: Solution, says_so: bool = False) -> Solution | None:
        """What the file should hold, or None if it has all that already."""
        held = None if self._is_ours else self._better_than(found)
        self._is_ours = held is None
        if held is None:
            return found
        if says_so and max(held.lower - found.lower, found.upper - held.upper) > OPTIMAL_GAP:
            message = (
                f"{self._path} states {interval_text(held.lower, held.upper)}, and keeps what is "
                "better in that; --resume goes on from it"
            )
            warnings.warn(message, InputWarning, stacklevel=1)
        if held.lower >= found.lower and held.upper <= found.upper:
            return None
        below, above = (held, found) if held.lower > found.lower else (found, held)
        adversary = {name: getattr(above, name) for name in above._adversary_fields}
        run: dict[str, Any] = {
            "status": found.status,
            "method": found.method,
            "seconds": found.seconds,
        }
        return replace(below, upper=above.upper, exact=None, **run, **adversary)

    def _better_than(self, found: Solution) -> Solution | None:
        """The file's solution, if it is of this game, better in some way, and not shown false."""
        with suppress(InputError):
            held = load_solution(self._path)
            is_alike = type(held) is type(found) and held.game == found.game
            is_better = held.lower > found.lower or held.upper < found.upper
            if is_alike and is_better and _is_credible(held, found):
                return held
        return None

    def _rescue(self, solution: Solution) -> str:
        """Try a free name beside the file, and say how that went."""
        path = Path(self._path)
        other = first_free(lambda number: path.with_stem(f"{path.stem}.rescued{number}"))
        with suppress(InputError):
            solution.save(other)
            return f"; the solution is in {other} instead"
        return ""


def _is_credible(held: Solution, found: Solution) -> bool:
    if held.lower > found.upper or held.upper < found.lower:
        return False
    if held._size() > _QUICK_TO_VERIFY:
        return True  # What is kept stays the file's own claim, for `verify` to check.
    proved = held._proved()
    return held.lower <= proved.lower and proved.upper <= held.upper
