"""A refusal names commands that are accepted, and that answer the same question if any does."""

import re

import pytest

from byzsec.solvers import kinds
from byzsec.solvers.solution import SolveOptions


class Accepted(KeyboardInterrupt):
    """It ends a command where the work would start."""


@pytest.fixture(autouse=True)
def no_work(monkeypatch):
    def solve(game, *, method, cells, **_):
        kinds.job_for(game, SolveOptions(method, cells=cells))
        raise Accepted

    monkeypatch.setattr("byzsec.support.machine.memory_limit", lambda: 8 * 10**9)
    monkeypatch.setattr("byzsec.solvers.solve", solve)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("-n 20 --reds 1", ["-n 20 --reds 1 --continuous"]),
        ("-n 9 --reds 0,1 --target 1", ["-n 9 --reds 1 --target 1 --continuous --method few-reds"]),
        ("-n 20", ["-n 20 --reds 3 --continuous", "-n 8 --continuous"]),
        ("-n inf --reds 4", ["-n inf --reds 3 --continuous", "-n 8 --reds 4 --continuous"]),
        (
            "-n 20 --target 6",
            ["-n 20 --reds 0 --target 6 --continuous", "-n 8 --target 6 --continuous"],
        ),
        ("-n 6", ["-n 6 --continuous"]),
        ("-n 200000 --reds 0", ["-n 100000 --reds 0 --continuous"]),
        (
            "-n 50 --reds 0 --continuous --cells 2",
            ["-n 50 --reds 0 --continuous --method few-reds"],
        ),
        (
            "-n 50 --reds 0 --slots 9 --method large-game",
            ["-n 50 --reds 0 --slots 9 --ties lose --method few-reds"],
        ),
        ("-n 200001 --target 200000", []),
    ],
)
def test_the_commands_in_a_refusal(byzsec, words, advice):
    assert re.findall("`solve ([^`]*)`", byzsec(f"solve {words}").refusal) == advice
    for each in advice:
        assert byzsec(f"solve {each}").status == 130


@pytest.mark.parametrize(("game", "ties"), [("-n 4 --slots 9999", "lose"), ("-n 6", "random")])
def test_no_grid_is_suggested_that_is_mostly_collisions(byzsec, game, ties):
    grid = re.search("; ([^;]*) would fit too", byzsec(f"solve {game}").refusal)[1]
    assert ("--ties random" in grid) == (ties == "random")
    assert byzsec(f"solve {game} {grid}").status == 130


def test_slow_tables_point_to_the_cutoffs(byzsec):
    for game, is_slow in ("-n 8 --continuous", True), ("-n 5 --slots 50", True), ("-n 3", False):
        assert ("--method few-reds" in byzsec(f"solve {game} --reds 0").err) == is_slow
    assert byzsec("solve -n 8 --continuous --reds 0 --method few-reds").err == ""


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve -n inf", "needs a number of reds"),
        ("sweep -n 3,inf -o unused", "needs a number of reds"),
        ("compare -n inf --reds 1 --slots 4", "no --slots"),
        ("describe -n inf", "only solve, compare and sweep"),
        ("simulate dynkin -n ∞", "only solve, compare and sweep"),
    ],
)
def test_an_endless_stream_is_refused_where_it_has_no_meaning(byzsec, words, cause):
    assert cause in byzsec(words).refusal
