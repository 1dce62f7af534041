"""An instance as the CSV file that `read_instance` reads."""

import csv
import io
import math

from ..support.files import FilePath, write_text
from .instance import Instance


def write_instance(path: FilePath, instance: Instance) -> None:
    """Save every digit, atomically. Labels that are all pairs become `u` and `v`, others `part`."""
    columns: dict[str, list[object]] = {
        "value": instance.values.tolist(),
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
