"""The price of memory, by way of the example notebook."""

import ast
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from byzsec.analysis.memory_price import memory_price
from byzsec.discretize import FiniteGame
from byzsec.solvers import solve
from byzsec.support.errors import InputError

NOTEBOOK = Path(__file__).parents[2] / "examples" / "price_of_memory.ipynb"
QUICK = {"SIZES": (3, 4), "GAP": 0.1, "KNOTS": 2, "TRIALS": 100}


def test_the_notebook_goes_from_solve_to_the_figure():
    cells = json.loads(NOTEBOOK.read_text())["cells"]
    settings, *sources = ("".join(c["source"]) for c in cells if c["cell_type"] == "code")
    names = {}
    exec(settings, names)
    assert set(QUICK) <= set(names)
    names |= QUICK
    for source in sources:
        *statements, last = ast.parse(source).body
        exec(compile(ast.Module(statements, []), "cell", "exec"), names)
        shown = eval(ast.unparse(last), names)
        assert getattr(shown, "_repr_html_", bool)() or shown._repr_png_()

    price = names["price"]
    drawn = {line.get_label(): list(line.get_ydata()) for line in shown.axes[0].lines}
    assert drawn["remembers only the count"] == [each.lower for each in price.rules["nothing"]]
    assert list(map(float, price.figures("random"))) == [2 / 3, 2 / 4]
    for found in price.rules.values():
        assert all(2 / each.game.n < each.lower < each.upper for each in found)
    best = [low for low, _ in price._best()]
    assert all((np.array(drawn[label]) <= best).all() for label in drawn if label[0] != "_")
    assert drawn["known-distribution"] == pytest.approx([19 / 96, 11 / 96])
    assert "~" not in str(price)
    assert "random,0.6667,0.5000" in price.to_csv()

    # Beside a rough solution, the best guarantee that is proved is a rule's.
    rough = replace(price, solutions=tuple(replace(each, lower=0.5) for each in price.solutions))
    by_rules = np.max([[each.lower for each in found] for found in price.rules.values()], axis=0)
    assert [low for low, _ in rough._best()] == by_rules.tolist()


def test_it_needs_continuous_solutions():
    with pytest.raises(InputError, match="continuous"):
        memory_price([solve(FiniteGame(2))])
