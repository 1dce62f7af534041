"""The example scripts, and the Python in the docs, run."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXPECTED = {
    "equal_chances.py": "Unconstrained, it guarantees 0.680133",
    "optimal_algorithm.py": "0.680132727303",
    "own_rule.py": "Its worst inputs",
    "under_attack.py": "dynkin",
}


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path):
    (tmp_path / "game.py").write_text("raise SystemExit('a file of the user was imported')")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert EXPECTED[script.name] in done.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/python.md"])
def test_python_in_the_docs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    Path("page.py").write_text("\n".join(blocks))
    runpy.run_path("page.py", run_name="__main__")
    assert capsys.readouterr().out


def test_the_tutorials_idea_is_reported_once(tmp_path, byzsec):
    (idea,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    (tmp_path / "idea.py").write_text(idea)
    shown = byzsec("evaluate -n 3 --slots 4", f"{tmp_path}/idea.py:second_half")
    assert (shown.out + shown.err).count("Its worst inputs") == 1
