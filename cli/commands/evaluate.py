"""`byzsec evaluate`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from .. import options
from ..output import live_bounds, print_result


def run(
    rule: Annotated[
        str,
        typer.Argument(metavar="RULE.py:FUNCTION", help="A function of (history, n, slots)."),
    ],
    n: options.Elements,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    as_json: options.Json = False,
) -> None:
    """Find the guarantee and the worst inputs of your own rule.

    The rule gets a tuple of (slot, rank so far) pairs, and returns a bool or the probability of
    taking the last element. It is asked about the n-th element too.
    """
    from ...analysis.evaluate import evaluate
    from ..own_algorithm import load_rule

    game = options.make_game(n, slots, ties, reds, target)
    # Whatever the rule prints must not mix with the result.
    with redirect_stdout(sys.stderr), live_bounds() as progress:
        evaluation = evaluate(load_rule(rule), game, progress=progress)
    print_result(evaluation, as_json)
