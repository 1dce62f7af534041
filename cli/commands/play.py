"""`byzsec play`."""

import csv
import sys
from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...support.errors import InputError
from ..algorithm_options import AlgorithmOptions, with_algorithm_options
from ..flags import as_flag
from ..options import Against, DecimalMark, Json, Normalize, Seed, Slots, words
from ..options import choice as lower_case
from ..output import INTERRUPTED, print_json, say
from ..streams import print_in_utf8, reader_left

if TYPE_CHECKING:
    from ...game import ArrivalTable
    from ...game.tables.rows import TableRow


def _column(help: str) -> Any:
    return typer.Option(metavar="NAME", help=help)


def _one_of(*choices: str, help: str) -> Any:
    return typer.Option(metavar="|".join(choices), help=help, autocompletion=words(*choices))


@with_algorithm_options
def run(
    chosen: AlgorithmOptions,
    source: Annotated[
        str,
        typer.Argument(metavar="TABLE.csv", help="A row for each arrival; - is standard input."),
    ],
    value_column: Annotated[str | None, _column("The values.  [default: value]")] = None,
    size_column: Annotated[
        str | None, _column("Sizes in any unit, which is also that of --capacity.")
    ] = None,
    time_column: Annotated[
        str | None,
        _column("Dates, or times in any unit.  [default: time, or else the rows' order]"),
    ] = None,
    part_column: Annotated[str | None, _column("A matroid's parts.  [default: part]")] = None,
    edge_columns: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="FROM TO", help="The ends of a graph's edges.  [default: u v]"),
    ] = None,
    largest_size: Annotated[
        float | None, typer.Option(help="With --size-column.  [default: the file's largest]")
    ] = None,
    first_time: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="With --time-column: the earliest that a row could come."
        ),
    ] = None,
    last_time: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The latest. Whatever reads the clock needs both."),
    ] = None,
    date_order: Annotated[
        str | None, _one_of("dmy", "mdy", "ymd", help="What a date such as 01/02/2024 means.")
    ] = None,
    date_format: Annotated[
        str | None,
        typer.Option(
            metavar="PATTERN",
            help="For dates that could be read as numbers, or in no other way: a pattern of "
            "strptime, such as %d.%m. The word number says that they are numbers.",
        ),
    ] = None,
    decimal_mark: DecimalMark = None,
    row_order: Annotated[
        bool, typer.Option("--row-order", help="Ignore a column named time.")
    ] = False,
    skip_missing: Annotated[
        bool, typer.Option("--skip-missing", help="Pass the rows that have an empty cell or NA.")
    ] = False,
    echo: Annotated[
        bool, typer.Option("--echo", help="Print each row after its answer, as CSV.")
    ] = False,
    n: Annotated[
        int | None, typer.Option("-n", help="The number of elements.  [default: the rows]")
    ] = None,
    seed: Seed = None,
    against: Against = None,
    normalize: Normalize = False,
    slots: Slots = None,
    as_json: Json = False,
) -> int:
    """Run a saved strategy, a named algorithm or your own on a table or a stream.

    Each row is answered with `take` or `pass` as it comes. At the end, standard error gets the
    value won, the capacity used and the best choice in hindsight.

    With no time column the rows keep their order and get random times. The guarantees then need
    the honest rows to be in random order.
    """
    from ...game import ArrivalTable, play_table
    from ...game.tables.rows import RowReader
    from ..algorithm_choice import Choice, note_likely_slips

    if echo and as_json:
        raise InputError("give --echo or --json, not both")
    if chosen.must_be_told and against is None:
        raise InputError("known-distribution needs --against DIST.json")
    choice = Choice.load(chosen).against(against, normalize, slots)
    table = ArrivalTable(
        sys.stdin.buffer if source == "-" else source,
        value_column=value_column,
        size_column=size_column,
        time_column=time_column,
        part_column=part_column,
        edge_columns=edge_columns,
        largest_size=largest_size,
        first_time=first_time,
        last_time=last_time,
        date_order=lower_case(date_order),
        date_format=date_format,
        decimal_mark=lower_case(decimal_mark),
        row_order=row_order,
        skip_missing=skip_missing,
        _option=as_flag,
    )
    columns = table._columns
    make = partial(choice.algorithm, columns)
    algorithm = make()
    if n is None and chosen.must_be_told and choice.made_for.n is not None:
        # An adversary also fits more rows than it was made for; one on a grid warns of that.
        rows = () if table._is_live else RowReader(table, algorithm)
        n = max(choice.made_for.n, sum(row.value is not None for row in rows))
    if (n, algorithm.own_n) == (None, None) and algorithm.needs_n and table._is_live:
        table._check_figures(algorithm, n)
        if not as_json:
            say("byzsec: without -n, the answers wait until the input ends and can be counted")
    answers = _Answers(table, echo, quiet=as_json)
    played = play_table(
        algorithm if chosen.capacity is None else make,
        table,
        capacity=chosen.capacity,
        n=n,
        seed=seed,
        answer=answers.give,
    )
    sys.stdout.flush()

    for note in played.notes:
        say(f"byzsec: {note}")
    note_likely_slips(algorithm, columns, answers.labels, "; --size-column names another")
    if as_json:
        print_json(played.to_json())
    else:
        from ...views.played import figures_and_rows

        tables = figures_and_rows(played, "; --echo prints every row with its answer")
        say("\n".join(map(str, tables)))
    return INTERRUPTED if played.status == "interrupted" else 0


class _Answers:
    """Prints a line for each row, and keeps the labels seen."""

    def __init__(self, table: "ArrivalTable", echo: bool, quiet: bool) -> None:
        self._header, self._is_live, self._quiet = table._header, table._is_live, quiet
        self._echo = None
        if echo:
            print_in_utf8()
            delimiter = table._delimiter if len(self._header) > 1 else ","
            self._echo = csv.writer(self, delimiter=delimiter)
        self.labels: set[Hashable] = set()

    def write(self, line: str) -> None:
        """For the echo, whose writer quotes a lone CR only if it may end its lines in CR LF."""
        sys.stdout.write(f"{line[:-2]}\n")

    def give(self, row: "TableRow", is_taken: bool) -> None:
        self.labels.add(row.label)
        answer = "take" if is_taken else "pass"
        if self._echo:
            if row.position == 1:
                self._echo.writerow(["answer", *map(_as_text, self._header)])
            self._echo.writerow([answer, *map(_as_text, row.cells)])
        elif not self._quiet:
            sys.stdout.write(f"{answer}\n")
        if self._is_live and not self._quiet:
            sys.stdout.flush()
            if reader_left():
                raise BrokenPipeError


def _as_text(cell: str) -> str:
    """A cell that a spreadsheet would run as a formula gets a leading '. A number stays one."""
    if not (text := cell.strip()).startswith(("=", "+", "-", "@")):
        return cell
    from ...game.tables.cells import is_missing, looks_numeric

    return cell if looks_numeric(text) or is_missing(text) else f"'{cell}"
