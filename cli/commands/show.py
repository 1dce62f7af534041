"""`byzsec show`."""

import json
import os
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .. import options
from ..output import print_json, print_lines, print_result

if TYPE_CHECKING:
    from ...solvers import Solution

_MOST_MIXTURE_CELLS = 3_000_000
_POLICIES_OF_A_LONG_MIXTURE = 3


def run(
    file: options.SolutionFile,
    view: Annotated[
        str,
        typer.Option(
            "--as",
            help="rules, table, mixture, adversary or diagram.",
            autocompletion=options.words("rules", "table", "mixture", "adversary", "diagram"),
        ),
    ] = "rules",
    plot: Annotated[
        Path | None,
        typer.Option("--plot", help="Draw it to a .png, .svg or .pdf; a diagram also to .graphml."),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option("--top", min=1, help="Print only this many of a mixture's heaviest policies."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Read a saved solution, or saved threshold rules."""
    from ...analysis import plot_adversary, plot_algorithm
    from ...analysis.plots.figures import check_picture_path
    from ...game.threshold_format import is_threshold_file
    from ...game.threshold_rules import load_thresholds
    from ...solvers import load_solution
    from ...support.errors import InputError

    printers: dict[str, Callable[[Solution], None]] = {
        "rules": lambda solution: _rules(solution, as_json),
        "table": lambda solution: _table(solution, as_json),
        "mixture": lambda solution: _mixture(solution, as_json, top),
        "adversary": lambda solution: _adversary(solution, as_json),
        "diagram": lambda solution: _diagram(solution, as_json, plot),
    }
    view = view.lower()
    if view not in printers:
        raise InputError(f"--as must be one of {', '.join(printers)}, not {view!r}")
    if top is not None and view != "mixture":
        raise InputError("--top is an option of --as mixture only")
    if os.path.isfile(file) and is_threshold_file(file):  # A pipe can be read only once.
        if plot is not None or view not in ("rules", "table"):
            raise InputError(f"{file} holds threshold rules, whose only view is their table")
        print_result(load_thresholds(file), as_json)
        return
    if not (view == "diagram" and _is_graphml(plot)):
        check_picture_path(plot)
    solution = load_solution(file)
    if plot is not None and view == "adversary":
        plot_adversary(solution, plot)
    elif plot is not None and view != "diagram":
        plot_algorithm(solution.algorithm, plot)
    printers[view](solution)


def _is_graphml(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".graphml"


def _rules(solution: "Solution", as_json: bool) -> None:
    from ...discretize.strategies.rules import describe_rules

    if as_json:
        rules = [line for (line,) in describe_rules(solution.algorithm).rows]
        print_json({"rules": rules, **solution.to_json()})
    else:
        print(solution)


def _table(solution: "Solution", as_json: bool) -> None:
    from ...discretize.terms import history_text
    from ...support.numerals import fraction_text, number_text

    rows = solution.algorithm.rows()
    if not as_json:
        print("history: the probability of taking its last element, if none was taken before")
        print_lines(f"{history_text(history)}: {number_text(stop)}" for history, stop in rows)
    elif solution.algorithm.is_exact:
        exact = [
            {"history": h, "stop": float(p), "exact": fraction_text(Fraction(p))} for h, p in rows
        ]
        print_json({"rows": exact})
    else:
        print_json({"rows": [{"history": history, "stop": stop} for history, stop in rows]})


def _adversary(solution: "Solution", as_json: bool) -> None:
    """With or without --json this is a distribution file, so that it can be saved and edited."""
    grid: dict[str, Any] = {"n": solution.game.n, "slots": solution.game.slots}
    content = grid | solution.adversary.to_json(exact=solution.exact is not None)
    if as_json:
        print_json(content)
    else:
        lines = ",\n".join(f"  {json.dumps(entry)}" for entry in content["inputs"])
        print(f'{json.dumps(grid)[:-1]}, "inputs": [\n{lines}\n]}}')


def _mixture(solution: "Solution", as_json: bool, top: int | None) -> None:
    from ...solvers import policy_mixture
    from ...support.numerals import (
        counted,
        decimal_below,
        float_below,
        fraction_text,
        short_fraction,
    )

    mixture = policy_mixture(solution.algorithm)
    if top is None and len(mixture) * solution.game.count_histories() > _MOST_MIXTURE_CELLS:
        top = _POLICIES_OF_A_LONG_MIXTURE
    shown = sorted(range(len(mixture)), key=lambda number: -mixture.weights[number])[:top]
    if as_json:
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
    is_exact = solution.exact is not None
    guarantee_text = f"{short_fraction(mixture.guarantee)} (exact)"
    if not is_exact:
        guarantee_text = f"at least {decimal_below(mixture.guarantee, 12)} (proved)"
    print(f"A mixture of {counted(len(mixture), 'policy', 'policies')} for {solution.game}.")
    print(f"It guarantees {guarantee_text}. A policy passes wherever no rule says to take.")
    for place, number in enumerate(shown, 1):
        weight = mixture.weights[number]
        weight_text = short_fraction(weight) if is_exact else f"{float(weight):.6g} (rounded)"
        print(f"\nPolicy {place}, weight {weight_text}", *mixture.rules(number), sep="\n  ")
    if len(shown) < len(mixture):
        print(f"\nThese are the heaviest {len(shown):,} of {len(mixture):,}; --top sets how many.")


def _diagram(solution: "Solution", as_json: bool, path: Path | None) -> None:
    from ...analysis import decision_diagram, plot_diagram
    from ...analysis.diagram import save_graphml
    from ...analysis.plots.diagram_plot import state_rules, states_by_arrival

    graph = decision_diagram(solution.algorithm)
    if path is not None:
        (save_graphml if _is_graphml(path) else plot_diagram)(graph, path)
    if as_json:
        nodes = [{"id": node, **data} for node, data in graph.nodes(data=True)]
        edges = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
        print_json({**graph.graph, "nodes": nodes, "edges": edges})
        return
    print(f"A decision diagram for {solution.game}. Chances are rounded.")
    for column in states_by_arrival(graph):
        for state in column:
            title = f"\nState {state}: the {graph.nodes[state]['label']}"
            print(title, *state_rules(graph, state), sep="\n  ")
