"""A FILE.py and its neighbours act alike here, on a local worker and on a cluster."""

import shutil
import subprocess
import sys
from importlib import import_module

import pytest

from byzsec.support.errors import InputError
from byzsec.support.user_code import run_file
from byzsec.support.workers.tasks import run_tasks

NEIGHBOURS = {
    "test.py": "LIMIT = 1\ndef limit(): return LIMIT",
    "random.py": "NAME = 'mine'",
    "colorsys.py": "raise SystemExit('no library may import this')",
    "optional_extra.py": "",
    "game/__init__.py": "from .parts import PART",
    "game/parts.py": "import test\nPART = test.limit()",
    "plain/late.py": "WORD = 'late'",
    "by_name.py": "class Thing: pass",
    "table.txt": "7",
}
COMMON = """
from __future__ import annotations
import dataclasses, enum, functools, importlib, os, pickle, sys, threading, xml.dom.minidom
import random, test

sys.path.insert(0, os.path.dirname(__file__))
test.LIMIT = 5
calls = 0

class Colour(enum.Enum):
    RED = 1

@dataclasses.dataclass(frozen=True, slots=True)
class Point:
    colour: Colour = Colour.RED

    @functools.lru_cache(maxsize=4)
    def name(self):
        return self.colour.name

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def count():
    global calls
    calls += 1

def work(_):
    import game
    from plain.late import WORD
    count()
    thing = pickle.loads(b"c%b\\nThing\\n." % "by_name".encode())
    return [
        fibonacci(80), Point().name(), dataclasses.asdict(Point()) == {"colour": Colour.RED},
        calls, game.PART, random.NAME, WORD, importlib.import_module("game.parts") is game.parts,
        thing.__name__, xml.dom.minidom.Node.TEXT_NODE, extra(),
    ]
"""
EXPECTED = [23416728348467685, "RED", True, 1, 5, "mine", "late", True, "Thing", 3, 7]
EXTRAS = {
    "a table that is read once": """
with open(os.path.join(os.path.dirname(__file__), "table.txt")) as file:
    table = int(file.read())
extra = lambda: table
""",
    "a lock": """
lock = threading.Lock()
def extra():
    with lock:
        return 7
""",
    "an enum with attributes": """
class Size(enum.Enum):
    BIG = 3, 4
    def __init__(self, a, b):
        self.total = a + b
extra = lambda: Size.BIG.total
""",
    "a hook of a class": """
class Base:
    kinds = []
    def __init_subclass__(cls):
        Base.kinds.append(1)
class Kind(Base): pass
extra = lambda: 6 + len(Kind.kinds)
""",
    "an object that needs a later variable": """
class Boxed:
    def __reduce__(self):
        return make, ()
def make():
    return LATER and Boxed()
boxed, LATER = Boxed(), 7
extra = lambda: boxed and LATER
""",
}


def load(folder, extra):
    for name, text in {**NEIGHBOURS, "rule.py": COMMON + EXTRAS[extra]}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return run_file(str(folder / "rule.py")).work


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """Its one worker is a process in another folder, and serves every test."""
    distributed = pytest.importorskip("distributed")
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, **local) as cluster:
        words = "-m distributed.cli.dask_worker --no-nanny --no-dashboard --host 127.0.0.1"
        command = [sys.executable, *words.split(), cluster.scheduler_address]
        with subprocess.Popen(command, cwd=tmp_path_factory.mktemp("elsewhere")) as worker:
            yield cluster.scheduler_address
            worker.kill()


@pytest.mark.filterwarnings("error::byzsec.support.errors.InputWarning")
@pytest.mark.parametrize("workers", [0, 1])
def test_it_works_here_and_on_a_worker(workers, tmp_path):
    work = load(tmp_path, "a table that is read once")
    assert dict(run_tasks(work, [0], workers=workers)) == {0: EXPECTED}


@pytest.mark.parametrize("extra", EXTRAS)
def test_a_cluster_needs_none_of_the_files(extra, scheduler, tmp_path):
    results = run_tasks(load(tmp_path / "gone", extra), [0], scheduler=scheduler)
    shutil.rmtree(tmp_path / "gone")
    assert dict(results) == {0: EXPECTED}


def test_no_library_gets_a_neighbour(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    load(tmp_path, "a lock")(0)
    assert import_module("colorsys").rgb_to_hls
    assert import_module("random").Random
    with pytest.raises(ImportError):
        import_module("optional_extra")


def test_a_file_may_have_the_name_of_a_library_that_it_uses(tmp_path):
    (tmp_path / "json").mkdir()
    (tmp_path / "random.py").write_text("import json, random; found = json.dumps, random.Random")
    assert run_file(str(tmp_path / "random.py")).found


def test_a_library_that_the_file_imports_gets_no_neighbour(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "curious_library.py").write_text("import optional_extra")
    load(tmp_path / "own", "a lock")
    (tmp_path / "own/rule.py").write_text("import curious_library")
    with pytest.raises(InputError, match="No module named 'optional_extra'"):
        run_file(str(tmp_path / "own/rule.py"))
