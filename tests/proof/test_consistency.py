"""What an algorithm wins with no reds, against enumerations, and what a file may say of it."""

import json
from fractions import Fraction
from pathlib import Path

import naive
import naive_labelled_rule
import naive_thresholds
import pytest
import real_time
from hypothesis import given, settings
from hypothesis import strategies as st
from random_solutions import KINDS, random_solution, random_strategies

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.discretize.thresholds import StreamInput
from byzsec.files.strategy_types import type_of
from byzsec.solvers import load_solution, solve, verify
from byzsec.support.numerals import decimal_below

SAMPLES = Path(__file__).parents[1] / "samples"


def proved(strategy):
    return type_of(strategy).prove_consistency(strategy, to_claim=True)


@given(st.data(), st.integers(1, 4), st.sampled_from(["lose", "random"]), st.sampled_from(KINDS))
def test_a_table_on_a_grid(data, n, ties, kind):
    target = data.draw(st.integers(1, n))
    reds, slots = data.draw(st.integers(0, n - target)), data.draw(st.integers(1, 5))
    game = FiniteGame(n, slots, ties, [reds], target)
    strategy, _ = random_strategies(game, data.draw(st.integers(0, 99)), kind)
    assert 0 <= naive.win_probability(game, strategy, ()) - proved(strategy) < 1e-12


@pytest.mark.parametrize(("n", "target", "kind"), [(3, 2, "fractions"), (4, 1, "float32")])
def test_a_shifted_table_in_small_blocks(n, target, kind, monkeypatch):
    monkeypatch.setattr("byzsec.proof.consistency._ENTRIES_AT_ONCE", 50)
    knots = tuple(Fraction(each, 10) for each in (0, 5, 7, 10))
    strategy, _ = random_strategies(ContinuousGame(n, None, target), 1, kind, knots=(knots, knots))
    assert 0 < real_time.win_probability(strategy, []) - proved(strategy) < 1e-12


@settings(max_examples=10)
@given(naive_thresholds.mixtures())
def test_threshold_rules(mixture):
    short = naive_thresholds.mixture_wins(mixture, StreamInput(())) - proved(mixture)
    assert -1e-9 < short < 3e-4


def test_a_labelled_rule():
    saved = load_solution(SAMPLES / "solution-v3-few-reds-endless.json", check=False)
    mean, error = naive_labelled_rule.simulated(saved.algorithm, [], 150, 20_000, seed=1)
    assert saved.consistency == pytest.approx(mean, abs=4 * error)
    assert saved.consistency > saved.lower


@pytest.mark.parametrize("game", [FiniteGame(3, 4), ContinuousGame(3)], ids=str)
def test_a_files_word_is_checked_and_never_repeated(game, tmp_path, byzsec, too_long_to_check):
    path = tmp_path / "s.json"
    solve(game, gap=0.01, output=path)
    fields = json.loads(path.read_text())
    assert verify(path).valid
    path.write_text(json.dumps(fields | {"consistency": fields["consistency"] + 1e-9}))
    (fault,) = verify(path).faults
    assert 'less than "consistency"' in fault
    assert byzsec("show --json", path).json["consistency"] == pytest.approx(
        fields["consistency"], abs=1e-11
    )
    shown = decimal_below(fields["consistency"], 6)
    assert f"With no reds the algorithm wins at least {shown} (checked" in byzsec("show", path).out


def test_an_unchecked_guarantee_does_not_raise_it(tmp_path, too_long_to_check):
    true = random_solution(FiniteGame(3, 4), 1)
    true.save(path := tmp_path / "s.json")
    false = dict.fromkeys(["lower", "value", "upper"], 0.99)
    path.write_text(json.dumps(json.loads(path.read_text()) | false))
    assert load_solution(path).consistency == pytest.approx(true.consistency, abs=1e-11)


def test_with_no_reds_it_is_the_value_and_several_picks_have_none():
    assert solve(ContinuousGame(6, 0)).consistency == pytest.approx(31 / 45, abs=1e-12)
    several = solve(ContinuousGame(6, 0, picks=2))
    assert several.consistency is None
    assert "consistency" not in several.to_json()


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*-v[123]*")), ids=lambda path: path.name)
def test_an_old_file_gets_it(path):
    saved = load_solution(path, check=False)
    assert saved.lower - 1e-6 <= saved.consistency <= 1


def test_an_exact_figure_is_not_printed_under_the_guarantee():
    shown = str(solve(ContinuousGame(40), method="closed-form"))
    assert "in [0.050000, " in shown
    assert "wins at least 0.050000 " in shown
