"""An instance's CSV file, and the times and labels that a table of arrivals reads alike."""

import csv
import io
import math
from collections.abc import Hashable, Sequence

from ..support.csv_table import CsvTable
from ..support.errors import InputError
from ..support.files import FilePath, write_text
from .constraints import Constraint, size_fault, time_fault, value_fault
from .instance import Instance
from .values import numerals, written_value

INSTANCE_COLUMNS = ("value", "color")


def read_instance(path: FilePath, constraint: Constraint | None = None) -> Instance:
    """The instance in a CSV file. Labels come from `u`, `v` or `part`, as the constraint needs."""
    return instance_in(CsvTable.from_file(path, INSTANCE_COLUMNS), constraint)


def time_in(table: CsvTable, latest: float) -> float:
    """The present row's time, which must not lie before the latest one."""
    time = table.number("time", time_fault)
    if time < latest:
        raise table.fault("time", f"times must be in order, but {time} follows {latest}")
    return time


def instance_in(table: CsvTable, constraint: Constraint | None) -> Instance:
    """All rows as an instance."""
    label_columns = label_columns_in(table, constraint)
    values, times, sizes, labels = [], [], [], []
    for _ in table:
        values.append(table.number("value", value_fault, written_value))
        times.append(_red_time(table))
        sizes.append(_size(table))
        labels.append(label_in(table, label_columns, constraint))
    if not values:
        raise InputError(f"{table.name} has a header but no elements")
    return Instance(values, times, sizes, labels if label_columns else None)


def _red_time(table: CsvTable) -> float:
    color, time = table.filled("color"), table.text("time")
    if color.lower() == "red":
        if not time:
            raise table.fault("time", "a red needs a time")
        return table.number("time", time_fault)
    if color.lower() != "green":
        raise table.fault("color", f"{color[:40]!r} is neither red nor green")
    if time.lower() not in ("", "-", "na", "n/a", "#n/a", "nan", "null", "none"):
        raise table.fault("time", "a green arrives at random, so leave its time empty")
    return math.nan


def _size(table: CsvTable) -> float:
    return table.number("size", size_fault) if "size" in table.columns else 1.0


def label_columns_in(table: CsvTable, constraint: Constraint | None) -> tuple[str, ...]:
    """The columns that make up a label, which the table must have."""
    if constraint is None:
        present = (pair for pair in (("u", "v"), ("part",)) if table.columns.keys() >= set(pair))
        return next(present, ())
    for column in constraint.label_columns:
        if column not in table.columns:
            if table.wanted.flags:
                raise table.wanted.refusal(table.name, column, table.header)
            raise InputError(f"{table.name} has no column named {column}, which this matroid needs")
    return constraint.label_columns


def label_in(table: CsvTable, columns: tuple[str, ...], constraint: Constraint | None) -> Hashable:
    """The present row's label."""
    if not columns:
        return None
    label = table.filled(columns[0]) if len(columns) == 1 else tuple(map(table.filled, columns))
    try:
        if constraint is not None:
            constraint.check_label(label)
    except InputError as error:
        raise table.fault(columns[0], str(error)) from None
    return label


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
