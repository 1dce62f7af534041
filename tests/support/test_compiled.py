import sys
from importlib import import_module

import pytest

SOURCE = """
from byzsec.support.compiled import helper, kernel

@helper
def twice(x):
    return 2 * x

@kernel
def odd(x):
    return twice(x) + 1
"""


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 4] ^= 1
    path.write_bytes(content)


def block(path):
    """Root may write anywhere, but not to a folder in a file's place."""
    path.unlink()
    path.mkdir()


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
def test_a_bad_cache_is_compiled_anew(pattern, damage, heals, tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "cached_kernel.py").write_text(SOURCE)

    def is_from_disk():
        monkeypatch.delitem(sys.modules, "cached_kernel", raising=False)
        odd = import_module("cached_kernel").odd
        assert odd(20) == 41
        return bool(odd.stats.cache_hits)

    assert [is_from_disk(), is_from_disk()] == [False, True]
    damage(next(tmp_path.rglob(pattern)))
    assert [is_from_disk(), is_from_disk()] == [False, heals]
