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
        ("-n 20", ["-n 20 --reds 3 --continuous", "-n 8 --continuous"]),
        ("-n inf --reds 4", ["-n inf --reds 3 --continuous", "-n 8 --reds 4 --continuous"]),
        (
            "-n 20 --target 6",
            ["-n 20 --reds 0 --target 6 --continuous", "-n 8 --target 6 --continuous"],
        ),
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
        ("-n 200001 --target 200000", []),
        ("-n 6 --picks 2", ["-n 6 --picks 2 --continuous"]),
        ("-n 200000 --reds 0 --picks 2", ["-n 200000 --reds 0 --picks 2 --continuous"]),
        ("-n 3 --slots 2 --picks 2 --method normal-form", ["-n 3 --picks 2 --slots 2 --ties lose"]),
        ("-n 5 --picks 2 --continuous --method few-reds", ["-n 5 --picks 2 --continuous"]),
        ("-n 20 --picks 15", ["-n 20 --reds 0 --picks 15 --continuous"]),
        (
            "-n inf --reds 0 --picks 500",
            ["-n 39920 --reds 0 --picks 500 --continuous", "-n inf --reds 0 --continuous"],
        ),
    ],
)
def test_the_commands_in_a_refusal(byzsec, words, advice):
    assert re.findall("`solve ([^`]*)`", byzsec(f"solve {words}").refusal) == advice
    for each in advice:
        assert byzsec(f"solve {each}").status == 130


@pytest.mark.parametrize("words", ["-n inf", "-n 20", "-n 20 --continuous --method few-reds"])
def test_reds_and_several_picks_past_the_tables_get_the_limit(byzsec, words):
    refusal, n = byzsec(f"solve {words} --reds 1 --picks 2").refusal, words.split()[1]
    assert "with reds, several picks need tables over histories, which suit n up to 8" in refusal
    advice = re.findall("`solve ([^`]*)` ([^;\n]*)", refusal)
    assert [command for command, _ in advice] == [
        f"-n {n} --reds 0 --picks 2 --continuous",
        "-n 8 --reds 1 --picks 2 --continuous",
        f"-n {n} --reds 1 --continuous",
    ]
    assert advice[-1][1] == "would fit, but has one pick"
    for command, _ in advice:
        assert byzsec(f"solve {command}").status == 130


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
        ("describe -n inf", "only solve, compare and sweep"),
        ("simulate dynkin -n ∞", "only solve, compare and sweep"),
    ],
)
def test_an_endless_stream_is_refused_where_it_has_no_meaning(byzsec, words, cause):
    assert cause in byzsec(words).refusal
