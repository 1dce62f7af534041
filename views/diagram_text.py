"""A decision diagram in words."""

from collections import defaultdict
from typing import TYPE_CHECKING

from ..discretize.terms import rank_name
from .clock import Clock
from .diagram import TAKE
from .summary import chances_text

if TYPE_CHECKING:
    from networkx import MultiDiGraph


def state_rules(graph: "MultiDiGraph[str]", state: str, onward: str | None = None) -> list[str]:
    """When one state takes the arrival, and where a pass leads; `onward` names all such states."""
    clock = Clock(tuple(map(float, graph.graph.get("knots", "").split())))
    slot_of = {time: slot for slot, time in enumerate(clock.times)}
    taking: dict[int, dict[int, float]] = defaultdict(dict)
    passing: dict[tuple[str, int], list[int]] = defaultdict(list)
    for _, target, edge in graph.out_edges(state, data=True):
        first, last = (edge[f"{end}_{clock.unit}"] for end in ("first", "last"))
        slots = range(slot_of.get(first, first), slot_of.get(last, last) + 1)
        if target == TAKE:
            taking[edge["rank"]].update(dict.fromkeys(slots, edge["probability"]))
        else:
            passing[onward or target, edge["rank"]] += slots
    if not passing:
        return ["take it"]

    def case(rank: int) -> str:
        return "" if graph.nodes[state]["arrival"] == 1 else f"if {rank_name(rank)} so far, "

    lines = []
    for rank, chances in sorted(taking.items()):
        sure = sorted(slot for slot, chance in chances.items() if chance == 1)
        mixed = sorted(chances.keys() - set(sure))
        parts = [clock.during(sure)] if sure else []
        if mixed:
            parts.append(f"with {chances_text([chances[s] for s in mixed])} {clock.during(mixed)}")
        lines.append(f"{case(rank)}take it {'; '.join(parts)}")
    if len({target for target, _ in passing}) == 1:
        return [*lines, f"{'else' if lines else 'pass, and'} go to {next(iter(passing))[0]}"]
    for (target, rank), slots_passed in sorted(passing.items(), key=lambda e: (e[0][1], min(e[1]))):
        lines.append(
            f"{case(rank)}after a pass {clock.during(sorted(slots_passed))} go to {target}"
        )
    return lines


def states_by_arrival(graph: "MultiDiGraph[str]") -> list[list[str]]:
    """The waiting states of the first arrival, of the second, and so on."""
    columns: dict[int, list[str]] = defaultdict(list)
    for state in graph:
        if state != TAKE:
            columns[graph.nodes[state]["arrival"]].append(state)
    return [columns[arrival] for arrival in sorted(columns)]
