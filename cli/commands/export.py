"""`byzsec export`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..output import print_json, say


def run(
    n: options.Elements,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="A .efg, .nfg or .mps file.")
    ],
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    picks: options.Picks = None,
    minimize: Annotated[
        bool,
        typer.Option(
            "--minimize", help="An .mps for GLPK and CBC; its optimum is minus the value."
        ),
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write the game for Gambit, OpenSpiel or an LP solver."""
    from ...discretize import export

    export(options.make_game(n, slots, ties, reds, target, picks), output, minimize=minimize)
    size = output.stat().st_size
    if as_json:
        print_json({"file": str(output), "bytes": size})
    else:
        say(f"Wrote {output}: {size:,} bytes.")
