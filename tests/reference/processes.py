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
