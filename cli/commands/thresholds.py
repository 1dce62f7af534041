"""`byzsec thresholds`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import print_json, say, say_in_place


def run(
    reds: Annotated[
        int, typer.Option("--reds", help="The most reds that a stream may have, up to 4.")
    ],
    target: options.Target = None,
    grid: Annotated[
        int | None,
        typer.Option(
            "--grid",
            metavar="G",
            help="Use times that are multiples of 1/G. A finer grid wins more, with more rules."
            "  [default: by the reds and the target]",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Save the rules.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find a rule for streams of any length with a few reds, and prove its guarantee."""
    from ...files.thresholds import write_thresholds
    from ...solvers import solve_thresholds
    from ...solvers.output_file import OutputFile
    from ...support.files import check_writable
    from ...views.strategies import algorithm_view

    if output is not None:
        check_writable(output)
    try:
        solution = solve_thresholds(
            reds, 2 if target is None else target, grid, progress=say_in_place
        )
    finally:
        say_in_place("")
    body = algorithm_view(solution.algorithm).report_json(solution.lower_certificate)
    try:
        if output is not None:
            OutputFile(output, write=lambda _, path: write_thresholds(path, body)).finish(solution)
    finally:
        if as_json:
            print_json(body)
        else:
            print(solution)
    if output is not None and not as_json:
        say(f"Saved to {output}.")
