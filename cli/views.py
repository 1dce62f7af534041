"""The views of `show`. Each refuses what it cannot do before it draws or prints anything."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from .output import print_json, print_lines, print_sheet, say

if TYPE_CHECKING:
    from ..solvers import Solution

_MOST_MIXTURE_CELLS = 3_000_000
_POLICIES_OF_A_LONG_MIXTURE = 3
_MOST_ROWS = 50_000_000
_MOST_INPUTS = 1_000_000
_MOST_ORDERS = 200


@dataclass(frozen=True)
class Request:
    """The options of `show`."""

    as_json: bool
    table_format: str | None
    plot: Path | None
    top: int | None
    history: str | None


def is_graphml(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".graphml"


def _draw_algorithm(solution: "Solution", request: Request) -> None:
    if request.plot is not None:
        from ..analysis import plot_algorithm

        plot_algorithm(solution, request.plot)


def _rules(solution: "Solution", request: Request) -> None:
    from ..views.summary import describe_rules

    _draw_algorithm(solution, request)
    if request.table_format:
        print_sheet(solution._sheet(), request.table_format)
    elif request.as_json:
        rules = [line for (line,) in describe_rules(solution.algorithm).rows]
        print_json({"rules": rules, **solution.to_json()})
    else:
        print(solution)


def _table(solution: "Solution", request: Request) -> None:
    from ..support.errors import TooLargeError
    from ..views.listing import Listing

    listing = Listing(solution.algorithm, request.history)
    if len(listing) > _MOST_ROWS:
        raise TooLargeError(
            f'the table has {len(listing):,} rows; choose some by their start: --history "0:1 1:2"'
        )
    _draw_algorithm(solution, request)
    if request.table_format:
        print_sheet(listing.sheet(), request.table_format)
    else:
        print_lines(listing.json_lines() if request.as_json else listing.lines())


def _adversary(solution: "Solution", request: Request) -> None:
    from ..analysis import plot_adversary
    from ..solvers import ContinuousSolution

    if isinstance(solution, ContinuousSolution):
        from ..discretize.continuous import red_times

        adversary, most = solution.adversary, min(request.top or _MOST_ORDERS, _MOST_ORDERS)
        if request.plot is not None:
            plot_adversary(solution, request.plot)
        if request.table_format:
            print_sheet(red_times.adversary_sheet(adversary, most), request.table_format)
        elif request.as_json:
            print_json(red_times.adversary_json(adversary, most))
        else:
            print(red_times.describe_adversary(adversary, most))
        return
    from ..solvers.finite.adversary_view import inputs_sheet, weighted_inputs
    from ..support.errors import TooLargeError
    from ..support.numerals import fraction_text

    count = int((solution._weights != 0).sum())
    if min(count, request.top or count) > _MOST_INPUTS:
        raise TooLargeError(f"the adversary has {count:,} inputs; --top 100 gives the heaviest")
    if request.plot is not None:
        plot_adversary(solution, request.plot)
    game, write = solution.game, float if solution.exact is None else fraction_text
    inputs = weighted_inputs(game, solution._weights, request.top) if request.top else None
    weighted = list(solution.adversary) if inputs is None else inputs
    if request.table_format:
        print_sheet(inputs_sheet(game, weighted), request.table_format)
        return
    # With or without --json this is a distribution file, so that it can be saved and edited.
    grid = {"n": game.n, "slots": game.slots}
    entries = [{"weight": write(weight), **each.to_json()} for each, weight in weighted]
    if request.as_json:
        print_json(grid | {"inputs": entries})
        return
    if solution.exact is not None:
        pairs = zip(weighted, entries, strict=True)
        entries = [{"about": float(f"{float(w):.6g}"), **entry} for (_, w), entry in pairs]
    lines = ",\n".join(f"  {json.dumps(entry)}" for entry in entries)
    print(f'{json.dumps(grid)[:-1]}, "inputs": [\n{lines}\n]}}')


def _mixture(solution: "Solution", request: Request) -> None:
    from ..solvers import policy_mixture
    from ..support.numerals import (
        counted,
        decimal_below,
        float_below,
        fraction_text,
        short_fraction,
    )
    from ..support.sheets import Sheet

    mixture, top = policy_mixture(solution), request.top
    _draw_algorithm(solution, request)
    if top is None and len(mixture) * solution.game.count_histories() > _MOST_MIXTURE_CELLS:
        top = _POLICIES_OF_A_LONG_MIXTURE
    shown = sorted(range(len(mixture)), key=lambda number: -mixture.weights[number])[:top]
    if request.as_json:
        policies = [
            {
                "weight": float(mixture.weights[number]),
                "exact": fraction_text(mixture.weights[number]),
                "rules": mixture.rules(number),
                "takes": sorted(mixture.policy(number).takes),
            }
            for number in shown
        ]
        guarantee = float_below(mixture.guarantee)
        print_json({"guarantee": guarantee, "count": len(mixture), "policies": policies})
        return

    def exactly(number: Fraction, otherwise: str) -> str:
        return otherwise if solution.exact is None else f": {short_fraction(number)} (exact)"

    title = f"A mixture of {counted(len(mixture), 'policy', 'policies')} for {solution.game}."
    claim = (
        f"It guarantees at least {decimal_below(mixture.guarantee, 12)}"
        f"{exactly(mixture.guarantee, ' (proved)')}. A policy passes wherever no rule says to take."
    )
    cut = f"These are the heaviest {len(shown):,} of {len(mixture):,}; --top sets how many."
    if request.table_format:
        rows = (
            (place, mixture.weights[number], rule)
            for place, number in enumerate(shown, 1)
            for line in mixture.rules(number)
            for rule in _in_parts(line)
        )
        note = f"{claim} {cut * (len(shown) < len(mixture))}"
        print_sheet(Sheet(("policy", "weight", "rule"), rows, title, note), request.table_format)
        if len(shown) < len(mixture):
            say(cut)
        return
    print(title, claim, sep="\n")
    for place, number in enumerate(shown, 1):
        weight = mixture.weights[number]
        print(f"\nPolicy {place}, weight {float(weight):.6g}{exactly(weight, ' (rounded)')}")
        print_lines(map(_folded, mixture.rules(number)))
    if len(shown) < len(mixture):
        print(f"\n{cut}")


def _in_parts(rule: str) -> list[str]:
    """A policy's rule with many clauses as one rule for each."""
    situation, action, clauses = rule.partition(": take it ")
    return [situation + action + clause for clause in clauses.split("; ")]


def _folded(rule: str) -> str:
    return fill(rule, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)


def _diagram(solution: "Solution", request: Request) -> None:
    from ..analysis import decision_diagram, plot_diagram
    from ..support.sheets import Sheet
    from ..views.diagram import save_graphml
    from ..views.plots.diagram_plot import state_rules, states_by_arrival

    graph = decision_diagram(solution)
    if request.plot is not None:
        (save_graphml if is_graphml(request.plot) else plot_diagram)(graph, request.plot)
    title, rounding = f"A decision diagram for {solution.game}.", graph.graph.get("rounding", "")
    edges: list[dict[str, Any]] = [
        {"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)
    ]
    if request.as_json:
        nodes = [{"id": node, **data} for node, data in graph.nodes(data=True)]
        print_json({**graph.graph, "nodes": nodes, "edges": edges})
    elif request.table_format:
        header = list(edges[0])
        rows = ([edge[key] for key in header] for edge in edges)
        print_sheet(Sheet(header, rows, title, rounding), request.table_format)
    else:
        print(f"{title} Chances are rounded.")
        if rounding:
            print(fill(f"Its times are the knots {graph.graph['knots']}. {rounding}", 100))
        for column in states_by_arrival(graph):
            for state in column:
                print(f"\nState {state}: the {graph.nodes[state]['label']}")
                print_lines(map(_folded, state_rules(graph, state)))


VIEWS: dict[str, Callable[["Solution", Request], None]] = {
    "rules": _rules,
    "table": _table,
    "mixture": _mixture,
    "adversary": _adversary,
    "diagram": _diagram,
}
