"""Whatever is called proved is proved, for the game that is named."""

import decimal
import json
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_solutions import random_solution

from byzsec.algorithms.ordinal.dynkin import optimal_passes
from byzsec.analysis import Quantity, Score, TradeoffPoint, simulate
from byzsec.analysis.simulation.estimates import Interval
from byzsec.discretize import ContinuousGame, FiniteGame, Knots, ShortRule, export
from byzsec.discretize.short_rules import MEMORIES, cases
from byzsec.discretize.thresholds import ThresholdRule
from byzsec.files.strategy_types import proved_anew
from byzsec.game import InputError
from byzsec.solvers import BestResponse, Certificate, Verdict, load_solution, solve, verify
from byzsec.support.numerals import decimal_above, decimal_below

SAMPLES = Path(__file__).parents[1] / "samples"
FINITE, CONTINUOUS = SAMPLES / "solution-v1-exact.json", SAMPLES / "solution-v2-continuous.json"


def edited(source, folder, edit):
    content = json.loads(source.read_text())
    edit(content)
    (folder / "edited.json").write_text(json.dumps(content))
    return folder / "edited.json"


@cache
def with_short_rule(game, remember):
    """A solution whose algorithm is an arbitrary short rule, with the bounds that it proves."""
    random, is_finite = np.random.default_rng(1), isinstance(game, FiniteGame)
    knots = tuple(map(decimal.Decimal, (0, 2, game.slots) if is_finite else (0, "0.35", 1)))
    curves = tuple(
        tuple(decimal.Decimal(f"0.{d}") for d in random.integers(1, 10, 3 - (case.best_at or 0)))
        for case in cases(game.n, remember, 3)
    )
    rule = ShortRule(game, remember, knots, (curves[0][:1], *curves[1:]))
    solved = solve(game) if is_finite else solve(game, cells=1)
    table = rule.strategy()
    table._stated_rule = {"rule": rule.to_json()}
    return replace(
        solved, lower_certificate=proved_anew(Certificate(table, Fraction(0), "simplify"))
    )


@given(st.fractions(-2, 10**30), st.integers(0, 40), st.integers(1, 8))
def test_decimals_are_rounded_outward_in_any_context(number, places, digits):
    with decimal.localcontext(prec=digits, rounding=decimal.ROUND_UP):
        below, above = decimal_below(number, places), decimal_above(number, places)
    assert Fraction(below) <= number <= Fraction(above) <= Fraction(below) + Fraction(1, 10**places)
    assert len(below.partition(".")[2]) == places


@pytest.mark.slow
def test_nothing_printed_depends_on_the_callers_decimal_context(tmp_path, monkeypatch):
    solution, short = solve(FiniteGame(3)), with_short_rule(FiniteGame(3, 120), "nothing")
    false = edited(FINITE, tmp_path, lambda content: content.update(lower=0.29, value=0.29))

    def printed():
        export(FiniteGame(3, 3), tmp_path / "game.mps")
        with pytest.raises(InputError) as refusal:
            solve(FiniteGame(12))
        results = solution, replace(short), verify(false), simulate(solution, solution, 50, 1)
        results += Interval(2e9 / 3, 1e9 / 3, 1e10 / 3), optimal_passes.__wrapped__(10**9)
        return [*map(str, results), str(refusal.value), (tmp_path / "game.mps").read_text()]

    usual = printed()
    assert "[0.680132" in usual[0]
    strict = decimal.Context(2, decimal.ROUND_UP, -3, 3, traps=list(decimal.getcontext().traps))
    monkeypatch.setitem(decimal.DefaultContext.traps, decimal.Inexact, True)
    with decimal.localcontext(strict):
        assert printed() == usual


def test_a_result_with_a_very_long_fraction_has_a_repr():
    long = Fraction(1, 10**5000)
    results = [
        *(Verdict(long, long, ()), BestResponse(long, None), Score(long), Quantity.exact(long)),
        *(TradeoffPoint(long, long, None), Knots([0, long, 1]), ThresholdRule(long, 0, [0.5])),
    ]
    assert all("(5,001 digits)" in repr(result) for result in results)
    assert repr(Score(Fraction(1, 3))).startswith("Score(worst_case=Fraction(1, 3), against=None")


@pytest.mark.parametrize(
    ("source", "key", "value"),
    [
        *((FINITE, "continuous", value) for value in (True, 1, "yes")),
        *((CONTINUOUS, "slots", 27), (CONTINUOUS, "slots", 0), (CONTINUOUS, "ties", "lose")),
    ],
)
def test_a_header_that_names_two_games_is_refused(source, key, value, byzsec, tmp_path):
    path = edited(source, tmp_path, lambda content: content["game"].update({key: value}))
    for command in "verify", "show", "simulate dynkin --against":
        assert "names two games at once" in byzsec(command, path).refusal


@pytest.mark.parametrize("path", [FINITE, CONTINUOUS])
def test_a_verdict_names_its_game(path, byzsec):
    game = load_solution(path).game
    assert f"The game: {game}." in byzsec("verify", path).out
    assert byzsec("verify --json", path).json["game"] == game.to_json()


@pytest.mark.parametrize("remember", MEMORIES)
@pytest.mark.parametrize("game", [FiniteGame(4, 5), ContinuousGame(4)], ids=str)
def test_verify_checks_every_chance_of_a_printed_rule(game, remember, tmp_path):
    with_short_rule(game, remember).save(path := tmp_path / "rule.json")
    assert verify(path).valid
    for place, curve in enumerate(json.loads(path.read_text())["rule"]["curves"]):
        # On this grid, a best arrival in the last slot comes too late for any history.
        if curve.get("best_at") != 5:
            path_of = edited(path, tmp_path, lambda c, k=place: nudge(c["rule"]["curves"][k]))
            assert "is not the table" in "".join(verify(path_of).faults)
            assert load_solution(path_of).rule is None


def nudge(curve):
    curve["chances"][0] = round(curve["chances"][0] + 0.001, 3)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda c: c.update(loss=c["loss"] - 1e-6), '"loss" is'),
        (lambda c: c.update(loss=0), '"loss" is 0'),
        (lambda c: c.update(numbers=3), '"numbers" is 3'),
        (lambda c: c["rule"].update(knots=[0, 0.36, 1]), "no short rule"),
        (lambda c: c["rule"].update(remember="time"), "no short rule"),
        (lambda c: c["rule"]["curves"].pop(), "no short rule"),
        (
            lambda c: c["rule"]["curves"].insert(0, c["rule"]["curves"][0] | {"chances": [1]}),
            "no short",
        ),
        (lambda c: c["rule"]["curves"].append(c["rule"]["curves"][0] | {"arrival": 4}), "no short"),
        (lambda c: c.update(rule="take the first"), "no short rule"),
    ],
)
def test_verify_rejects_what_else_is_false_of_a_rule(edit, fault, tmp_path):
    with_short_rule(ContinuousGame(4), "nothing").save(tmp_path / "rule.json")
    assert fault in "".join(verify(edited(tmp_path / "rule.json", tmp_path, edit)).faults)


def test_every_form_of_show_tells_of_a_false_rule(byzsec, tmp_path):
    with_short_rule(ContinuousGame(4), "nothing").save(tmp_path / "rule.json")
    path = edited(tmp_path / "rule.json", tmp_path, lambda c: nudge(c["rule"]["curves"][0]))
    assert "does not match" in byzsec("show --format latex", path).out
    assert "does not match" in byzsec("show --format csv", path).err
    assert "does not match" in byzsec("show --json", path).err


def test_simplify_proves_the_upper_bound_anew(byzsec, tmp_path, monkeypatch):
    """This bound is above every short rule, and under what the file's adversary proves."""
    path = edited(CONTINUOUS, tmp_path, lambda c: c.update(upper=c["upper"] - 1e-4))
    monkeypatch.setattr("byzsec.solvers.loading._QUICK_SECONDS", 0)
    assert "upper bound is false" in byzsec("simplify --knots 2", path).refusal


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("game", "knots"), [(FiniteGame(3, 5), ()), (ContinuousGame(3), (0, 1))], ids=str
)
@pytest.mark.parametrize("seed", range(3))
def test_weights_of_any_sum_stay_valid_when_saved_again(game, knots, kind, seed, tmp_path):
    solution = random_solution(game, seed, knots=(knots, knots))
    vars(solution.adversary)["table"] = (3 * solution.adversary.table).astype(kind)
    above = proved_anew(solution.upper_certificate)
    replace(solution, upper_certificate=above).save(tmp_path / "a.npz")
    loaded, first = load_solution(tmp_path / "a.npz"), verify(tmp_path / "a.npz")
    assert first.valid
    assert "The adversary" in str(loaded)
    for name in "b.npz", "b.json":
        loaded.save(tmp_path / name)
        assert verify(tmp_path / name) == first


def test_weights_are_shown_as_shares(byzsec, tmp_path):
    def triple(content):
        for entry in content["adversary"]["inputs"]:
            entry["weight"] = str(3 * Fraction(entry["weight"]))

    for words in "show", "show --as adversary", "show --as adversary --top 2":
        assert byzsec(words, edited(FINITE, tmp_path, triple)).out == byzsec(words, FINITE).out


def test_bounds_that_are_no_floats_are_loaded_outward(tmp_path):
    def as_fractions(content):
        content.update(dict.fromkeys(("lower", "value", "upper"), content["exact"]))

    loaded = load_solution(edited(FINITE, tmp_path, as_fractions))
    assert loaded.lower < loaded.exact < loaded.upper
