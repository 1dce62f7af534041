"""The price of memory, by way of the example notebook."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest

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
        if shown is not names.get("guarantees") and shown is not names.get("figure"):
            assert getattr(shown, "_repr_html_", bool)() or shown._repr_png_()

    drawn = {line.get_label(): np.array(line.get_ydata()) for line in shown.axes[0].lines}
    assert list(drawn["random"]) == [2 / 3, 2 / 4]
    assert drawn["known-distribution"] == pytest.approx([19 / 96, 11 / 96])
    uppers = [each.upper for each in names["solutions"]]
    for memory in "time", "ranks", "nothing":
        assert (drawn["random"] < drawn[f"remembers {memory}"]).all()
        assert (drawn[f"remembers {memory}"] < uppers).all()
