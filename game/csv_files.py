"""An instance's CSV file."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Literal

from ..support.errors import InputError
from ..support.files import FilePath, read_text, write_text
from .constraints import Constraint, size_fault, time_fault, value_fault
from .instance import Instance
from .tables.cells import is_missing
from .tables.header import Spelling, Wanted, as_argument
from .tables.notation import Notation
from .tables.reader import CsvTable
from .values import numerals, written_value


def read_instance(
    path: FilePath,
    constraint: Constraint | None = None,
    *,
    decimal_mark: Literal["point", "comma"] | None = None,
) -> Instance:
    """The instance in a CSV file. Labels come from `u`, `v` or `part`, as the constraint needs.

    `decimal_mark` is for numbers that leave open what 1,234 means.
    """
    return instance_in(instance_table(path), constraint, decimal_mark)


def instance_table(path: FilePath, option: Spelling = as_argument) -> CsvTable:
    """The file before its first row."""
    return CsvTable(read_text(path), str(path), Wanted(("value", "color"), option=option))


def instance_in(
    table: CsvTable, constraint: Constraint | None, decimal_mark: str | None
) -> Instance:
    """All rows as an instance."""
    present = (pair for pair in (("u", "v"), ("part",)) if table.columns.keys() >= set(pair))
    label_columns = next(present, ()) if constraint is None else constraint.label_columns
    table.require(label_columns)
    notation = Notation(table, decimal_mark)
    values, times, sizes, labels = [], [], [], []
    for _ in table:
        values.append(notation.number("value", value_fault, written_value))
        times.append(_red_time(table, notation))
        sizes.append(notation.number("size", size_fault) if "size" in table.columns else 1.0)
        labels.append(table.label(label_columns, constraint) if label_columns else None)
    if not values:
        raise InputError(f"{table.name} has a header but no elements")
    return Instance(values, times, sizes, labels if label_columns else None)


def _red_time(table: CsvTable, notation: Notation) -> float:
    color, time = table.filled("color"), table.text("time")
    if color.lower() == "red":
        if not time:
            raise table.fault("time", "a red needs a time")
        return notation.number("time", time_fault)
    if color.lower() != "green":
        raise table.fault("color", f"{color[:40]!r} is neither red nor green")
    if not is_missing(time):
        raise table.fault("time", "a green arrives at random, so leave its time empty")
    return math.nan


def write_instance(path: FilePath, instance: Instance) -> None:
    """Save every digit, atomically. Labels that are all pairs become `u` and `v`, others `part`."""
    columns: dict[str, Sequence[object]] = {
        "value": numerals(instance._compared.tolist()),
        "color": ["green" if math.isnan(time) else "red" for time in instance.times.tolist()],
        "time": ["" if math.isnan(time) else time for time in instance.times.tolist()],
        "size": instance.sizes.tolist(),
    }
    if instance.labels is not None:
        edges = [label for label in instance.labels if isinstance(label, tuple) and len(label) == 2]
        if len(edges) == instance.n:
            columns |= {"u": [u for u, _ in edges], "v": [v for _, v in edges]}
        else:
            columns["part"] = list(instance.labels)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
    write_text(path, text.getvalue())
