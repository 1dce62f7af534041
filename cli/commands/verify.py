"""`byzsec verify`."""

from typing import Annotated

import typer

from .. import options
from ..output import FAILED_CHECK, print_result


def run(
    file: options.SolutionFile,
    reference: Annotated[
        bool,
        typer.Option(
            "--reference", help="Use the short, slow verifier that is written to be read."
        ),
    ] = False,
    as_json: options.Json = False,
) -> int:
    """Check the bounds in a saved file, without the solver."""
    from ...solvers import verify

    verdict = verify(file, reference=reference)
    print_result(verdict, as_json)
    return 0 if verdict.valid else FAILED_CHECK
