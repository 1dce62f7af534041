import sys
from importlib import import_module

import numba
import pytest
from processes import finished

from byzsec.support import compiled

SOURCES = {
    "constants": "FACTOR = 2",
    "helpers": """
from byzsec.support.compiled import helper
from .constants import FACTOR

@helper
def times(x):
    return FACTOR * x
""",
    "kernels": """
from byzsec.support.compiled import kernel
from .helpers import times

@kernel
def odd(x):
    return times(x) + 1
""",
}
known_numba = pytest.mark.skipif(not compiled.is_known_numba(), reason="this numba gets no cache")


@pytest.fixture
def run_anew(tmp_path, monkeypatch):
    """A function that imports the kernel afresh, and gives odd(20) and whether it was on disk."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "cached").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / "cached" / f"{name}.py").write_text(source)

    def run():
        odd = import_module("cached.kernels").odd
        result = odd(20), bool(odd.stats.cache_hits)
        for name in ("cached", *(f"cached.{name}" for name in SOURCES)):
            del sys.modules[name]
        return result

    return run


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 4] ^= 1
    path.write_bytes(content)


def block(path):
    """Root may write anywhere, but not to a folder in a file's place."""
    path.unlink()
    path.mkdir()


@known_numba
@pytest.mark.parametrize(
    ("pattern", "damage", "heals"),
    [
        ("*.nbi", lambda path: path.write_bytes(b""), True),
        ("*.nbc", lambda path: path.write_bytes(b"junk"), True),
        ("*.nbc", flip_a_byte, True),
        ("*.nbi", block, False),
        ("*.nbc", block, False),
    ],
)
def test_a_bad_cache_is_compiled_anew(pattern, damage, heals, tmp_path, run_anew):
    assert [run_anew(), run_anew()] == [(41, False), (41, True)]
    damage(next(tmp_path.rglob(pattern)))
    assert [run_anew(), run_anew()] == [(41, False), (41, heals)]


@known_numba
def test_all_that_goes_into_a_kernel_renews_it(run_anew, tmp_path, monkeypatch):
    assert run_anew() == (41, False)
    old_code = (code := next(tmp_path.rglob("*.nbc"))).read_bytes()
    (tmp_path / "cached/constants.py").write_text("FACTOR = 3")
    assert [run_anew(), run_anew()] == [(61, False), (61, True)]
    code.write_bytes(old_code)  # As if the writer had died after renewing the index.
    assert run_anew() == (61, False)
    monkeypatch.setitem(compiled._OPTIONS, "fastmath", False)
    assert run_anew() == (61, False)


@known_numba
def test_our_own_kernels_have_a_cache():
    from byzsec.solvers.primal_dual.kernels import fold

    assert fold.stats.cache_path
    assert fold.targetoptions["_nrt"] is False


@known_numba
def test_a_lean_kernel_is_loaded_without_the_compiler():
    script = """
import sys, numpy as np
from byzsec.solvers.lp.kernels import fastest_falls
falls = np.ones(1)
fastest_falls(np.ones(2), np.array([-3.0, 1]), np.zeros(2), np.zeros(1), falls)
print(falls[0], "numba.np.linalg" in sys.modules)
"""
    first, second = (finished([sys.executable, "-c", script]).stdout for _ in range(2))
    assert (first.split()[0], second) == ("3.0", "3.0 False\n")


@pytest.mark.parametrize("is_patched", [False, True])
def test_another_numba_only_loses_the_cache(is_patched, run_anew, tmp_path, monkeypatch):
    if is_patched:
        monkeypatch.delattr("numba.core.caching.IndexDataCacheFile")
        monkeypatch.delitem(sys.modules, "byzsec.support.compile_cache", raising=False)
    else:
        monkeypatch.setattr(numba, "__version__", "1.0.0")
    assert run_anew() == (41, False)
    assert not list(tmp_path.rglob("*.nbi"))


def test_without_compiling_a_command_works_or_says_why_not(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    script = """
from byzsec.cli.app import run
print(run("thresholds --reds 1 --grid 4".split()), run("solve -n 4 --slots 24".split()))
"""
    done = finished([sys.executable, "-c", script])
    assert done.stdout.endswith("\n0 2\n")
    assert (done.stderr.count("\n"), "NUMBA_DISABLE_JIT" in done.stderr) == (1, True)
