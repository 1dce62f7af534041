"""What can be tested of the page without a browser."""

import json
import re
from collections import Counter
from pathlib import Path

import pytest

from byzsec.analysis import explore
from byzsec.discretize import FiniteGame
from byzsec.game import InputError
from byzsec.solvers import solve
from byzsec.views.explorer import page

FOLDER = Path(__file__).parents[1] / "samples"
WITH_PICKS = {*FOLDER.glob("*-picks*"), FOLDER / "solution-v4-closed-form.json"}
SAMPLES = sorted({*FOLDER.glob("*.*")} - WITH_PICKS)  # The page is for one pick.


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_every_released_file_becomes_one_page(sample, byzsec, tmp_path):
    assert byzsec("show --json", sample, "--plot", tmp_path / "p.html").json
    html = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert sample.name in html
    assert str(sample.parent) not in html
    assert "http" not in re.sub(r'"packed": "[^"]*"|http-equiv|<a href="[^"]*"', "", html)


def test_its_inputs_are_drawn_from_the_adversary():
    solution = solve(FiniteGame(3, 4))
    data = json.loads(re.search(r'application/json">(.*?)</script>', explore(solution).html)[1])
    inputs = data["game"]["inputs"]
    drawn = Counter(tuple((round(4 * time), rank) for time, rank in reds) for reds in inputs)
    assert {reds: count / len(inputs) for reds, count in drawn.items()} == pytest.approx(
        {each.reds: float(weight) for each, weight in solution.adversary}, abs=0.04
    )


def test_a_solution_too_large_is_refused_and_the_old_page_stays(byzsec, tmp_path, monkeypatch):
    solve(FiniteGame(3, 4), output=tmp_path / "s.json")
    (tmp_path / "p.html").write_text("old")
    monkeypatch.setattr(page, "MOST_NUMBERS", 20)
    refusal = byzsec("show", tmp_path / "s.json", "--plot", tmp_path / "p.html").refusal
    assert "a page holds 20; solve the game with fewer --slots" in refusal
    assert (tmp_path / "p.html").read_text() == "old"


def test_a_wrong_request_names_its_cause(byzsec, tmp_path):
    out = tmp_path / "p.html"
    assert "--bare is for a .png" in byzsec("show --bare", SAMPLES[0], "--plot", out).refusal
    assert "`show` also writes a page" in byzsec("compare -n 3 --plot", out).refusal
    with pytest.raises(InputError, match="not a FiniteGame"):
        explore(FiniteGame(3))
