"""A strategy as a decision diagram: the tree of histories with equal subtrees merged."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from ..discretize.arrays import Floats, Ints
from ..discretize.table_strategy import TableStrategy, as_table
from ..game.interfaces import HasAlgorithm
from ..support.errors import TooLargeError
from ..support.files import FilePath, replacing
from ..support.numerals import ordinal, rank_name
from .tables import Table
from .view import Lines, dumped, folded
from .words.clock import ROUNDING, Clock
from .words.summary import chances_text, describe_rules

if TYPE_CHECKING:
    from networkx import MultiDiGraph

TAKE = "take"
_MOST_HISTORIES = 300_000
_OPEN = -1


def decision_diagram(strategy: TableStrategy | HasAlgorithm) -> "MultiDiGraph[str]":
    """A networkx graph whose nodes are the states of waiting for an arrival, and "take".

    The graph's attribute `start` names the first state. A node has the attribute `arrival`. An edge
    applies when that arrival has the rank so far `rank` and a slot from `first_slot` to
    `last_slot`, and is then followed with `probability`. Two states are one if they agree wherever
    both can still win. Histories that are never reached, or already lost, have no edges.

    In continuous time an edge has `first_time` and `last_time` instead. They are among the graph's
    `knots`, and apply to the arrival's time once it is rounded as the graph's `rounding` says.
    """
    import networkx

    strategy = as_table(strategy, "a diagram")
    strategy.game._check_one_pick("a diagram")
    game, tree, clock = strategy.game, strategy.tree, Clock.of(strategy)
    if tree.size > _MOST_HISTORIES:
        raise TooLargeError(
            f"a diagram may have {_MOST_HISTORIES:,} histories, and this game has "
            f"{tree.size:,}; use --as rules, or --as table with --history"
        )
    graph: MultiDiGraph[str] = networkx.MultiDiGraph(game=str(game), start=_name(1, 0))
    graph.graph["summary"] = "\n".join(str(line) for (line,) in describe_rules(strategy).rows)
    if clock.times:
        graph.graph.update(knots=" ".join(map(repr, clock.times)), rounding=ROUNDING)
    graph.add_node(TAKE, arrival=game.n + 1, label="take it")
    _add_state(graph, game.length, 0)
    for rank in range(1, game.length + 1):
        when = _when(clock, rank, 0, strategy._grid.last_slot)
        graph.add_edge(_name(game.length, 0), TAKE, **when, probability=1.0)
    layers, matter = tree.layers, strategy._grid.decisions_that_matter(strategy.stops)
    following = np.zeros(layers[-1].shape if layers else 0, np.int64)
    for layer, stops, matters in reversed(list(zip(layers, strategy.stops, matter, strict=True))):
        # A choice is a stop probability together with the state that follows a pass.
        following = np.where(stops == 1, _OPEN, following)
        pairs = np.stack([stops.astype(float).round(12), following], axis=-1).reshape(-1, 2)
        choices, numbers = np.unique(pairs, axis=0, return_inverse=True)
        numbers = np.where(matters, numbers.reshape(layer.shape), _OPEN)
        shape = layer.parents[-1] + 1, layer.shape[1] // layer.length
        tables = np.full((*shape, strategy._grid.last_slot + 1, layer.length), _OPEN)
        tables[layer.parents, :, layer.slots[:, -1]] = numbers.reshape(-1, shape[1], layer.length)
        states, following = _merge(tables.reshape(shape[0] * shape[1], -1))
        following = following.reshape(shape)
        for number, state in enumerate(states):
            _add_state(graph, layer.length, number)
            _add_edges(graph, clock, number, state.reshape(-1, layer.length), choices)
    # networkx numbers the edges of each pair of nodes anew, and GraphML takes that for their id.
    unique: MultiDiGraph[str] = networkx.create_empty_copy(graph)
    for number, (source, target, data) in enumerate(graph.edges(data=True)):
        unique.add_edge(source, target, number, **data)
    return unique


def _when(clock: Clock, rank: int, first: int, last: int) -> dict[str, Any]:
    if clock.times:
        return {"rank": rank, "first_time": clock.times[first], "last_time": clock.times[last]}
    return {"rank": rank, "first_slot": first, "last_slot": last}


def _name(arrival: int, number: int) -> str:
    return f"{arrival}.{number + 1}"


def _add_state(graph: "MultiDiGraph[str]", arrival: int, number: int) -> None:
    graph.add_node(_name(arrival, number), arrival=arrival, label=f"{ordinal(arrival)} arrival")


def _merge(tables: Ints) -> tuple[Ints, Ints]:
    """Fit each table into the first state that it agrees with, the fullest tables first."""
    states, count = np.full_like(tables, _OPEN), 0
    numbers = np.zeros(len(tables), np.int64)
    for place in np.argsort((tables == _OPEN).sum(axis=1), kind="stable"):
        cells = np.flatnonzero(tables[place] != _OPEN)
        known, wanted = states[: count + 1, cells], tables[place, cells]
        number = numbers[place] = ((known == wanted) | (known == _OPEN)).all(axis=1).argmax()
        states[number, cells] = wanted
        count = max(count, int(number) + 1)
    return states[:count], numbers


def _add_edges(
    graph: "MultiDiGraph[str]", clock: Clock, number: int, state: Ints, choices: Floats
) -> None:
    arrival = state.shape[1]
    for rank, by_slot in enumerate(state.T.tolist(), 1):
        for choice, run in groupby(range(len(by_slot)), by_slot.__getitem__):
            if choice == _OPEN:
                continue
            slots, (stop, following) = list(run), choices[choice].tolist()
            when = _when(clock, rank, slots[0], slots[-1])
            for target, chance in ((TAKE, stop), (_name(arrival + 1, int(following)), 1 - stop)):
                if chance:
                    graph.add_edge(_name(arrival, number), target, probability=chance, **when)


def diagram_lines(graph: "MultiDiGraph[str]", form: str) -> Lines:
    """Its states in words, or its edges as data."""
    title = f"A decision diagram for {graph.graph['game']}."
    if form == "text":
        return _in_words(graph, title)
    edges = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
    if form == "json":
        nodes = [{"id": node, **data} for node, data in graph.nodes(data=True)]
        return dumped(graph.graph | {"nodes": nodes, "edges": edges})
    header = list(edges[0])
    rows = ([edge[key] for key in header] for edge in edges)
    return Table(rows, header, title, graph.graph.get("rounding", "")).lines(form)


def write_graphml(graph: "MultiDiGraph[str]", path: FilePath) -> None:
    import networkx

    with replacing(path) as scratch:
        networkx.write_graphml(graph, scratch)


def _in_words(graph: "MultiDiGraph[str]", title: str) -> Iterator[str]:
    yield f"{title} Chances are rounded."
    if "knots" in graph.graph:
        yield fill(f"Its times are the knots {graph.graph['knots']}. {ROUNDING}", 100)
    for column in states_by_arrival(graph):
        for state in column:
            yield f"\nState {state}: the {graph.nodes[state]['label']}"
            yield from map(folded, state_rules(graph, state))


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
