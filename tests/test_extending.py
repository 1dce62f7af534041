"""A new game or a new method needs new code and rows in the tables, and no change to any command.

In the toy game the algorithm is blind: it sees neither times nor ranks. A random pick then wins
target/n, and with no reds nothing wins more.
"""

import json
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest

from byzsec.algorithms import RandomElement
from byzsec.discretize import ContinuousGame, games
from byzsec.discretize.no_reds import AllGreen
from byzsec.files import strategy_types
from byzsec.files.document import Written
from byzsec.game.interfaces import AlgorithmStrategy, Game, RealTimeAdversary
from byzsec.game.online import MadeFor
from byzsec.proof.claim import Proof
from byzsec.solvers import methods
from byzsec.solvers.job import Job
from byzsec.views import strategies
from byzsec.views.plots.figures import drawing
from byzsec.views.tables import Table
from byzsec.views.view import AlgorithmView

GAME = "-n 8 --ties blind"


@dataclass(frozen=True)
class BlindGame(Game):
    n: int
    reds: tuple[int, ...]
    target: int

    @classmethod
    def _from_json(cls, fields):
        if fields.get("ties") != "blind":
            return None
        n, target = fields["n"], fields["target"]
        return cls(n, tuple(fields["reds"] or range(n - target + 1)), target)

    def to_json(self):
        return {**vars(self), "reds": list(self.reds), "slots": 1, "ties": "blind"}

    def __str__(self):
        return f"n = {self.n}, blind"


class OnlinePick(RandomElement):
    def __init__(self, game):
        vars(self)["game"] = game

    def _made_for(self):
        return MadeFor(self.game.n, self.game.reds[-1], self.game.target)


@dataclass
class Pick(AlgorithmStrategy):
    game: Game

    def _online(self):
        return OnlinePick(self.game)


class Idle(RealTimeAdversary):
    def __init__(self, game):
        self.game, self.n = game, game.n

    def draw(self, random):
        return []

    def _rank_chances(self):
        return [([], Fraction(1))]

    def _rounded_up(self, timings, slots):
        return np.ones((1, timings.shape[1]), int), np.zeros((len(timings), 1))


class PickType(strategy_types.StrategyType):
    name, player, holds, games = "pick", "algorithm", Pick, (BlindGame, ContinuousGame)

    def read(self, document, game):
        return self.holds(game)

    def write(self, strategy):
        return Written({})

    def prove(self, strategy, terms):
        return Proof(Fraction(strategy.game.target, strategy.game.n), "no reds")

    def proof_seconds(self, strategy):
        return 0


class IdleType(PickType):
    name, player, holds, games = "idle", "adversary", Idle, (BlindGame,)


class PickView(AlgorithmView):
    def summary(self):
        return Table([("a random arrival: take it",)])

    def plot(self):
        with drawing() as figure:
            figure.subplots().plot([0, 1], [1 / self.game.n] * 2)
        return figure


class CoinJob(Job):
    memory, is_done = 1, False

    @property
    def gap(self):
        return self.request.gap or 0.0

    def work(self, stop):
        self.is_done = True

    def bounds(self):
        below, above = self.certificates()
        return float(below.bound), float(above.bound)

    def certificates(self):
        game = self.game
        value = Fraction(game.target, game.n)
        above = Idle(game), value if self.is_done else 1
        if not isinstance(game, BlindGame):
            above = AllGreen(game.n, game.target), 1
        return self._certify((Pick(game), value * self.is_done), above)


@pytest.fixture
def add_rows(byzsec, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def add(takes, slack):
        row = methods.Method("coin", "toy games", takes, lambda game: slack, CoinJob)
        monkeypatch.setattr(methods, "METHODS", [*methods.METHODS, row])

    monkeypatch.setattr(games, "GAMES", [BlindGame, *games.GAMES])
    monkeypatch.setitem(strategies.ALGORITHM_VIEWS, Pick, PickView)
    monkeypatch.setitem(strategies.ADVERSARY_VIEWS, Idle, strategies.ADVERSARY_VIEWS[AllGreen])
    strategy_types.STRATEGY_TYPES.extend([PickType(), IdleType()])
    yield add
    del strategy_types.STRATEGY_TYPES[-2:]


@pytest.fixture
def saved(add_rows, byzsec, tmp_path):
    assert "no method" in byzsec(f"solve {GAME}").refusal
    add_rows(lambda game: isinstance(game, BlindGame), (0, 0))
    found = byzsec(f"solve {GAME} -o s.json --json").json
    assert (found["method"], found["exact"], found["game"]["ties"]) == ("coin", "1/4", "blind")
    return tmp_path / "s.json"


def test_a_new_game_is_shown_and_verified(saved, byzsec, tmp_path):
    assert "a random arrival: take it" in byzsec("show s.json --plot p.png").out
    assert (tmp_path / "p.png").stat().st_size > 1000
    assert byzsec("show s.json --format csv").out.endswith("a random arrival,take it\n")
    assert "--as diagram" in byzsec("show s.json --as diagram").refusal
    assert byzsec("verify s.json --json").json["valid"]
    false = {"lower": 0.5, "value": 0.5, "upper": 0.5, "exact": None}
    saved.write_text(json.dumps(json.loads(saved.read_text()) | false))
    assert byzsec("verify s.json").status == 1
    assert json.loads(byzsec("show s.json --json").out)["lower"] == 0.25


def test_a_new_game_is_played_simulated_and_attacked(saved, byzsec, tmp_path):
    (tmp_path / "a.csv").write_text("value\n" + "\n".join("31415926"))
    assert len(byzsec("play s.json a.csv --json").json["selected"]) == 1
    estimate = byzsec("simulate s.json --trials 3000 --seed 1 --workers 0 --json").json
    assert estimate["low"] < 0.25 < estimate["high"]
    assert byzsec("attack s.json --search-trials 500 --seed 1 --json").json["n"] == 8


def test_a_new_game_is_compared_and_swept(saved, byzsec):
    for source in "s.json", GAME:
        scores = byzsec(f"compare {source} --trials 200 --seed 1 --json").json["algorithms"]
        assert (scores["optimal"]["worst_case"], scores["random"]["against"]) == (0.25, 0.25)
    for skipped in 0, 1:
        done = byzsec(f"sweep {GAME} -o folder --workers 0 --json").json
        assert (done["games"][0]["lower"], done["skipped"]) == (0.25, skipped)


def test_auto_takes_one_side_from_a_new_method(add_rows, byzsec, monkeypatch):
    """With the game below left at its start, the coin's bound is the better one."""
    add_rows(lambda game: isinstance(game, ContinuousGame), (0, 1))
    monkeypatch.setattr("byzsec.solvers.continuous.game_below.GameBelow._offer", lambda *_: None)
    found = byzsec("solve -n 3 --continuous --gap 0.11 -o s.json --json").json
    assert found["methods"] == {"lower": "coin", "upper": "shifted-grid"}
    assert (found["lower"], found["status"]) == (2 / 3, "gap_reached")
    assert 0.763 < found["upper"] < 2 / 3 + 0.11
    assert "coin for the algorithm and shifted-grid for the adversary" in byzsec("show s.json").out
    assert byzsec("verify s.json").status == 0
    assert byzsec("solve -n 3 --continuous --method coin --json").json["upper"] == 1
