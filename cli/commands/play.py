"""`byzsec play`."""

import io
import sys
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Annotated, cast

import typer

from .. import algorithm_choice as chosen
from ..options import Json, Seed, Slots
from ..output import print_json, say

if TYPE_CHECKING:
    from ...game import Arrival, Player


def run(
    name: chosen.Name,
    source: Annotated[
        str,
        typer.Argument(metavar="ARRIVALS.csv", help="Columns time and value; - is standard input."),
    ],
    n: Annotated[
        int | None, typer.Option("-n", help="The number of elements.  [default: the rows]")
    ] = None,
    seed: Seed = None,
    against: chosen.Against = None,
    slots: Slots = None,
    intervals: chosen.Intervals = None,
    t1: chosen.T1 = None,
    t2: chosen.T2 = None,
    capacity: chosen.Capacity = None,
    epsilon: chosen.Epsilon = None,
    printed: chosen.Printed = False,
    estimate: chosen.Estimate = None,
    part_capacities: chosen.PartCapacities = None,
    matroid: chosen.MatroidKind = None,
    sample: chosen.Sample = None,
    unknown_n: chosen.UnknownN = None,
    as_json: Json = False,
) -> None:
    """Run a saved strategy or a named algorithm on a stream.

    Each row is answered with `take` or `pass` as it comes.
    """
    import secrets

    from ...discretize import read_distribution
    from ...game import InputError
    from ...game.readers import ARRIVAL_COLUMNS, arrivals_in
    from ...support.csv_table import Table
    from ...support.numerals import counted

    options = capacity, epsilon, printed, estimate, part_capacities, matroid, sample, unknown_n
    choice = chosen.Choice(name, intervals, t1, t2, *options)
    if choice.name != "known-distribution" and (against, slots) != (None, None):
        raise InputError("--against and --slots are options of known-distribution only")
    known = None if against is None else read_distribution(against)
    if known is not None and slots is None and unknown_n:
        raise InputError("with --unknown-n, the distribution's grid must be given with --slots")
    solution = choice.solution()
    live = source == "-"
    if live:
        stream = cast(io.BufferedIOBase, sys.stdin.buffer)
        table = Table.from_stream(stream, "standard input", ARRIVAL_COLUMNS)
    else:
        table = Table.from_file(source, ARRIVAL_COLUMNS)
    algorithm = choice.algorithm(solution, table.columns, known, slots)

    n = algorithm.own_n if n is None else n
    must_count = n is None and algorithm.needs_n
    arrivals: Iterable[Arrival] = arrivals_in(table, algorithm.constraint)
    if must_count and live and not as_json:
        say("byzsec: without -n, the answers wait until the input ends and can be counted")
    if must_count or not live:
        # A faulty file is refused before any answer is printed.
        arrivals = list(arrivals)
        n = max(1, len(arrivals)) if must_count else n
        if n is not None and 0 < n < len(arrivals):
            raise InputError(f"{table.name} has {len(arrivals):,} arrivals, more than n = {n}")
    seed = secrets.randbits(32) if seed is None else seed
    player = algorithm.start(n, seed)
    labels = _answer(player, arrivals, quiet=as_json, flush=live)

    chosen.note_likely_slips(algorithm, table.columns, labels)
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
    sys.stdout.flush()
    return labels
