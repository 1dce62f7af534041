"""Every command and view with two picks: it answers for two, or refuses in one line."""

import csv
import io
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import naive_picks
import pytest

from byzsec.analysis import decision_diagram, explore, plot_values, sweep, tradeoff
from byzsec.cli.commands.show import VIEWS
from byzsec.discretize import ContinuousGame, FiniteGame, export, read_distribution
from byzsec.game import InputError
from byzsec.solvers import load_solution, simplify, solve, verify

GRID = "-n 4 --slots 2 --ties random"
GAME = FiniteGame(4, 2, "random", picks=2)
KINDS = "grid", "lose", "continuous", "no-reds", "no-reds-continuous"
RATIO = "a ratio to V*, the sum of the 2 best greens after the top one"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("picks")
    solve(GAME, exact=True, output=folder / "grid")
    solve(FiniteGame(4, 4, picks=2), output=folder / "lose")
    solve(ContinuousGame(4, picks=2), cells=1, output=folder / "continuous")
    solve(FiniteGame(4, 2, "random", 0, picks=2), output=folder / "no-reds")
    solve(ContinuousGame(4, 0, picks=2), output=folder / "no-reds-continuous")
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_the_value_is_called_a_ratio(kind, files, byzsec):
    solution = load_solution(files / kind)
    shown = byzsec("show", files / kind).out
    for text in shown, byzsec("verify", files / kind).out, solution._repr_html_():
        assert RATIO in text
        assert not {"win", "wins", "loss"} & set(text.split())
    assert "level 2: the elements down to the third-best green are worth about the same" in shown
    levels = byzsec("show --json", files / kind).json["levels"]
    assert sum(each["probability"] for each in levels) == pytest.approx(1)


@pytest.mark.parametrize("claim", [Fraction(1, 2), Fraction(9, 10)])
def test_a_false_claim_is_no_chance_of_winning(claim, files):
    true = load_solution(files / "grid")
    lower, upper = (replace(each, bound=claim) for each in true.certificates)
    verdict = str(verify(replace(true, lower_certificate=lower, upper_certificate=upper)))
    assert (verdict.startswith("Not valid"), "score" in verdict, "win" in verdict) == (1, 1, 0)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_view_tells_of_the_picks_or_refuses(kind, view, files, byzsec):
    for form in "", "--json", "--format csv", "--format latex":
        shown = byzsec(f"show --as {view} {form}", files / kind)
        if view == "diagram":
            assert "only for one pick, and this game has 2" in shown.refusal
        elif view == "mixture" and "continuous" in kind:
            assert "infinitely many policies" in shown.refusal
        else:
            assert (shown.status, shown.err) == (0, "")
            assert ("level" if view == "adversary" else "pick") in shown.out
            if (view, form) == ("adversary", ""):
                assert "level 2" in shown.out or '"level": 2' in shown.out


@pytest.mark.parametrize("kind", ["continuous", "no-reds", "no-reds-continuous"])
def test_the_adversarys_picture_names_the_levels(kind, files, byzsec, tmp_path):
    assert byzsec("show --as adversary --plot", tmp_path / "a.svg", files / kind).status == 0
    assert "Which level" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_only_for_one_pick_says_so(kind, files, byzsec, tmp_path):
    for words in f"show --plot {tmp_path}/p.html", f"simplify -o {tmp_path}/s.json":
        assert "only for one pick" in byzsec(words, files / kind).refusal
    assert not list(tmp_path.iterdir())
    for function in decision_diagram, explore, simplify:
        with pytest.raises(InputError, match="only for one pick"):
            function(load_solution(files / kind))


def test_what_needs_a_game_of_one_pick_says_so(byzsec, tmp_path):
    jobs = GAME.count_policies, lambda: next(GAME.policies()), lambda: tradeoff(GAME)
    for job in *jobs, lambda: export(GAME, tmp_path / "g.nfg"):
        with pytest.raises(InputError, match="only for one pick"):
            job()
    for words in "describe --list policies", "solve --method normal-form":
        assert "only for one pick" in byzsec(f"{words} {GRID} --picks 2").refusal
    for words in "tradeoff -n 3", "thresholds --reds 1":
        assert "--picks" in byzsec(f"{words} --picks 2").refusal


@pytest.mark.parametrize("command", ["solve", "describe", "compare", "export -o g.mps"])
def test_impossible_picks_are_refused(command, byzsec):
    assert "at least 1, not 0" in byzsec(f"{command} {GRID} --picks 0").refusal
    assert "at most n - target + 1 = 3" in byzsec(f"{command} {GRID} --picks 4").refusal


def test_the_listed_adversary_reads_back_with_its_levels(files, byzsec, tmp_path):
    (tmp_path / "d.json").write_text(byzsec("show --as adversary", files / "grid").out)
    assert dict(read_distribution(tmp_path / "d.json")) == dict(
        load_solution(files / "grid").adversary
    )


def test_describe_counts_and_lists_inputs_with_their_levels(byzsec):
    wanted = list(naive_picks.inputs(GAME))
    counts = byzsec(f"describe {GRID} --picks 2 --json").json
    by_level = [sum(level == j for level, _ in wanted) for j in (1, 2)]
    assert (counts["inputs"], counts["inputs_by_level"]) == (len(wanted), by_level)
    assert f"at level 2  {by_level[1]}\n" in byzsec(f"describe {GRID} --picks 2").out
    rows = byzsec(f"describe {GRID} --picks 2 --list inputs --json").json["inputs"]
    found = [(row["level"], tuple((r["slot"], r["rank"]) for r in row["reds"])) for row in rows]
    assert found == wanted
    lines = byzsec(f"describe {GRID} --picks 2 --list inputs").out.splitlines()
    assert [line.rpartition(", at level ")[2] for line in lines] == [str(j) for j, _ in wanted]


def test_a_sweep_keeps_the_picks_apart_in_a_released_folder(byzsec, tmp_path):
    shutil.copytree(
        Path(__file__).parents[1] / "samples/sweep-release", tmp_path, dirs_exist_ok=True
    )

    def summary():
        return list(csv.DictReader(io.StringIO((tmp_path / "summary.csv").read_text())))

    before, words = summary(), "sweep -n 3 --slots 4 --picks 1..3 --exact --workers 0"
    done = byzsec(words, "--json", "-o", tmp_path).json
    one, two, three = done["games"]
    assert done["skipped"] == 1
    assert one["file"] in {row["file"] for row in before}
    assert two["file"] == one["file"].replace(".json", "-picks2.json")
    wanted = naive_picks.value(FiniteGame(3, 4, picks=2))
    assert float(Fraction(two["exact"])) == pytest.approx(wanted)
    assert "too many picks" in three["message"]
    assert byzsec(words, "--json", "-o", tmp_path).json["skipped"] == 2
    assert [row["file"] for row in summary() if row["picks"] == "1"] == [r["file"] for r in before]
    assert [row["file"] for row in summary() if row["picks"] == "2"] == [two["file"]]
    for form in "", "--format csv", "--format latex":
        shown = byzsec(f"{words} {form} -o", tmp_path).out
        assert "picks" in shown.partition("status")[0]
        assert form == "--format csv" or "a ratio to V" in shown
    assert "at least 1" in byzsec("sweep -n 3 --picks 0,1 -o", tmp_path).refusal


def test_a_sweep_takes_nothing_from_a_file_of_other_picks(files, tmp_path):
    shutil.copy(files / "grid", tmp_path / "n4-slots2-random-reds-any-target2.json")
    done = sweep(tmp_path, 4, 2, ties="random", picks=[1, 2], workers=0)
    values = [solve(FiniteGame(4, 2, "random")).value, 0.8483515040]
    assert [each.value for each in done.solutions] == pytest.approx(values)
    assert (done.skipped, len(list(tmp_path.glob("*.old1")))) == (0, 1)
    (axes,) = plot_values(done).axes
    labels, colours = zip(
        *((e.get_label(), e[0].get_color()) for e in axes.containers), strict=True
    )
    assert [label.endswith("2 picks") for label in labels] == [False, True]
    assert len(set(colours)) == 2
    assert "ratio to V*" in axes.get_ylabel()


def test_only_the_most_reds_name_a_game_of_several_picks(tmp_path):
    runs = [sweep(tmp_path, 4, 1, reds=reds, picks=2, workers=0) for reds in (1, [0, 1])]
    assert [each.skipped for each in runs] == [0, 1]


def test_continuous_values_get_a_panel_for_each_number_of_picks(tmp_path):
    done = sweep(tmp_path, [4, 6], reds=0, picks=[1, 2], continuous=True, workers=0)
    one, two = plot_values(done).axes
    assert (one.get_title(), two.get_title()) == ("1 pick, target 2", "2 picks, target 2")
    assert two.containers[0][0].get_ydata()[-1] == pytest.approx(0.775)
    (random,) = (line for line in two.lines if "random picks" in line.get_label())
    assert random.get_ydata()[-1] == 0.5  # Two of six, of which three count, over the level 2.


@pytest.mark.parametrize("kind", KINDS)
def test_play_takes_the_picks_of_the_solution(kind, files, byzsec, tmp_path):
    (table := tmp_path / "t.csv").write_text("value\n30\n10\n40\n20\n")
    for seed in range(4):
        played = byzsec(f"play --seed {seed} --json", files / kind, table).json
        assert (len(played["selected"]), played["optimum"]) == (2, 70)
    assert "2 of 2 items" in byzsec("play", files / kind, table).err
    assert "--capacity" in byzsec("play --capacity 3", files / kind, table).refusal
