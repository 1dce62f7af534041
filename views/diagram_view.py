"""`show --as diagram`."""

from collections.abc import Iterator
from textwrap import fill
from typing import Any

from ..discretize.table_strategy import TableStrategy
from ..support.files import FilePath, replacing
from .diagram import decision_diagram, state_rules, states_by_arrival
from .plots.diagram_plot import plot_diagram
from .tables import Table
from .view import View, dumped, folded


def diagram_view(strategy: TableStrategy) -> View:
    graph = decision_diagram(strategy)
    title, rounding = f"A decision diagram for {strategy.game}.", graph.graph.get("rounding", "")

    def edges() -> list[dict[str, Any]]:
        return [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]

    def text() -> Iterator[str]:
        yield f"{title} Chances are rounded."
        if rounding:
            yield fill(f"Its times are the knots {graph.graph['knots']}. {rounding}", 100)
        for column in states_by_arrival(graph):
            for state in column:
                yield f"\nState {state}: the {graph.nodes[state]['label']}"
                yield from map(folded, state_rules(graph, state))

    def as_json() -> dict[str, Any]:
        nodes = [{"id": node, **data} for node, data in graph.nodes(data=True)]
        return graph.graph | {"nodes": nodes, "edges": edges()}

    def sheet() -> Table:
        rows = edges()
        header = list(rows[0])
        return Table(([edge[key] for key in header] for edge in rows), header, title, rounding)

    def write_graph(path: FilePath) -> None:
        import networkx

        with replacing(path) as scratch:
            networkx.write_graphml(graph, scratch)

    return View(text, dumped(as_json), sheet, lambda: plot_diagram(graph), write_graph=write_graph)
