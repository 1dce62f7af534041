"""A FILE.py and its neighbours act alike here, on a local worker and on a cluster."""

import json
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest
from processes import command, finished

from byzsec.support.errors import InputError, InputWarning
from byzsec.support.user_code import run_file
from byzsec.support.workers import run_tasks

NEIGHBOURS = {
    "setting.py": "LIMIT = 1\ndef limit(): return LIMIT\nwith open(__file__) as file: pass",
    "random.py": "NAME = 'mine'",
    "colorsys.py": "raise SystemExit('no library may import this')",
    "unused.py": "",
    "game/__init__.py": "from .parts import PART",
    "game/parts.py": "import setting\nPART = setting.limit()",
    "plain/late.py": "WORD = 'late'",
    "by_name.py": "class Thing: pass",
    "table.txt": "7",
}
COMMON = """
from __future__ import annotations
import dataclasses, enum, functools, importlib, os, sys, threading, xml.dom.minidom
import setting

sys.path.insert(0, os.path.dirname(__file__))
setting.LIMIT = 5
leftover = threading.Lock()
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
    thing = importlib.import_module("by_name").Thing
    setting.LIMIT += 1
    return [
        fibonacci(80), Point().name(), dataclasses.asdict(Point()) == {"colour": Colour.RED},
        calls, game.PART, setting.limit(), WORD,
        importlib.import_module("game.parts") is game.parts,
        thing.__name__, xml.dom.minidom.Node.TEXT_NODE, extra(),
    ]
"""
EXPECTED = [23416728348467685, "RED", True, 1, 5, 6, "late", True, "Thing", 3, 7]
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


@pytest.mark.parametrize("extra", ["a lock", "an enum with attributes", "a hook of a class"])
def test_what_cannot_be_copied_runs_here(extra, tmp_path):
    with pytest.warns(InputWarning, match="runs in this process"):
        assert dict(run_tasks(load(tmp_path, extra), [0], workers=1)) == {0: EXPECTED}


def test_the_file_is_not_run_again(tmp_path):
    (tmp_path / "rule.py").write_text("import os; DRAWN = os.urandom(9); work = lambda _: DRAWN")
    module = run_file(str(tmp_path / "rule.py"))
    assert dict(run_tasks(module.work, [0], workers=1)) == {0: module.DRAWN}


@pytest.mark.parametrize(
    "extra", ["a table that is read once", "an object that needs a later variable"]
)
def test_a_cluster_needs_none_of_the_files(extra, scheduler, tmp_path):
    work = load(tmp_path / "gone", extra)
    results = run_tasks(work, [0], scheduler=scheduler)
    shutil.rmtree(tmp_path / "gone")
    assert dict(results) == {0: EXPECTED}


def test_a_cluster_keeps_nothing_of_an_earlier_job(scheduler, tmp_path):
    for word in "first", "second":
        (folder := tmp_path / word).mkdir()
        (folder / "late.py").write_text(f"WORD = {word!r}")
        (folder / "unused.py").write_text("")
        (folder / "rule.py").write_text(
            "from importlib.util import find_spec\n"
            "def work(name):\n    import late\n    return late.WORD, find_spec(name)"
        )
        work = run_file(str(folder / "rule.py")).work
        assert dict(run_tasks(work, ["unused"], scheduler=scheduler)) == {0: (word, None)}
    assert dict(run_tasks(find_spec, ["late"], scheduler=scheduler)) == {0: None}


def test_no_library_gets_a_neighbour(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    load(tmp_path, "a lock")(0)
    assert import_module("colorsys").rgb_to_hls
    assert import_module("random").Random


def test_a_file_may_have_the_name_of_a_library_that_it_uses(tmp_path):
    (tmp_path / "json").mkdir()
    (tmp_path / "random.py").write_text("import json, random; found = json.dumps, random.Random")
    assert run_file(str(tmp_path / "random.py")).found


@pytest.mark.parametrize(
    "code",
    [
        "import statistics",
        "def rule():\n    from statistics import mean",
        "import between",
        "import importlib; importlib.import_module('statistics')",
    ],
)
def test_a_neighbour_that_a_library_would_hide_is_refused(code, tmp_path):
    (tmp_path / "statistics.py").write_text("mean = max")
    (tmp_path / "between.py").write_text("import statistics")
    (tmp_path / "rule.py").write_text(code)
    with pytest.raises(InputError, match=r"statistics\.py; rename"):
        run_file(str(tmp_path / "rule.py"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["random", "select", "rule"])
def test_no_name_of_a_file_and_no_print_changes_the_result(name, tmp_path):
    for other in "random", "select", "rule":
        (tmp_path / f"{other}.py").write_text("raise SystemExit('nothing may import this')")
    (tmp_path / f"{name}.py").write_text(
        "import os\nprint('loading')\n"
        "def rule(history, n):\n    os.write(1, b'.')\n    return history[-1][0] > 0.5"
    )
    words = f"simulate {name}.py:rule --attack none -n 4 --trials 2000 --seed 1 --json --workers"
    here, away = (finished(command(words, count), cwd=tmp_path) for count in (0, 2))
    assert json.loads(here.stdout) == json.loads(away.stdout)
    assert away.stderr.replace(".", "") == "loading\n"
