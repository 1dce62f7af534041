"""What is asked of a user's rule, wherever one is taken."""

import pickle
import random
import threading
from fractions import Fraction
from functools import cache, partial, wraps
from itertools import count
from pathlib import Path
from types import ModuleType

import naive
import numpy as np
import pytest
from small_games import on_slots

from byzsec.algorithms import as_algorithm
from byzsec.analysis import Attack, attack, evaluate, simulate
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.discretize.history_rule import CheckedRule
from byzsec.game import InputError, play
from byzsec.solvers import solve

GRID = FiniteGame(3, 6)
STREAM = [(0.1, 5), (0.2, 4), (0.25, 3), (0.4, 2), (0.6, 7), (0.9, 8)]
HELPERS = ModuleType("helpers")
HELPERS.generator = np.random.default_rng(3)
USES = {
    "grid": lambda rule: evaluate(rule, GRID),
    "continuous": lambda rule: evaluate(rule, ContinuousGame(3), trials=500),
    "simulate": lambda rule: simulate(rule, Attack("none", 4), 50, seed=1),
    "attack": lambda rule: attack(rule, 4, search_trials=100, seed=1),
    "play": lambda rule: play(as_algorithm(rule), STREAM, seed=1),
}


def plain(history, n, cutoff=0.45):
    time, rank = history[-1]
    return len(history) == n or (rank == 1 and time > cutoff)


def tossing(draw):
    """The coin never comes up."""
    return lambda history, n: draw() < 1e-300 or plain(history, n)


def lazy_generator():
    made = {}
    return tossing(lambda: made.setdefault(0, random.Random(1)).random())


def remembering():
    memory = {}

    def rule(history, n):
        if len(history) == 1:
            memory["first"] = memory["last"] = history[0][0]
        gap, memory["last"] = history[-1][0] - memory["last"], history[-1][0]
        return gap > 0.15

    return rule


def tiring():
    calls = count()
    return lambda history, n: next(calls) > 3 and 0.01


def fresh_coins():
    return lambda history, n: random.SystemRandom().random() / 2


FAULTY = {
    "global": (lambda: tossing(random.random), "draws a random"),
    "numpy": (lambda: tossing(lambda: np.random.rand()), "draws a random"),
    "seeded": (lambda: tossing(random.Random(0).random), "draws a random"),
    "generator": (lambda: tossing(np.random.default_rng(0).random), "draws a random"),
    "legacy": (lambda: tossing(np.random.RandomState(0).rand), "draws a random"),
    "neighbour": (lambda: tossing(lambda: HELPERS.generator.random()), "draws a random"),
    "lazy": (lazy_generator, "draws a random"),
    "fresh": (fresh_coins, "answered both"),
    "order": (remembering, "answered both"),
    "calls": (tiring, "answered both"),
    "third": (lambda: lambda history, n, slots: 0, r"rule\(history, n\).*'slots'.*slot / slots"),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("fault", FAULTY)
def test_what_is_no_function_of_the_history_is_refused_in_one_line(fault, use):
    make, cause = FAULTY[fault]
    with pytest.raises(InputError, match=rf"\A.*{cause}.*\Z"):
        USES[use](make())


def test_an_exact_value_notices_a_coin_or_a_change_at_any_one_history():
    spot, calls = ((1 / 6, 1), (2 / 6, 2), (5 / 6, 3)), count()
    with pytest.raises(InputError, match="draws a random"):
        evaluate(lambda history, n: history == spot and random.random() < 0, GRID)
    with pytest.raises(InputError, match="answered both 1 and 0"):
        evaluate(lambda history, n: history == spot and not next(calls), GRID)


def test_defaults_decorators_caches_and_arrays_leave_a_rule_as_it_is():
    calls, unused, solved = count(), random.Random(0), solve(GRID)

    def needs_three(history, n, cutoff):
        return plain(history, n, cutoff)

    rules = [
        plain,
        cache(plain),
        partial(needs_three, cutoff=0.45),
        wraps(needs_three)(lambda *given: needs_three(*given, 0.45)),
        lambda history, n: (next(calls), unused) and plain(history, n),
        lambda history, n: np.where(plain(history, n), 1.0, 0.0),
        lambda history, n: np.array([[plain(history, n)]]),
    ]
    truth = naive.worst_case(GRID, on_slots(plain, GRID))
    assert truth > Fraction(1, 5)
    for rule in rules:
        assert evaluate(rule, solved).worst_case.value == truth
        assert USES["play"](rule) == [5]
    with pytest.raises(InputError, match=r"\A.*no probability.*\Z"):
        evaluate(lambda history, n: np.zeros((2, 2)), solved)


def test_a_draw_by_another_thread_is_not_the_rules():
    calls = count()

    def interrupted(history, n):
        if next(calls) == 0:
            other = threading.Thread(target=random.random)
            other.start()
            other.join()
        return plain(history, n)

    assert USES["play"](interrupted) == [5]


def coin(history, n):
    return len(history) > 1 and random.random() < 1e-300


def test_a_copy_on_a_worker_watches_the_generators_there():
    rule = CheckedRule(coin)
    for _ in range(5):
        rule.chance(3, ((0.5, 1),))
    with pytest.raises(InputError, match="draws a random"):
        pickle.loads(pickle.dumps(rule)).chance(3, ((0.5, 1), (0.6, 1)))


@pytest.mark.parametrize(
    "words",
    [
        "evaluate {} -n 3 --slots 4",
        "evaluate {} -n 3 --continuous",
        "simulate {} --attack none -n 3",
        "attack {} -n 3",
        "play {} bids.csv",
    ],
)
def test_every_command_refuses_such_a_file(words, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bids.csv").write_text("time,value\n0.2,1\n0.4,2\n")
    Path("r.py").write_text(
        "from random import Random\nluck = Random(1)\n"
        "def coin(history, n): return luck.random() < 1e-9\n"
        "def slotted(history, n, slots): return True\n"
    )
    assert "draws a random number" in byzsec(words.format("r.py:coin")).refusal
    assert "called as rule(history, n)" in byzsec(words.format("r.py:slotted")).refusal
