import gc
import json
from dataclasses import dataclass

import pytest
from browser import context, opened  # noqa: F401
from hypothesis import HealthCheck, settings
from processes import holding

from byzsec.cli.app import run

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Or else every collection of garbage goes through all the imported libraries."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def hold(tmp_path_factory):
    """`processes.holding`, in a folder of its own."""
    return lambda function: holding(function, tmp_path_factory.mktemp("hold"))


@pytest.fixture
def too_long_to_check(monkeypatch):
    """Every bound that is read from a file stays as saved."""
    monkeypatch.setattr("byzsec.solvers.loading._QUICK_SECONDS", -1)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        """The message of a command that refused its input in one line and printed no result."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        return self.err


@pytest.fixture
def byzsec(capsys):
    """Run a command in this process: byzsec("solve -n 3 -o", path)."""

    def call(words, *more):
        status = run([*words.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return call
