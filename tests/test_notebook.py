"""The library in a real Jupyter kernel."""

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
