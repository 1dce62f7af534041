"""Checks a solution file in exact arithmetic, trusting nothing in it (docs/verify.md)."""

import os

from ...discretize.finite.game import FiniteGame
from ...game.thresholds.format import is_threshold_file
from ...support.errors import InputError, TooLargeError
from ...support.files import FilePath
from ..solution_format.archive import DamagedError
from ..solution_format.contents import Contents, read_contents
from ..solution_format.document import Document, check_solution, read_document
from . import continuous, continuous_reference, finite, finite_reference
from .claim import Proved, Verdict


def verify(path: FilePath, *, reference: bool = False) -> Verdict:
    """Check a solution file. InputError if it is no solution file; a false claim is a verdict.

    Args:
        path: A solution in JSON or .npz, or a file of threshold rules.
        reference: Use the short verifier, which is written to be read. It finds the same bounds,
            but suits only small games.
    """
    if os.path.isfile(path) and is_threshold_file(path):
        from .thresholds.verify import verify_thresholds  # It loads numba.

        return verify_thresholds(path)
    document = read_document(path)
    check_solution(document)
    try:
        return _verdict(document, reference)
    except TooLargeError as error:
        raise TooLargeError(f"{path} cannot be checked: {error}") from None


def _verdict(document: Document, reference: bool) -> Verdict:
    try:
        contents = read_contents(document)
    except (DamagedError, TooLargeError):
        raise
    except InputError as fault:
        return Verdict(None, None, (str(fault),))
    return prove(contents, reference).judge(contents.numbers)


def prove(contents: Contents, reference: bool = False) -> Proved:
    """The bounds that the two strategies prove."""
    layout, game = contents.layout, contents.layout.game
    # The fast versions work a decision at a time, and one element leaves none.
    is_short = reference or game.n == 1
    if isinstance(game, FiniteGame):
        on_grid = finite_reference.prove if is_short else finite.prove
        return on_grid(game, contents.stops, contents.weights)
    in_time = continuous_reference.prove if is_short else continuous.prove
    return in_time(layout, contents.stops, contents.weights[game.reds[-1]])
