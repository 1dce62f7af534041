"""The example scripts, and the Python in the docs, run."""

import math
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import timed_rules

ROOT = Path(__file__).parents[1]
EXPECTED = {
    "equal_chances.py": "Unconstrained, it guarantees 0.680133",
    "mend_a_leak.py": "Worst found   0.73",
    "optimal_algorithm.py": "0.680132727303",
    "own_rule.py": "Its worst inputs",
    "real_table.py": "Best in hindsight  897268788 (exact)",
    "under_attack.py": "dynkin",
}


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path):
    (tmp_path / "game.py").write_text("raise SystemExit('a file of the user was imported')")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert EXPECTED[script.name] in done.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_in_the_docs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    Path("page.py").write_text("\n".join(blocks))
    runpy.run_path("page.py", run_name="__main__")
    assert capsys.readouterr().out


def test_the_tutorials_figures_are_those_of_its_rules():
    page, rules = (ROOT / "docs/tutorial.md").read_text(), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), rules)
    shown = re.findall(r"idea.py:(\w+) -n 3 --continuous.*?Worst found +([\d.]+)", page, re.DOTALL)
    assert len(shown) == 3
    for name, figure in shown:
        case = timed_rules.Case(rules[name], (1 / math.e,))
        assert timed_rules.worst_case(case, 3) == pytest.approx(float(figure), abs=2e-4)
