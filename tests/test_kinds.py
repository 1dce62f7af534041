"""A new kind of game needs new code and one registration, and no change to any command.

The kind here has strategies that are no tables. With no reds it takes the first best so far after
time 1/e, which wins at least 1/e, and it takes its upper bound from the classical recursion. The
real kinds for long streams are taken off the list, so that it has games of its own.
"""

import json
import math
from dataclasses import dataclass
from fractions import Fraction

import pytest

from byzsec.algorithms import TwoCheckpoints
from byzsec.discretize import ContinuousGame
from byzsec.game import InputError
from byzsec.game.interfaces import AdversaryStrategy, AlgorithmStrategy, RealTimeSampler
from byzsec.game.online import MadeFor
from byzsec.solvers import Solution, Verdict, kinds
from byzsec.solvers.proof.claim import Proved
from byzsec.solvers.solution.kind import Job, Kind
from byzsec.solvers.solution.named_kind import NamedKind
from byzsec.support.files import write_text
from byzsec.support.report import Table
from byzsec.views.plots.figures import drawing

GAME = "-n 50 --reds 0 --target 1 --continuous"
LOWER = 0.3678


def classical(n):
    if n == math.inf:
        return 1 / math.e
    return max(r / n * sum(1 / k for k in range(r, n)) for r in range(1, n))


class OnlineCutoff(TwoCheckpoints):
    def _made_for(self):
        return MadeFor(most_reds=0, target=1)


class Cutoff(AlgorithmStrategy):
    def _summary(self):
        return Table([("best so far: take it from time 1/e on",)])

    def _online(self):
        return OnlineCutoff(0, 1 / math.e)


@dataclass
class NoReds(AdversaryStrategy):
    n: int

    def _made_for(self):
        return MadeFor(None if self.n == math.inf else self.n, 0, 1)

    def _sampler(self, n=None, slots=None):
        return RealTimeSampler(lambda random: [], self._made_for().n or n, 0)

    def _check_in_continuous_time(self, game):
        if game.n != self.n:
            raise InputError("it is for another n")

    def _rank_chances(self):
        return [([], Fraction(1))]


class CutoffSolution(Solution):
    @classmethod
    def of(cls, game, lower=LOWER):
        return cls(
            game, Cutoff(), lower, classical(game.n) + 1e-9, None, "gap_reached", "cutoff", 0
        )

    @property
    def adversary(self):
        return NoReds(self.game.n)

    def save(self, path):
        write_text(path, json.dumps({"format": "byzsec-solution", "version": 99, **self.to_json()}))

    def _proved(self):
        return Proved(Fraction(LOWER), "no reds", Fraction(classical(self.game.n)))

    def _meets(self, options):
        return True

    def _adversary_summary(self):
        return Table([("It has no reds.",)])

    def _plot_algorithm(self):
        with drawing() as figure:
            figure.subplots().step([0, 1 / math.e, 1], [0, 0, 1])
        return figure

    _plot_adversary = _plot_algorithm


class CutoffJob(Job):
    solution_type, gap, memory = CutoffSolution, 0.01, 1

    def __init__(self, game, options):
        self.game, self.options = game, options

    def work(self, stop):
        self._found = CutoffSolution.of(self.game)

    def bounds(self):
        return 0.0, 1.0

    def solution(self, ended_by, seconds):
        return self._found


class CutoffKind(Kind):
    def job(self, game, options):
        is_classical = isinstance(game, ContinuousGame) and (game.reds, game.target) == ((0,), 1)
        return CutoffJob(game, options) if is_classical else None

    def recognizes(self, document):
        return document.fields["version"] == 99

    def load(self, document):
        game = ContinuousGame(document.part("game", "n", optional=True) or math.inf, 0, 1)
        return CutoffSolution.of(game, document.part("lower"))

    def verify(self, document, reference):
        claim = self.load(document)
        faults = ("too high",) * (claim.lower > 1 / math.e)
        return Verdict(Fraction(LOWER), Fraction(claim.upper), faults)


@pytest.fixture
def saved(byzsec, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(kinds, "KINDS", [k for k in kinds.KINDS if not isinstance(k, NamedKind)])
    assert "too large" in byzsec(f"solve {GAME}").refusal
    monkeypatch.setattr(kinds, "KINDS", [*kinds.KINDS, CutoffKind()])
    assert byzsec(f"solve {GAME} -o s.json --json").json["method"] == "cutoff"
    return tmp_path / "s.json"


def test_a_request_goes_to_the_first_kind_that_has_room(saved, byzsec):
    small = byzsec("solve -n 2 --reds 0 --target 1 --continuous --json").json
    assert small["method"] == "shifted-grid"
    assert "too large" in byzsec("solve -n 50 --continuous").refusal


def test_it_is_shown_and_verified(saved, byzsec, tmp_path):
    assert "from time 1/e on" in byzsec("show s.json --plot p.png").out
    assert (tmp_path / "p.png").stat().st_size > 1000
    assert byzsec("show s.json --format csv").out.endswith("best so far,take it from time 1/e on\n")
    assert "--as diagram" in byzsec("show s.json --as diagram").refusal
    assert byzsec("verify s.json --json").json["valid"]
    saved.write_text(saved.read_text().replace(str(LOWER), "0.37"))
    assert byzsec("verify s.json").status == 1


def test_it_is_played_simulated_and_attacked(saved, byzsec, tmp_path):
    (tmp_path / "a.csv").write_text("time,value\n0.1,5\n0.5,4\n0.6,6\n0.7,9\n")
    assert byzsec("play s.json a.csv --json").json["selected"] == [3]
    estimate = byzsec("simulate s.json --trials 3000 --seed 1 --workers 0 --json").json
    assert estimate["low"] < 1 / math.e < estimate["high"]
    rival = byzsec("simulate dynkin --against s.json --target 1 --trials 3000 --seed 1 --json").json
    assert rival["low"] < classical(50) < rival["high"]
    assert byzsec("attack s.json -n 6 --search-trials 500 --seed 1 --json").json["reds"] == 0


def test_it_is_compared_and_swept(saved, byzsec):
    for source in "s.json", GAME:
        scores = byzsec(f"compare {source} --trials 200 --seed 1 --json").json["algorithms"]
        assert (scores["optimal"]["worst_case"], scores["random"]["against"]) == (LOWER, 1 / 50)
    for skipped in 0, 1:
        done = byzsec(f"sweep {GAME} -o folder --workers 0 --json").json
        assert (done["games"][0]["lower"], done["skipped"]) == (LOWER, skipped)


@pytest.mark.parametrize("word", ["inf", "Infinity", "∞"])
def test_an_endless_stream_implies_continuous_time(saved, byzsec, word):
    game = byzsec(f"solve -n {word} --reds 0 --target 1 --json").json["game"]
    assert (game["n"], game["continuous"]) == (None, True)


def test_an_endless_stream_is_compared_on_a_long_one(saved, byzsec):
    byzsec("solve -n inf --reds 0 --target 1 -o e.json")
    for source in "e.json", "-n inf", "--against e.json":
        game = "--reds 0 --target 1" * (source != "e.json")
        found = byzsec(f"compare {source} {game} --trials 10 --seed 1 --json").json
        assert (found["game"]["n"], found["algorithms"]["random"]["against"]) == (None, 1 / 1000)
        assert "n = 1,000" in found["notes"][0]


def test_an_endless_stream_is_swept_last(saved, byzsec, tmp_path):
    for skipped, plot in (0, ""), (2, "--plot p.svg"):
        words = f"sweep -n INF,1000 --reds 0 --target 1 -o folder --workers 0 --json {plot}"
        done = byzsec(words).json
        assert ([row["n"] for row in done["games"]], done["skipped"]) == (["inf", 1000], skipped)
    last = (tmp_path / "folder/summary.csv").read_text().splitlines()[-1]
    assert last.split(",")[::12] == ["inf", "ninf-continuous-reds-0-target1.json"]
    assert "∞" in (tmp_path / "p.svg").read_text()
