"""A table's rows as `play_table` reads them."""

from byzsec.algorithms import Dynkin
from byzsec.game import Arrival, ArrivalTable
from byzsec.game.tables.rows import RowReader


def arrivals_in(source, algorithm=None):
    rows = RowReader(ArrivalTable(source), algorithm or Dynkin())
    return [Arrival(row.time, row.value, row.size, row.label) for row in rows]
