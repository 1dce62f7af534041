"""The example scripts run."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXPECTED = {
    "equal_chances.py": "Unconstrained, it guarantees 0.680133",
    "hard_inputs.py": "100% of the distribution is hard; told no reds instead",
    "mend_a_leak.py": "Worst found   0.73",
    "optimal_algorithm.py": "0.680132727303",
    "own_rule.py": "Its worst inputs",
    "real_table.py": "Best in hindsight  897268788 (exact)",
    "under_attack.py": "dynkin",
}


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path):
    (tmp_path / "game.py").write_text("raise SystemExit('a file of the user was imported')")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert EXPECTED[script.name] in done.stdout
