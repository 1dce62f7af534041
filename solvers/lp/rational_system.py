"""Exact solutions of dense integer systems, by FLINT.

FLINT keeps the interpreter's lock while it works, so nothing could stop it in this process. A large
system therefore goes to a child process, which runs this file.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Rationals = tuple[NDArray[np.object_], int]
"""Integer numerators over one positive denominator."""

_LARGEST_AT_HOME = 200


def solve_both_ways(
    matrix: Ints, right: Ints, transposed_right: Ints, stopped: Callable[[], bool]
) -> list[Rationals]:
    """Solve A x = right and Aᵀ y = transposed_right; ZeroDivisionError if that cannot be done."""
    systems = [(matrix, right), (matrix.T, transposed_right)]
    if len(matrix) <= _LARGEST_AT_HOME:
        return [_solve(*system) for system in systems]
    command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child:
        assert child.stdin is not None
        with suppress(BrokenPipeError):
            child.stdin.write(pickle.dumps(systems))
        answer = None
        while answer is None:
            if stopped():
                child.kill()
            with suppress(subprocess.TimeoutExpired):
                answer, _ = child.communicate(timeout=0.05)
    if child.returncode:
        raise ZeroDivisionError("the system is singular, or its solution was stopped")
    solutions: list[Rationals] = pickle.loads(answer)
    return solutions


def _solve(matrix: Ints, right: Ints) -> Rationals:
    from flint import fmpz_mat

    solution = fmpz_mat(matrix.tolist()).solve(fmpz_mat(right[:, None].tolist()))
    numerators, denominator = solution.numer_denom()
    return np.array([int(each) for each in numerators.entries()], object), int(denominator)


if __name__ == "__main__":
    pickle.dump([_solve(*system) for system in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
