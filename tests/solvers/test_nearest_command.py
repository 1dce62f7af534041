"""A refusal names commands that are accepted, and that answer the same question if any does."""

import re

import pytest

from byzsec.solvers.job import Request
from byzsec.solvers.methods import jobs_for


class Accepted(KeyboardInterrupt):
    """It ends a command where the work would start."""


@pytest.fixture(autouse=True)
def no_work(monkeypatch):
    def solve(game, *, method, cells, **_):
        jobs_for(Request(game, method, cells=cells))
        raise Accepted

    monkeypatch.setattr("byzsec.support.machine.memory_limit", lambda: 8 * 10**9)
    monkeypatch.setattr("byzsec.solvers.solve", solve)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("-n 20 --reds 1", ["-n 20 --reds 1 --continuous"]),
        ("-n 9 --reds 0,1 --target 1", ["-n 9 --reds 1 --target 1 --continuous"]),
        ("-n 20", ["-n 20 --continuous"]),
        ("-n 20 --target 6", ["-n 20 --target 6 --continuous"]),
        ("-n 20 --reds 1 --picks 2", ["-n 20 --reds 1 --picks 2 --continuous"]),
        ("-n inf --reds 9 --method shifted-grid", ["-n inf --reds 9 --continuous"]),
        ("-n 6", ["-n 6 --continuous"]),
        ("-n 200000 --reds 0", ["-n 200000 --reds 0 --continuous"]),
        (
            "-n 50 --reds 0 --continuous --cells 2",
            ["-n 50 --reds 0 --continuous"],
        ),
        (
            "-n 50 --reds 0 --slots 9 --method large-game",
            ["-n 50 --reds 0 --slots 9 --ties lose"],
        ),
        ("-n 200001 --target 200000", ["-n 200001 --target 200000 --continuous"]),
        ("-n 6 --picks 2", ["-n 6 --picks 2 --continuous"]),
        ("-n 200000 --reds 0 --picks 2", ["-n 200000 --reds 0 --picks 2 --continuous"]),
        ("-n 3 --slots 2 --picks 2 --method normal-form", ["-n 3 --picks 2 --slots 2 --ties lose"]),
        ("-n 5 --picks 2 --continuous --method few-reds", ["-n 5 --picks 2 --continuous"]),
        ("-n 20 --picks 15", ["-n 20 --picks 15 --continuous"]),
    ],
)
def test_the_commands_in_a_refusal(byzsec, words, advice):
    assert re.findall("`solve ([^`]*)`", byzsec(f"solve {words}").refusal) == advice
    for each in advice:
        assert byzsec(f"solve {each}").status == 130


@pytest.mark.parametrize(("game", "ties"), [("-n 4 --slots 9999", "lose"), ("-n 6", "random")])
def test_no_grid_is_suggested_that_is_mostly_collisions(byzsec, game, ties):
    slots, is_random = re.search(
        r"; (\d+) slots( and random ties)? would fit", byzsec(f"solve {game}").refusal
    ).groups()
    assert bool(is_random) == (ties == "random")
    assert byzsec(f"solve {game} --slots {slots} --ties {ties}").status == 130


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve -n inf", "needs a number of reds"),
        ("sweep -n 3,inf -o unused", "needs a number of reds"),
        ("compare -n inf --reds 1 --slots 4", "no --slots"),
        ("describe -n inf", "only solve, compare, sweep and tradeoff"),
        ("simulate dynkin -n ∞", "only solve, compare, sweep and tradeoff"),
    ],
)
def test_an_endless_stream_is_refused_where_it_has_no_meaning(byzsec, words, cause):
    assert cause in byzsec(words).refusal
