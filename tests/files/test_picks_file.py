"""Solutions with several picks in files: what comes back, and what is refused."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from false_claims import claiming
from random_solutions import prove, random_solution

from byzsec.discretize import ContinuousGame, FiniteGame, PureInput, read_distribution
from byzsec.files.strategy_types import type_of
from byzsec.game import InputError
from byzsec.solvers import load_solution, verify
from byzsec.support.errors import InputWarning

SAMPLES = Path(__file__).parents[1] / "samples"
GRID, REAL = (SAMPLES / f"solution-v4-picks{kind}.json" for kind in ("", "-continuous"))
KNOTS = (0, Fraction(2, 3), 1), (0, Fraction(1, 4), 1)
GAMES = [
    (FiniteGame(3, 2, "random", target=1, picks=3), ((), ())),
    (FiniteGame(4, 4, reds=1, picks=2), ((), ())),
    (ContinuousGame(3, target=1, picks=3), KNOTS),
    (ContinuousGame(4, 1, picks=2), KNOTS),
]


def edited(source, folder, edit):
    """A copy of a file after a change to its JSON object, or to its archive's header."""
    path = folder / source.name
    if source.suffix == ".json":
        edit(content := json.loads(source.read_text()))
        path.write_text(json.dumps(content))
        return path
    with np.load(source) as archive:
        edit(content := json.loads(archive["header"].item()))
        np.savez(path, **{**archive, "header": json.dumps(content)})
    return path


def at(document, level):
    return [each for each in document["adversary"]["inputs"] if each.get("level", 1) == level]


def reds(*ranks):
    return [{"slot": 0, "rank": rank} for rank in ranks]


@pytest.mark.parametrize("ending", ["json", "npz"])
@pytest.mark.parametrize("kind", ["float64", "fractions"])
@pytest.mark.parametrize(("game", "knots"), GAMES, ids=[str(game) for game, _ in GAMES])
def test_a_solution_comes_back_whole(game, knots, kind, ending, tmp_path):
    solution, path = random_solution(game, 1, kind, knots), tmp_path / f"s.{ending}"
    solution.save(path)
    loaded = load_solution(path)
    assert (loaded.game, loaded.is_checked) == (game, True)
    assert type(loaded.adversary) is type(solution.adversary)
    assert loaded.adversary.table.tolist() == solution.adversary.table.tolist()
    assert all(map(np.array_equal, loaded.algorithm.stops, solution.algorithm.stops))
    assert verify(path).valid
    assert verify(path) == verify(solution)


def test_the_samples_prove_their_values():
    for path in GRID, GRID.with_suffix(".npz"):
        assert verify(path).exact == verify(path, reference=True).exact == Fraction(12917, 15226)
    for path in REAL, REAL.with_suffix(".npz"):
        verdict = verify(path)
        assert verdict.valid
        assert (verdict.lower, verdict.upper) == pytest.approx((0.8382434, 0.8539259), abs=1e-7)


def test_an_archive_has_tables_for_each_level():
    with np.load(GRID.with_suffix(".npz")) as grid, np.load(REAL.with_suffix(".npz")) as real:
        names = [
            {name.rpartition("_")[0] for name in each if "weights" in name} for each in (grid, real)
        ]
    assert names[0] == {"weights0", "weights1", "weights2", "weights0_level2", "weights1_level2"}
    assert names[1] == {"weights2", "weights1_level2"}


@pytest.mark.parametrize("source", [GRID, REAL], ids=["grid", "continuous"])
@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda d: d.update(lower=d["upper"] + 1e-9), ", at level "),
        (lambda d: d.update(upper=d["lower"] - 1e-9), 'more than "upper"'),
        (lambda d: at(d, 2)[0].update(level=3), "its level is 3, but the game has 2 picks"),
        (lambda d: at(d, 2)[0].update(level=10**30), "but the game has 2 picks"),
        (lambda d: at(d, 2)[0].update(level=0), "level 0 is out of range"),
        (lambda d: at(d, 2)[0].update(level=1.5), "level"),
        (lambda d: at(d, 2)[0].update(level=True), "level"),
        (lambda d: at(d, 2)[0].update(level=None), "level"),
        (lambda d: at(d, 2)[0].update(reds=reds(1, 2)), "its level 2 needs 3 greens"),
        (lambda d: [each.update(weight=0) for each in at(d, 2)], 'more than "upper"'),
        (lambda d: at(d, 2)[0].update(weight=1e6), 'more than "upper"'),
        (lambda d: d["game"].pop("picks"), "but the game has"),
        (lambda d: d["game"].update(picks=0), "at least 1"),
        (lambda d: d["game"].update(picks=4), "too many picks"),
        (lambda d: d["game"].update(picks=None), "number of picks"),
        (lambda d: d["game"].update(picks=3), 'more than "upper"'),
        (lambda d: d.update(rule={"remember": "nothing"}), '"rule" is a short rule for one pick'),
        (lambda d: d["certificates"]["algorithm"].update(game=d["game"] | {"picks": 3}), "nothing"),
        (lambda d: d["certificates"]["algorithm"].update(game=d["game"] | {"picks": 1}), "nothing"),
        (lambda d: d["certificates"]["adversary"].update(game=d["game"] | {"picks": 3}), "nothing"),
    ],
)
def test_a_changed_solution_is_rejected(source, change, named, byzsec, tmp_path):
    outcome = byzsec("verify", edited(source, tmp_path, change))
    assert outcome.status == 1
    assert named in outcome.out


def test_an_input_that_is_moved_to_the_first_level_is_noticed(tmp_path):
    def lowered(document):
        for each in at(document, 2):
            del each["level"]

    assert 'more than "upper"' in str(verify(edited(GRID, tmp_path, lowered)))
    assert "level 1 must have exactly 2 reds" in str(verify(edited(REAL, tmp_path, lowered)))


@pytest.mark.parametrize("source", [GRID, REAL], ids=["grid", "continuous"])
def test_an_archives_level_is_not_passed_over(source, tmp_path):
    path = edited(source.with_suffix(".npz"), tmp_path, lambda d: d["game"].update(picks=1))
    assert "_level2, but its game" in str(verify(path))
    path = edited(source.with_suffix(".npz"), tmp_path, lambda d: d["game"].update(picks=3))
    with pytest.raises(InputError, match="no array weights0_level3"):
        verify(path)


def test_a_false_bound_gives_way_on_loading(tmp_path):
    solution = load_solution(REAL)
    claiming(solution, 0.85, 0.851).save(tmp_path / "s.npz")
    with pytest.warns(InputWarning, match="do not prove"):
        loaded = load_solution(tmp_path / "s.npz")
    assert (loaded.lower, loaded.upper) == pytest.approx((solution.lower, solution.upper))


def test_no_upper_bound_exceeds_one():
    """Against the first level alone two picks score more, but the value never does."""
    solution = random_solution(FiniteGame(4, 2, "random", picks=2), 1)
    assert prove(solution.adversary).bound > 1
    assert verify(solution).upper == solution.upper == 1
    assert verify(solution).valid


@pytest.mark.parametrize(
    "name",
    [
        "solution-v3-few-reds-endless.json",
        "solution-v3-few-reds.npz",
        "solution-v4-borrowed.json",
        "solution-v4-two-methods.json",
    ],
)
@pytest.mark.parametrize("own_picks", [1, 2])
def test_a_strategy_for_one_pick_proves_nothing_of_several(name, own_picks, tmp_path):
    def doubled(document):
        for entry in document.get("certificates", {}).values():
            entry["game"] = entry.get("game", document["game"]) | {"picks": own_picks}
        document["game"]["picks"] = 2

    path = edited(SAMPLES / name, tmp_path, doubled)
    assert verify(path).lower is None
    with pytest.raises(InputError, match=r"is only for one pick|proves nothing of"):
        load_solution(path, check=False)


@pytest.mark.parametrize(
    ("player", "name"),
    [
        ("algorithm", "labelled-rule"),
        ("algorithm", "thresholds"),
        ("adversary", "labelled-adversary"),
    ],
)
def test_each_type_for_one_pick_is_refused_by_name(player, name, tmp_path):
    path = edited(REAL, tmp_path, lambda d: d["certificates"][player].update(type=name))
    assert f'type "{name}" is only for one pick' in str(verify(path))


def test_threshold_rules_cannot_claim_several_picks(tmp_path):
    path = edited(SAMPLES / "thresholds-v1.json", tmp_path, lambda d: d.update(picks=2))
    assert '"thresholds" is only for one pick' in str(verify(path))


def test_a_distribution_file_has_levels(tmp_path):
    game, path = FiniteGame(4, 2, "random", picks=2), tmp_path / "d.json"
    inputs = [{"weight": 0.25, "reds": reds(4)}, {"weight": 0.75, "Level": 2.0, "reds": reds(4)}]
    path.write_text(json.dumps({"inputs": inputs}))
    distribution = read_distribution(path, game)
    assert distribution.inputs == (PureInput([(0, 4)]), PureInput([(0, 4)], 2))
    path.write_text(json.dumps(distribution.to_json()))
    assert read_distribution(path, game) == distribution
    assert read_distribution(GRID, game) == load_solution(GRID).adversary
    with pytest.raises(InputError, match="input 2: its level is 2, but the game has 1 pick"):
        read_distribution(path, FiniteGame(4, 2))
    with pytest.raises(InputError, match="input 2: its level 2 needs 4 greens"):
        read_distribution(path, FiniteGame(4, 2, target=3, picks=2))


@pytest.mark.parametrize(
    ("kind", "knots"),
    [(lambda **k: FiniteGame(3, 2, **k), ((), ())), (lambda **k: ContinuousGame(3, **k), KNOTS)],
)
def test_each_level_adds_to_the_expected_time_of_a_proof(kind, knots):
    solutions = (random_solution(kind(target=1, picks=k), 1, knots=knots) for k in (1, 2, 3))
    one, two, three = (type_of(s.algorithm).proof_seconds(s.algorithm) for s in solutions)
    assert one < two < three
