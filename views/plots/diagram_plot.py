"""A decision diagram as a picture."""

from textwrap import wrap
from typing import TYPE_CHECKING, Any

from ...discretize.table_strategy import TableStrategy
from ...game.interfaces import HasAlgorithm
from ...support.files import FilePath
from ...support.numerals import counted
from ..diagram import TAKE, decision_diagram, state_rules, states_by_arrival
from .figures import COLOURS, Figure, add_caption, drawing, finished

if TYPE_CHECKING:
    from networkx import MultiDiGraph

_MOST_LINES = 84
"""In one column: what a page holds."""
_BOX_LETTERS = 44
_LINE_INCHES = 0.125
_COLUMN_INCHES = 3.0
_BOX_INCHES = 2.55


def plot_diagram(
    graph: "MultiDiGraph[str] | TableStrategy | HasAlgorithm",
    path: FilePath | None = None,
    *,
    bare: bool = False,
) -> Figure:
    """Draw a diagram: a box of rules for each state, or for an arrival that has too many."""
    from networkx import Graph

    if not isinstance(graph, Graph):
        graph = decision_diagram(graph)
    columns, box_of, texts = _boxes(graph)
    heights = {state: (len(lines) + 1.6) * _LINE_INCHES for state, lines in texts.items()}
    tallest = max(sum(heights[state] for state in column) for column in columns)
    width = max(_COLUMN_INCHES * (len(columns) - 1) + _BOX_INCHES + 0.2, 8)
    with drawing(width, tallest + 1.3) as figure:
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
        if "rounding" in graph.graph:
            caption += f" A state's times are knots. {graph.graph['rounding']}"
        if any(lines[0].startswith("THE") for lines in texts.values()):
            caption += (
                " A summary stands for more than can be drawn: --plot FILE.graphml has every state,"
                " and `byzsec simplify` finds a rule that fits a page."
            )
        add_caption(figure, caption)
    return finished(figure, path, bare)


def _boxes(
    graph: "MultiDiGraph[str]",
) -> tuple[list[list[str]], dict[str, str], dict[str, list[str]]]:
    """The boxes of each column, the box of each state, and each box's lines.

    An arrival whose states do not fit gets one box with their summary. Columns are settled from the
    last, so that no rule names a state that is not drawn.
    """
    columns: list[list[str]] = []
    box_of: dict[str, str] = {}
    texts: dict[str, list[str]] = {}
    onward = None
    for states in reversed(states_by_arrival(graph)):
        label = graph.nodes[states[0]]["label"]
        own = {
            state: [f"STATE {state}: the {label}", *_wrapped(state_rules(graph, state, onward))]
            for state in states[: _MOST_LINES // 3 + 1]
        }
        onward = None
        if sum(len(lines) + 1.6 for lines in own.values()) > _MOST_LINES:
            summary = [
                line.removeprefix(label).lstrip(",: ")
                for line in graph.graph.get("summary", "").splitlines()
                if line.startswith(label)
            ]
            title = f"THE {label.upper()}, in summary ({counted(len(states), 'state')})"
            own, onward = {states[0]: [title, *_wrapped(summary)]}, f"the {label}"
        box_of |= {state: state if state in own else states[0] for state in states}
        columns.insert(0, list(own))
        texts |= own
    return columns, box_of, texts


def _wrapped(rules: list[str]) -> list[str]:
    return [line for rule in rules for line in wrap(rule, _BOX_LETTERS, subsequent_indent="    ")]
