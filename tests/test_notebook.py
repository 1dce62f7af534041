"""The library in a real Jupyter kernel, and the example notebook."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest

CELLS = {
    "plot": """
from byzsec.analysis import *
from byzsec.discretize import FiniteGame
from byzsec.solvers import solve
solution = solve(FiniteGame(3, 4))
plot_algorithm(solution)
""",
    "page": "explore(solution)",
    "workers": """
import os
from byzsec.algorithms import Dynkin
home, factor = os.getpid(), 2
class Mine(Dynkin):
    def start(self, *arguments, **options):
        assert (os.getpid() != home) == self.is_away and factor == 2
        return super().start(*arguments, **options)
def run(workers):
    Mine.is_away = workers > 0
    return simulate(Mine(), Attack("none", 5), 200, 1, workers=workers).mean
run(2) == run(0) > 0
""",
}


@pytest.mark.slow
def test_a_fresh_kernel_shows_plots_and_sends_its_classes_to_workers(tmp_path, monkeypatch):
    pytest.importorskip("ipykernel")
    from jupyter_client.manager import run_kernel

    for name in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    shown = {}
    with run_kernel(startup_timeout=120) as kernel:
        for name, cell in CELLS.items():
            messages = []
            reply = kernel.execute_interactive(cell, output_hook=messages.append, timeout=120)
            assert reply["content"]["status"] == "ok", reply["content"]
            (shown[name],) = (m["content"]["data"] for m in messages if "data" in m["content"])
    assert shown["plot"]["image/png"].startswith("iVBOR")
    assert shown["page"]["text/html"].startswith("<iframe")
    assert shown["workers"]["text/plain"] == "True"


NOTEBOOK = Path(__file__).parents[1] / "examples" / "price_of_memory.ipynb"
QUICK = {"SIZES": (3, 4), "GAP": 0.1, "KNOTS": 2, "TRIALS": 100}


@pytest.mark.slow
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
