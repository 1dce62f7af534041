"""Exit statuses, pipes, signals and consoles."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from processes import command, finished, posix_only, wait_until

from byzsec.cli import app
from byzsec.cli.app import COMMANDS, run
from byzsec.solvers import verify

SAMPLE = Path(__file__).parents[1] / "samples" / "solution-v1-exact.json"


class Failing(io.BytesIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, data):
        raise OSError(self.number, os.strerror(self.number))


@pytest.fixture
def false_claim(tmp_path):
    document = json.loads(SAMPLE.read_text()) | {"exact": None, "lower": 0.99, "upper": 0.99}
    (tmp_path / "false.json").write_text(json.dumps(document | {"value": 0.99}))
    return tmp_path / "false.json"


@posix_only
def test_a_reader_that_leaves_changes_no_status(false_claim):
    reading, writing = os.pipe()
    os.close(reading)
    endless = command("describe -n 9 --list inputs --limit 1000000000")
    for arguments, status in (command("verify", false_claim), 1), (endless, 0):
        done = finished(arguments, stdout=writing)
        assert (done.returncode, done.stderr) == (status, "")
    assert finished(command("solve -n x"), stderr=writing).returncode == 2
    os.close(writing)


@pytest.mark.parametrize("words", ["--help", "--version", "solve -h", "solve -n 2 --json", ""])
@pytest.mark.parametrize(("number", "status"), [(errno.EPIPE, 0), (errno.ENOSPC, 2)])
def test_every_kind_of_output_may_fail(words, number, status, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Failing(number), "utf-8"))
    assert run(words.split()) == status
    complaint = f"byzsec: cannot write to standard output: {os.strerror(number)}\n"
    assert capsys.readouterr().err == (complaint if status else "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        done = finished(command("--version"), stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("error", "status", "cause"),
    [
        (EOFError(), 70, "internal error"),
        (BrokenPipeError(errno.EPIPE, "a child's pipe"), 70, "a child's pipe"),
        (AssertionError(), 70, "AssertionError"),
        (SystemExit(1), 2, "sys.exit(1)"),
        (MemoryError(), 2, "out of memory"),
        (ImportError("x.so: failed to map segment from shared object"), 2, "out of memory"),
    ],
)
def test_only_a_failed_check_exits_1(error, status, cause, byzsec, monkeypatch):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("byzsec.solvers.verify", fail)
    outcome = byzsec("verify any.json")
    assert (outcome.status, outcome.err.count("\n")) == (status, 1)
    assert cause in outcome.err


def test_a_narrow_code_page_loses_no_result(tmp_path, monkeypatch):
    (tmp_path / "Łódź.csv").write_text("value,color\n1,green\n2,green\n")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert run(["simulate", "dynkin", "--instance", str(tmp_path / "Łódź.csv")]) == 0
    assert "\\u0141ód\\u017a.csv" in sys.stdout.buffer.getvalue().decode("cp1252")


@posix_only
def test_what_c_code_prints_stays_out_of_the_result(tmp_path):
    rule = "import ctypes; ctypes.CDLL(None).printf(b'stray'); rule = lambda *_: True"
    (tmp_path / "r.py").write_text(rule)
    (tmp_path / "random.py").write_text("raise SystemExit('not the one of Python')")
    done = finished(command("evaluate r.py:rule -n 2 --json"), cwd=tmp_path)
    assert "worst_case" in json.loads(done.stdout)
    assert done.stderr.partition("byzsec: this is the game")[0] == "stray"


def test_a_picture_needs_no_backend(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "not-installed")
    done = finished(command("show", SAMPLE, "--plot", tmp_path / "p.svg"))
    assert (done.returncode, (tmp_path / "p.svg").exists()) == (0, True)


def test_deep_nesting_crashes_no_reader(tmp_path, monkeypatch):
    """A parser that is written in C may overflow the stack, or a buffer."""
    monkeypatch.setenv("PYTHONMALLOC", "debug")
    script = """
from contextlib import suppress
from pathlib import Path
from byzsec.files.document import Document, InputError
for depth, shift in [(10**6, 0), *((120, shift) for shift in range(0, 1100, 7))]:
    nested = '[{"a":' * depth + "1" + "}]" * depth
    Path("deep.json").write_text(f'["{"x" * shift}",{nested}]')
    with suppress(InputError):
        Document("deep.json").fields
"""
    assert finished([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


def terminated(arguments, environment, is_ready):
    """The status, the messages and the children of a job that gets SIGTERM twice over."""
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with psutil.Popen(arguments, env=environment, **streams) as job:
        try:
            wait_until(is_ready)
            children = job.children(recursive=True)
            job.terminate()
            job.terminate()
            messages = job.communicate(timeout=60)[1].decode()
            return job.returncode, messages, children
        finally:
            if job.poll() is None:
                job.kill()


@posix_only
def test_sigterm_saves_the_solution(hold, tmp_path):
    file = tmp_path / "s.json"
    solving = command("solve -n 4 --slots 8 --method sequence-form -o", file)
    assert terminated(solving, *hold("highspy.Highs.run"))[0] == 143
    assert json.loads(file.read_text())["status"] == "interrupted"
    assert verify(file).valid


@posix_only
@pytest.mark.parametrize("in_python", [False, True])
def test_sigterm_leaves_no_part_of_an_export(in_python, hold, tmp_path):
    environment, is_held = hold("os.fsync")

    def is_writing():
        return is_held() and any(entry.stat().st_size for entry in os.scandir(tmp_path))

    script = "import sys; from byzsec.discretize import *; export(FiniteGame(3, 4), sys.argv[1])"
    file = tmp_path / "g.efg"
    job = (
        [sys.executable, "-c", script, file]
        if in_python
        else command("export -n 3 --slots 4 -o", file)
    )
    expected = -signal.SIGTERM if in_python else 143
    assert terminated(job, environment, is_writing)[:2] == (expected, "")
    assert not list(tmp_path.iterdir())


@posix_only
def test_sigterm_ends_a_sweep_with_its_workers(hold, tmp_path):
    job = command("sweep -n 4 --slots 7,8 --method sequence-form --workers 2 -o", tmp_path)
    status, messages, children = terminated(job, *hold("highspy.Highs.run"))
    assert (status, messages, len(children)) == (143, "", 2)
    assert not any(child.is_running() for child in children)


def test_help_cuts_off_no_line(byzsec):
    listing = byzsec("--help").out.partition("What is the value?")[2]
    assert listing.index("solve") < listing.index("algorithm?") < listing.index("simplify")
    modules = Path(app.__file__).with_name("commands").glob("[a-z]*.py")
    assert sorted(COMMANDS) == sorted(path.stem for path in modules)
    assert "..." not in listing
    assert all(f"\n  {name} " in listing for name in COMMANDS)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("sw", "sweep"), ("export --min", "--minimize"), ("solve --ties r", "random")],
)
def test_the_shell_completes(typed, offered, byzsec, monkeypatch):
    monkeypatch.setenv("_BYZSEC_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"byzsec {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    outcome = byzsec("")
    assert (outcome.status, outcome.out.split()) == (0, [offered])
