"""Checks a solution file in exact arithmetic, trusting nothing in it (docs/verify.md)."""

from ...discretize.finite_game import FiniteGame
from ...support.errors import InputError, TooLargeError
from ...support.files import FilePath
from ..solution_format.archive import DamagedError
from ..solution_format.contents import read_contents
from ..solution_format.document import check_solution, read_document
from .claim import Verdict
from .reference import prove


def verify(path: FilePath, *, reference: bool = False) -> Verdict:
    """Check a solution file. InputError if it is no solution file; a false claim is a verdict."""
    document = read_document(path)
    check_solution(document)
    try:
        contents = read_contents(document)
    except DamagedError:
        raise
    except TooLargeError as error:
        raise TooLargeError(f"{path} cannot be checked: {error}") from None
    except InputError as fault:
        return Verdict(None, None, (str(fault),))
    game = contents.layout.game
    if not isinstance(game, FiniteGame):
        raise InputError(f"{path} cannot be checked: it is not of a finite game")
    return prove(game, contents.stops, contents.weights).judge(contents.numbers)
