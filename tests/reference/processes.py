"""byzsec in a process of its own, for what cannot be seen from inside one."""

import os
import subprocess
import sys
import time

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals and pipes")


def command(words, *more):
    return [sys.executable, "-m", "byzsec", *words.split(), *map(str, more)]


def finished(arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.run(arguments, timeout=120, **options)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


_HOLD = """
import pathlib, time, {module}

def hold(*arguments):
    pathlib.Path({mark!r}).touch()
    while True:
        time.sleep(1)

{function} = hold
"""


def holding(function, folder):
    """An environment in which a job cannot end, as this library function never returns.

    It holds in workers too. Also gives the test of whether a job has come that far.
    """
    mark, module = folder / "held", function.partition(".")[0]
    code = _HOLD.format(module=module, function=function, mark=str(mark))
    (folder / "sitecustomize.py").write_text(code)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return os.environ | {"PYTHONPATH": path}, mark.exists
