import ast
import os
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest
from processes import finished

from byzsec.solvers.primal_dual import kernels
from byzsec.support import compiled

ROOT = Path(compiled.__file__).parents[1]
DECORATORS = {"kernel", "lean_kernel", "vector_kernel", "helper", "intrinsic"}
SOURCE = """
from byzsec.support.compiled import helper, kernel
FACTOR = 2

@helper
def times(x):
    return FACTOR * x

@kernel
def odd(x):
    return times(x) + 1
"""


def borrowed_names(source):
    """What compiled functions take from other modules of byzsec, directly or through a global."""
    statements = ast.parse(source).body
    borrowed, definitions, waiting = set(), {}, []
    for node in statements:
        if isinstance(node, ast.Import | ast.ImportFrom):
            is_ours = getattr(node, "level", 0) or "byzsec" in ast.unparse(node)
            if is_ours and "support.vectors" not in ast.unparse(node):
                borrowed |= {(name.asname or name.name).partition(".")[0] for name in node.names}
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            definitions[node.name] = node.body  # Annotations are not compiled.
            if DECORATORS & names_in(node.decorator_list):
                waiting.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            definitions |= {name: [node.value] for name in names_in(targets)}
    reached = set()
    while waiting:
        reached.add(name := waiting.pop())
        waiting += names_in(definitions.get(name, [])) - reached
    return reached & borrowed


def names_in(nodes):
    return {part.id for node in nodes for part in ast.walk(node) if isinstance(part, ast.Name)}


def test_no_kernel_takes_code_or_a_constant_from_another_file():
    """numba would not notice a change there, and would go on with the old code."""
    paths = [
        path for folder in ROOT.glob("[a-z]*/__init__.py") for path in folder.parent.rglob("*.py")
    ]
    sources = {path: path.read_text(encoding="utf-8") for path in paths}
    found = {
        path: borrowed_names(text) for path, text in sources.items() if "compiled import" in text
    }
    assert ROOT / "solvers/primal_dual/kernels.py" in found
    assert {path: names for path, names in found.items() if names} == {}
    assert [path for path, text in sources.items() if "njit" in text] == [Path(compiled.__file__)]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("from .other import FACTOR", "FACTOR"),
        ("from .other import ONE\nFACTOR = 2 * ONE", "ONE"),
        ("import byzsec.other\nFACTOR = byzsec.other.TWO", "byzsec"),
    ],
)
def test_a_borrowed_constant_is_found(line, name):
    assert borrowed_names(SOURCE.replace("FACTOR = 2", line)) == {name}


@pytest.fixture
def run_anew(tmp_path, monkeypatch):
    """A function that imports the kernel afresh, and gives odd(20) and whether it was on disk."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "cached.py").write_text(SOURCE)

    def run():
        odd = import_module("cached").odd
        try:
            return odd(20), bool(odd.stats.cache_hits)
        finally:
            del sys.modules["cached"]

    return run


def test_a_kernel_on_vectors_is_kept_under_the_checksum_of_their_file():
    checksum = zlib.crc32((ROOT / "support/vectors.py").read_bytes())
    assert kernels.multiply.py_func.__qualname__ == f"multiply_{checksum:x}"


def test_a_kernel_is_kept_until_its_file_changes(run_anew, tmp_path):
    assert [run_anew(), run_anew()] == [(41, False), (41, True)]
    (tmp_path / "cached.py").write_text(SOURCE.replace("FACTOR = 2", "FACTOR = 30"))
    assert [run_anew(), run_anew()] == [(601, False), (601, True)]
    assert {path.suffix for path in (tmp_path / "__pycache__").iterdir()} == {".nbi", ".nbc"}


@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbc", 100)])
def test_a_cache_that_is_cut_short_is_compiled_anew(pattern, kept, tmp_path, run_anew):
    run_anew()
    path = next(tmp_path.rglob(pattern))
    path.write_bytes(path.read_bytes()[:kept])
    assert [run_anew(), run_anew()] == [(41, False), (41, True)]


def test_a_full_disk_neither_stops_a_kernel_nor_brings_back_old_code(
    run_anew, tmp_path, monkeypatch
):
    def replace_only_the_index(old, new, replace=os.replace):
        if str(new).endswith(".nbc"):
            raise OSError(28, "No space left on device")
        replace(old, new)

    run_anew()
    (tmp_path / "cached.py").write_text(SOURCE.replace("FACTOR = 2", "FACTOR = 30"))
    monkeypatch.setattr(os, "replace", replace_only_the_index)
    assert [run_anew(), run_anew()] == [(601, False), (601, False)]


def test_a_kernel_runs_where_no_folder_can_be_written(run_anew, tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()  # Root may write anywhere, but not below a file.
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    assert [run_anew(), run_anew()] == [(41, False), (41, False)]


@pytest.mark.slow
def test_two_processes_may_fill_the_cache_at_once(run_anew, tmp_path, monkeypatch):
    """Each lingers before it renames a file, so that both would find the index empty."""
    script = f"""
import os, sys, time
sys.path.insert(0, {str(tmp_path)!r})
from cached import odd, times
x = eval(sys.argv[1])
times.compile((odd.typeof_pyval(x),))
os.mkdir(sys.path[0] + "/ready" + sys.argv[1])
while sum(name.startswith("ready") for name in os.listdir(sys.path[0])) < 2:
    time.sleep(0.01)
replace = os.replace
os.replace = lambda *names: (time.sleep(0.5), replace(*names))
print(odd(x))
"""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    with ThreadPoolExecutor() as pool:
        runs = pool.map(lambda x: finished([sys.executable, "-c", script, x]), ["20", "0.25"])
    assert [run.stdout for run in runs] == ["41\n", "1.5\n"]
    assert len(list(tmp_path.rglob("*.nbc"))) == 2
    assert run_anew() == (41, True)


@pytest.mark.slow
def test_without_compiling_a_command_works_or_says_why_not(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    script = """
from byzsec.cli.app import run
print(run("thresholds --reds 1 --grid 4".split()), run("solve -n 4 --slots 24".split()))
"""
    done = finished([sys.executable, "-c", script])
    assert done.stdout.endswith("\n0 2\n")
    assert (done.stderr.count("\n"), "NUMBA_DISABLE_JIT" in done.stderr) == (1, True)
