"""The frontier on the shifted grid, against integration over real times and against the grid."""

import json
import re
from fractions import Fraction
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
import real_time
from hypothesis import given, settings
from hypothesis import strategies as st
from random_solutions import random_strategies

from byzsec.analysis import plot_tradeoff, tradeoff
from byzsec.discretize import ContinuousGame, FiniteGame, Knots, ShiftedAdversary
from byzsec.discretize.continuous.below import Below
from byzsec.files.tables import layout_of
from byzsec.proof.continuous_reference import wins_below
from byzsec.solvers import load_solution, solve, verify
from byzsec.support.errors import InputWarning

THIRDS = tuple(map(Fraction, (0, "2/3", 1)))


@pytest.fixture(scope="module")
def three():
    return tradeoff(ContinuousGame(3), 5, gap=2e-3)


@pytest.fixture(scope="module")
def four():
    return tradeoff(ContinuousGame(4), 3, gap=0.03)


def is_beaten(point, robustness, consistency):
    return min(robustness - point.robustness, consistency - point.consistency) > point.gap


def test_the_ends_meet_the_classical_value_and_the_games(three, four):
    for frontier, gap, classical in (three, 2e-3, 5 / 6), (four, 0.03, 0.75):
        first, *_, last = points = frontier.points
        assert 0 <= classical - first.consistency <= first.gap < 1e-9
        whole = solve(frontier.game, gap=gap / 2)
        assert whole.lower - gap <= last.robustness <= whole.upper
        assert whole.lower <= last.solution.upper <= last.robustness + gap
        assert all(a.robustness < b.robustness for a, b in pairwise(points))
        assert all(a.consistency > b.consistency for a, b in pairwise(points))
        assert max(point.gap for point in points) <= gap + 1e-6
    assert (len(three.points), len(four.points)) == (5, 3)


def test_both_figures_hold_on_real_times(three, four):
    for point in (*three.points, four.points[1]):
        no_reds = real_time.win_probability(point.strategy, [])
        assert 0 <= no_reds - point.consistency < 1e-9
    for point in three.points:
        inputs = ([(time, rank)] for time in (0, 0.3, 0.55, 0.8, 1) for rank in (1, 3))
        worst = min(real_time.win_probability(point.strategy, reds) for reds in inputs)
        assert -1e-12 <= worst - point.robustness < 0.01


def test_an_adversary_contains_its_floor_and_holds_a_best_response(three):
    point = three.points[2]
    adversary = point.solution.adversary
    times = (np.arange(2000) + 0.5) / 2000
    densities = np.array([adversary.density(time) for time in times[:, None]])
    mass = densities.mean(axis=0).sum() + adversary.density(np.ones(1)).sum()
    assert 0.7 < adversary.floor == pytest.approx(densities[:, -1].min() / mass, abs=1e-5)
    mixed = adversary.floor * point.consistency + (1 - adversary.floor) * point.robustness
    assert mixed - 2e-3 < real_time.best_response(adversary, 16) < mixed + point.gap + 2e-4


def test_no_strategy_of_a_grid_beats_a_point(three):
    """With `lose` ties they win at least as much on real times. `random` ties come near."""
    rivals = tradeoff(FiniteGame(3, 30), 4).points + three.points
    assert not any(is_beaten(p, q.robustness, q.consistency) for p in three.points for q in rivals)
    xs, ys = zip(*((p.consistency, p.robustness) for p in three.points[::-1]), strict=True)
    assert np.interp(0.8, np.float64(xs), np.float64(ys)) == pytest.approx(0.68257, abs=0.01)
    assert any(is_beaten(point, 0.72, 0.81) for point in three.points)


@pytest.mark.parametrize(
    ("n", "slots", "consistency", "robustness"),
    [(3, 8, 0.8, 0.6825701458), (4, 4, 0.7, 0.5784582277)],
)
def test_the_saved_bounds_of_a_grid_meet_known_optima(n, slots, consistency, robustness):
    points = tradeoff(FiniteGame(n, slots, "random"), 12).points
    slacks = []
    for each in (point.solution for point in points):
        floor = each.adversary.floor
        slacks.append(each.upper - floor * consistency - (1 - floor) * robustness)
    assert -1e-9 < min(slacks) < 1e-3


@settings(max_examples=4)
@given(st.integers(0, 99), st.sampled_from([(3, 2), (3, 1)]))
def test_uniform_places_are_no_reds(seed, sizes):
    game = ContinuousGame(sizes[0], None, sizes[1])
    strategy, _ = random_strategies(game, seed, knots=(THIRDS, THIRDS))
    law = Below(game, strategy.knots)
    block = law.inputs().blocks[0]
    wins = np.array([float(win) for win, *_ in wins_below(layout_of(strategy), strategy.stops)])
    mixed = law.uniform_places() @ wins.reshape(block.shape)[:, block.worst_orders].mean(axis=1)
    assert mixed == pytest.approx(real_time.win_probability(strategy, []), abs=1e-12)


def test_a_floor_needs_every_order_of_the_worst_at_every_time():
    game, orders = ContinuousGame(4), list(permutations(range(1, 5), 2))
    flat = ShiftedAdversary(game, Knots(THIRDS), np.ones((10, 12)))
    table = np.outer((flat.slots < 3).all(axis=1), [min(each) > 2 for each in orders]) * 3.0
    assert ShiftedAdversary(game, flat.knots, table).floor == 1
    table[-1, 0] = 1  # Both reds at time 1.
    assert ShiftedAdversary(game, flat.knots, table).floor == Fraction(3, 4)
    table[1, orders.index((4, 3))] = 0
    assert ShiftedAdversary(game, flat.knots, table).floor == 0


@pytest.mark.parametrize("game", ["--continuous --gap 0.01", "--slots 5"])
def test_saved_points_verify_and_play(game, byzsec, tmp_path):
    points = byzsec(f"tradeoff -n 3 {game} --points 3 --json -o", tmp_path / "f").json["points"]
    (tmp_path / "a.csv").write_text("value\n3\n1\n2\n")
    assert [Path(point["file"]).name for point in points] == [f"point-{k}.json" for k in (1, 2, 3)]
    for point in points:
        assert "beats both" in byzsec("verify", point["file"]).out
        shown = byzsec("show --json", point["file"]).json
        figures = shown["lower"], shown["consistency"], shown["frontier_gap"]
        assert figures == pytest.approx(tuple(point.values())[:3], abs=1e-10)
        assert len(byzsec("play --json", point["file"], tmp_path / "a.csv").json["selected"]) == 1


def test_printed_figures_are_true_as_they_stand(three):
    """The figures are rounded down, so the gap must grow."""
    texts = str(three), *("\n".join(three._sheet().lines(form)) for form in ("latex", "csv"))
    for number, point in enumerate(three.points):
        rows = [re.findall(r"\d\.\d+", text)[3 * number :][:3] for text in texts]
        lower, _, *rest = re.findall(r"\d\.\d+", str(point.solution))[:4]
        for row in *rows, (lower, *rest):
            robustness, consistency, gap = map(Fraction, row)
            lost = point.robustness - robustness, point.consistency - consistency
            assert min(lost) >= 0
            assert gap >= Fraction(point.gap) + max(lost)


def test_the_picture_shades_all_that_is_more_robust_than_the_value(three):
    (shade,) = plot_tradeoff(three).axes[0].collections
    assert shade.get_paths()[0].contains_point((0.767, 0.752))
    assert not shade.get_paths()[0].contains_point((0.762, 0.752))


def test_a_verdict_has_the_gap_with_or_without_a_file(three, tmp_path):
    point = three.points[2]
    point.solution.save(path := tmp_path / "p.json")
    for source in path, point.solution:
        assert verify(source).to_json()["frontier_gap"] == pytest.approx(point.gap, abs=1e-9)


def test_a_false_gap_is_found(three, tmp_path):
    three.points[2].solution.save(path := tmp_path / "p.json")
    true = json.loads(path.read_text())
    for key in "frontier_gap", "consistency", "lower":
        path.write_text(json.dumps(true | {key: true[key] - 1e-6}))
        (fault,) = verify(path).faults
        assert fault.startswith('"frontier_gap" is')
    assert load_solution(path).frontier_gap > true["frontier_gap"]
    del true["consistency"]
    path.write_text(json.dumps(true))
    assert not verify(path).valid


def test_saving_loses_no_earlier_point(three, four, tmp_path):
    first = three.save(tmp_path).points[0].file.read_text()
    with pytest.warns(InputWarning, match="5 earlier points"):
        files = [point.file for point in four.save(tmp_path).points]
    assert sorted(tmp_path.glob("*.json")) == files
    assert (tmp_path / "point-1.json.old1").read_text() == first
    with pytest.warns(InputWarning, match="does not outdo"):
        solve(four.game, gap=0.03, start=files[1], output=files[1])


def test_ctrl_c_keeps_the_points_so_far():
    def progress(done, total):
        if done == 3:
            raise KeyboardInterrupt

    found = tradeoff(ContinuousGame(3), gap=0.01, progress=progress)
    assert (found.status, len(found.points)) == ("interrupted", 3)
    assert all(verify(point.solution).valid for point in found.points)


def test_the_shortest_time_limit_still_gives_true_ends_and_says_so(byzsec):
    run = byzsec("tradeoff -n 5 --continuous --time-limit 1e-9 --json")
    first, *_, last = run.json["points"]
    assert first["consistency"] == pytest.approx(0.7, abs=1e-9)
    assert last["robustness"] <= 0.519 <= max(last["robustness"], last["consistency"]) + last["gap"]
    assert run.json["status"] == "time_limit"
    assert "--time-limit" in run.err


def test_with_no_reds_both_ends_are_the_value():
    points = tradeoff(ContinuousGame(10, 0)).points
    figures = [figure for point in points for figure in (point.robustness, point.consistency)]
    assert figures == pytest.approx([0.636666667] * 4)


def test_a_grid_says_that_collisions_count(byzsec):
    words = "tradeoff -n 3 --slots 4 --points 2"
    assert "collision" in (text := byzsec(words).out)
    assert "--continuous" in text
    assert "collision" not in byzsec(f"{words} --ties random").out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("-n 20", "`tradeoff -n 6 --continuous` would fit"),
        ("-n 20 --reds 0,1", "`tradeoff -n 20 --reds 1 --continuous` would fit"),
        ("-n 20 --continuous", "too large for a trade-off"),
        ("-n inf", "needs a number of reds"),
        ("-n 3 --continuous --slots 4", "no --slots"),
        ("-n 3 --time-limit 5", "only in continuous time"),
        ("-n 3 --continuous --time-limit 0", "positive"),
        ("-n 3 --continuous --gap 1e-12", "a width of 1e-12 is out of reach"),
        ("-n 3 --reds 1 -o folder", "0 is among"),
        ("-n 3 --continuous -o taken", "as a folder"),
    ],
)
def test_refusals(words, said, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("taken").touch()
    assert said in byzsec(f"tradeoff {words}").refusal
