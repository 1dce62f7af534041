"""When an instance's reds come, as a table that fits a screen."""

import numpy as np

from ...discretize.grid import slot_of
from ...game import Instance
from ...game.instance import Floats, Indices
from ...views.tables import Table

_MOST_ROWS = 20


def reds_in_order(instance: Instance) -> tuple[Indices, Indices]:
    """The reds in order of arrival, and the overall rank of each."""
    reds = np.argsort(instance.times, kind="stable")[: instance.n - len(instance.greens)]
    return reds, np.argsort(np.argsort(-instance._compared, kind="stable"))[reds] + 1


def schedule(instance: Instance, slots: int | None, has_values: bool) -> Table:
    """A row for each red, or if they are many for each run of them between the longest pauses."""
    reds, ranks = reds_in_order(instance)
    times = instance.times[reds]
    columns: dict[str, tuple[Floats | Indices, str]] = {"time": (times, ".10g")}
    if slots is not None:
        columns["slot"] = np.array([slot_of(time, slots) for time in times.tolist()]), ","
    columns["rank"] = ranks, ","
    if has_values:
        columns["value"] = instance.values[reds], ".4g"
    starts = np.arange(1, len(reds))
    if is_long := len(reds) > _MOST_ROWS:
        pauses = np.diff(times)
        longest = np.argsort(-pauses, kind="stable")[:_MOST_ROWS]
        # Within a steady flow no pause stands out.
        starts = np.sort(longest[pauses[longest] > 1.5 * pauses[longest[-1]]]) + 1
    rows = []
    for run in np.split(np.arange(len(reds)), starts):
        cells = [
            _span(numbers[run[0]], numbers[run[-1]], form) for numbers, form in columns.values()
        ]
        rows.append([f"{len(run):,}"] * is_long + cells)
    note = "A row goes from the first red of a run to its last; -o saves every one." * is_long
    return Table(rows, ["reds"] * is_long + list(columns), "The reds, in order of arrival", note)


def _span(first: float, last: float, form: str) -> str:
    return " to ".join(dict.fromkeys([f"{first:{form}}", f"{last:{form}}"]))
