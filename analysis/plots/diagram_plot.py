"""A decision diagram in words and as a picture."""

from collections import defaultdict
from textwrap import wrap
from typing import TYPE_CHECKING, Any

from ...discretize import Strategy
from ...discretize.strategies.rules import chances_text, runs_text
from ...discretize.terms import rank_name
from ...solvers import Solution
from ...support.files import FilePath
from ..diagram import TAKE, decision_diagram
from .figures import COLOURS, drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from networkx import MultiDiGraph

_MOST_BOXES_IN_A_COLUMN = 40
_MOST_RULES_IN_A_BOX = 20
_LINE_INCHES = 0.145
_COLUMN_INCHES = 4.3
_BOX_INCHES = 3.3


def state_rules(graph: "MultiDiGraph[str]", state: str) -> list[str]:
    """What one state does: when it takes the arrival, and where it goes after a pass."""
    taking: dict[int, dict[int, float]] = defaultdict(dict)
    passing: dict[tuple[str, int], list[int]] = defaultdict(list)
    for _, target, edge in graph.out_edges(state, data=True):
        slots = range(edge["first_slot"], edge["last_slot"] + 1)
        if target == TAKE:
            taking[edge["rank"]].update(dict.fromkeys(slots, edge["probability"]))
        else:
            passing[target, edge["rank"]] += slots
    if not passing:
        return ["take it"]

    def case(rank: int) -> str:
        return "" if graph.nodes[state]["arrival"] == 1 else f"if {rank_name(rank)} so far, "

    lines = []
    for rank, chances in sorted(taking.items()):
        sure = sorted(slot for slot, chance in chances.items() if chance == 1)
        mixed = sorted(chances.keys() - set(sure))
        parts = [f"in {runs_text(sure)}"] if sure else []
        if mixed:
            parts.append(f"with {chances_text([chances[s] for s in mixed])} in {runs_text(mixed)}")
        lines.append(f"{case(rank)}take it {'; '.join(parts)}")
    if len({target for target, _ in passing}) == 1:
        return [*lines, f"{'else' if lines else 'pass, and'} go to {next(iter(passing))[0]}"]
    for (target, rank), slots_passed in sorted(passing.items(), key=lambda e: (e[0][1], min(e[1]))):
        lines.append(
            f"{case(rank)}after a pass in {runs_text(sorted(slots_passed))} go to {target}"
        )
    return lines


def states_by_arrival(graph: "MultiDiGraph[str]") -> list[list[str]]:
    """The waiting states of the first arrival, of the second, and so on."""
    columns: dict[int, list[str]] = defaultdict(list)
    for state in graph:
        if state != TAKE:
            columns[graph.nodes[state]["arrival"]].append(state)
    return [columns[arrival] for arrival in sorted(columns)]


def plot_diagram(
    graph: "MultiDiGraph[str] | Strategy | Solution", path: FilePath | None = None
) -> "Figure":
    """Draw a diagram: a box of rules for each state, and an arrow for each way of passing."""
    if isinstance(graph, Strategy | Solution):
        graph = decision_diagram(graph)
    columns: list[list[str]] = []
    box_of: dict[str, str] = {}
    texts: dict[str, list[str]] = {}
    for states in states_by_arrival(graph):
        label = graph.nodes[states[0]]["label"]
        if len(states) > _MOST_BOXES_IN_A_COLUMN:
            box_of |= dict.fromkeys(states, states[0])
            columns.append(states[:1])
            texts[states[0]] = [
                f"{len(states):,} STATES: the {label}",
                "too many to draw; the diagram as GraphML has them all",
            ]
            continue
        columns.append(states)
        for state in states:
            rules = state_rules(graph, state)
            if len(rules) > _MOST_RULES_IN_A_BOX:
                rules[_MOST_RULES_IN_A_BOX - 1 :] = [
                    f"and {len(rules) - _MOST_RULES_IN_A_BOX + 1} more rules"
                ]
            lines = (line for rule in rules for line in wrap(rule, 62, subsequent_indent="    "))
            box_of[state], texts[state] = state, [f"STATE {state}: the {label}", *lines]
    heights = {state: (len(lines) + 1.6) * _LINE_INCHES for state, lines in texts.items()}
    tallest = max(sum(heights[state] for state in column) for column in columns)
    width = max(_COLUMN_INCHES * (len(columns) - 1) + _BOX_INCHES + 0.2, 8)
    with drawing(path, width, tallest + 0.9) as figure:
        from matplotlib.patches import Rectangle

        axes = figure.subplots()
        axes.set(xlim=(-0.1, width - 0.1), ylim=(tallest, 0))
        axes.set_axis_off()
        places: dict[str, tuple[float, float]] = {}
        for number, column in enumerate(columns):
            spare = (tallest - sum(heights[state] for state in column)) / len(column)
            left, top = number * _COLUMN_INCHES, spare / 2
            for state in column:
                height = heights[state] - 0.8 * _LINE_INCHES
                places[state] = left, top + height / 2
                style: dict[str, Any] = {"facecolor": "#EEF5FA", "edgecolor": COLOURS[0]}
                axes.add_patch(Rectangle((left, top), _BOX_INCHES, height, **style))
                axes.text(
                    left + 0.06, top + height / 2, "\n".join(texts[state]), va="center", size=7
                )
                top += heights[state] + spare
        arrow = {"arrowstyle": "-|>", "color": "0.35", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
        for source, target in sorted(
            {(box_of[u], box_of[v]) for u, v in graph.edges() if v != TAKE}
        ):
            start = places[source][0] + _BOX_INCHES, places[source][1]
            axes.annotate("", places[target], start, arrowprops=arrow)
        figure.suptitle(f"The algorithm as a decision diagram ({graph.graph['game']})")
        caption = "Begin at the left. An arrival that no rule takes is passed, along an arrow."
        figure.supxlabel(caption, fontsize=8.5)
    return figure
