"""`byzsec play`."""

import io
import sys
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Annotated, cast

import typer

from ...support.errors import InputError
from ..algorithm_options import AlgorithmOptions, with_algorithm_options
from ..options import Against, Json, Normalize, Seed, Slots
from ..output import print_json, reader_left, say

if TYPE_CHECKING:
    from ...game import Arrival, Player


@with_algorithm_options
def run(
    chosen: AlgorithmOptions,
    source: Annotated[
        str,
        typer.Argument(metavar="ARRIVALS.csv", help="Columns time and value; - is standard input."),
    ],
    n: Annotated[
        int | None, typer.Option("-n", help="The number of elements.  [default: the rows]")
    ] = None,
    seed: Seed = None,
    against: Against = None,
    normalize: Normalize = False,
    slots: Slots = None,
    as_json: Json = False,
) -> None:
    """Run a saved strategy, a named algorithm or your own on a stream.

    Each row is answered with `take` or `pass` as it comes.
    """
    import secrets

    from ...algorithms.given import warn_of_grid
    from ...game.csv_files import ARRIVAL_COLUMNS, arrivals_in
    from ...support.csv_table import CsvTable
    from ...support.numerals import counted
    from ..algorithm_choice import Choice, note_likely_slips

    choice = Choice(chosen, slots)
    known = choice.told(against, normalize, slots)
    if choice.is_told and known is None:
        raise InputError("known-distribution needs --against DIST.json")
    if known is not None:
        _, slots = known.grid(n, slots)
        if slots is None and chosen.unknown_n:
            raise InputError("with --unknown-n, the distribution's grid must be given with --slots")
    live, n_given = source == "-", n is not None
    if live:
        stream = cast(io.BufferedIOBase, sys.stdin.buffer)
        table = CsvTable.from_stream(stream, "standard input", ARRIVAL_COLUMNS)
    else:
        table = CsvTable.from_file(source, ARRIVAL_COLUMNS)
    algorithm = choice.algorithm(table.columns, known, slots)

    if n is None:
        n = algorithm.own_n if known is None else known.n
    must_count = n is None and algorithm.needs_n
    arrivals: Iterable[Arrival] = arrivals_in(table, algorithm.constraint, algorithm.ordinal)
    if must_count and live and not as_json:
        say("byzsec: without -n, the answers wait until the input ends and can be counted")
    if must_count or not live:
        # A faulty file is refused before any answer is printed.
        arrivals = list(arrivals)
        if known is not None and not n_given and len(arrivals) > (n or 0):
            n = len(arrivals)  # The distribution's check warns that it was made for fewer.
        n = max(1, len(arrivals)) if must_count else n
        if n is not None and 0 < n < len(arrivals):
            raise InputError(f"{table.name} has {len(arrivals):,} arrivals, more than n = {n}")
    seed = secrets.randbits(32) if seed is None else seed
    player = algorithm.start(n, seed)
    labels = _answer(player, arrivals, quiet=as_json, flush=live)

    note_likely_slips(algorithm, table.columns, labels)
    warn_of_grid(algorithm, n)
    if n is not None and player.offered < n and not must_count:
        say(f"byzsec: the stream ended after {counted(player.offered, 'arrival')} of n = {n}")
    if as_json:
        print_json({"selected": player.selected, "arrivals": player.offered, "seed": seed})
    else:
        say(f"Took {len(player.selected):,} of {counted(player.offered, 'arrival')} (seed {seed}).")


def _answer(
    player: "Player", arrivals: Iterable["Arrival"], quiet: bool, flush: bool
) -> set[Hashable]:
    """Answer each arrival, and return the labels seen."""
    labels = set()
    for arrival in arrivals:
        labels.add(arrival.label)
        taken = player.offer(*arrival)
        if not quiet:
            print("take" if taken else "pass", flush=flush)
            if flush and reader_left():
                break
    sys.stdout.flush()
    return labels
