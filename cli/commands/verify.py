"""`byzsec verify`."""

from .. import options
from ..output import FAILED_CHECK, print_result


def run(file: options.SolutionFile, as_json: options.Json = False) -> int:
    """Check a solution in exact arithmetic, without an LP solver."""
    from ...solvers import verify

    verdict = verify(file)
    print_result(verdict, as_json)
    return 0 if verdict.valid else FAILED_CHECK
