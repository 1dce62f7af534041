import json
import subprocess
import sys
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import naive
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.game import InputError
from byzsec.solvers import solve, verify


@cache
def saved(game, exact):
    with TemporaryDirectory() as folder:
        solve(game, method="sequence-form", exact=exact, output=Path(folder, "s.json"))
        return Path(folder, "s.json").read_text()


def verdict_on(document):
    with TemporaryDirectory() as folder:
        Path(folder, "s.json").write_text(json.dumps(document))
        return verify(Path(folder, "s.json"))


def claim_holds(document):
    """The definition of a certificate, by plain enumeration."""
    try:
        game = FiniteGame(**document["game"])
    except InputError:
        return False
    stops = {}
    for row in document["algorithm"]:
        sequences = product(*(range(1, k + 2) for k in range(len(row["slots"]))))
        for ranks, stop in zip(sequences, row["stop"], strict=True):
            stops[tuple(zip(row["slots"], ranks, strict=True))] = Fraction(stop)
    inputs = list(naive.pure_inputs(game))
    occurring = {
        naive.history_of(arrivals[:length])
        for reds in inputs
        for _, arrivals, _ in naive.outcomes(game, reds)
        for length in range(1, game.n)
    }
    weighted = [
        (tuple((red["slot"], red["rank"]) for red in entry["reds"]), Fraction(entry["weight"]))
        for entry in document["adversary"]["inputs"]
    ]
    if not all(0 <= stops.get(history, -1) <= 1 for history in occurring):
        return False
    if any(reds not in inputs or weight < 0 for reds, weight in weighted):
        return False
    if not any(weight for _, weight in weighted):
        return False
    guarantee = naive.worst_case(game, lambda h: 1 if len(h) == game.n else stops[h])
    ceiling = naive.best_response(game, weighted)
    lower, value, upper = (Fraction(document[key]) for key in ("lower", "value", "upper"))
    exact_holds = document["exact"] is None or guarantee == Fraction(document["exact"]) == ceiling
    return lower <= value <= upper and lower <= guarantee and ceiling <= upper and exact_holds


CHANGES = st.sampled_from([-2, -0.3, -1e-3, -1e-15, 1e-17, 1e-15, 1e-3, 0.3, 2])


def corrupt(document, draw):
    kind = draw(st.sampled_from(["number", "stop", "stop", "weight", "weight", "red", "game"]))
    inputs = document["adversary"]["inputs"]

    def changed(number):
        new = Fraction(number) + Fraction(draw(CHANGES))
        return str(new) if isinstance(number, str) else float(new)

    if kind == "number":
        keys = [key for key in ("lower", "value", "upper", "exact") if document[key] is not None]
        key = draw(st.sampled_from(keys))
        document[key] = changed(document[key])
    elif kind == "stop" and document["algorithm"]:
        row = draw(st.sampled_from(document["algorithm"]))["stop"]
        place = draw(st.integers(0, len(row) - 1))
        row[place] = draw(st.sampled_from([0, 1, 0.5, changed(row[place])]))
    elif kind == "weight":
        entry = draw(st.sampled_from(inputs))
        entry["weight"] = changed(entry["weight"])
    elif kind == "red" and (reds := draw(st.sampled_from(inputs))["reds"]):
        draw(st.sampled_from(reds))[draw(st.sampled_from(["slot", "rank"]))] += draw(
            st.integers(-1, 1)
        )
    elif kind == "game":
        game = document["game"]
        options = {"ties": ["lose", "random"], "target": [1, 2], "reds": [[0], [1], [0, 1], [0, 2]]}
        options |= {key: [game[key] - 1, game[key] + 1] for key in ("n", "slots")}
        key = draw(st.sampled_from(sorted(options)))
        game[key] = draw(st.sampled_from(options[key]))


@pytest.mark.slow
@settings(max_examples=250)
@given(small_games(sizes=(2, 3, 3, 3)), st.booleans(), st.data())
def test_a_corrupted_file_is_rejected_exactly_when_its_claim_is_false(game, exact, data):
    document = json.loads(saved(game, exact))
    if data.draw(st.booleans()):  # With room in the bounds, some changes leave the claim true.
        document |= {"lower": document["lower"] - 0.01, "upper": document["upper"] + 0.01}
    corrupt(document, data.draw)
    assert verdict_on(document).valid == claim_holds(document)


@given(small_games(), st.booleans())
def test_the_verifiers_bounds_equal_enumeration(game, exact):
    solution = solve(game, method="sequence-form", exact=exact)
    verdict = verdict_on(json.loads(saved(game, exact)))
    adversary = [(each.reds, weight) for each, weight in solution.adversary]
    assert verdict.valid
    assert verdict.lower == naive.worst_case(game, solution.algorithm)
    assert verdict.upper == naive.best_response(game, adversary)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda d: d.update(lower=0.3, value=0.3, upper=0.3), 'on the input "'),
        (lambda d: d.update(lower=0.2, value=0.2, upper=0.2), "stopping at the history (slot"),
        (lambda d: d.update(exact="34/116"), 'less than "exact"'),
        (lambda d: d.update(value=0.5), '"value" is 0.5, outside'),
        (lambda d: d.update(value=float("nan")), "not a number"),
        (lambda d: d["algorithm"][1].update(stop=[1.5]), "history (slot 1, rank 1)"),
        (lambda d: d["algorithm"].pop(2), "no complete row for the history (slot 2, rank 1)"),
        (lambda d: d["algorithm"].append(d["algorithm"][0]), "two rows for the slots [0]"),
        (lambda d: d["game"].update(n=9), "no complete row"),
        (lambda d: d["game"].update(slots=10**12), "no complete row"),
        (lambda d: d["adversary"]["inputs"][0].update(weight=-1), "input 1: its weight is neg"),
    ],
)
def test_a_fault_is_named_and_exits_with_one(change, named, byzsec, tmp_path):
    document = json.loads(saved(FiniteGame(3, 4), True))
    change(document)
    (tmp_path / "s.json").write_text(json.dumps(document))
    outcome = byzsec("verify", tmp_path / "s.json")
    assert outcome.status == 1
    assert named in outcome.out


def test_verify_loads_no_solver_and_builds_no_payoff(tmp_path):
    (tmp_path / "s.json").write_text(saved(FiniteGame(3, 4), True))
    code = """
import sys
from byzsec.cli.app import run
from byzsec.discretize.payoff import Payoff
from byzsec.discretize.tree import HistoryTree
Payoff.__init__ = HistoryTree.__init__ = None
assert run(["verify", "s.json", "--json"]) == 0
assert not {"highspy", "scipy.optimize", "cvxpy", "flint", "numba"} & set(sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True
    )
    assert json.loads(done.stdout)["exact"] == "33/116"
