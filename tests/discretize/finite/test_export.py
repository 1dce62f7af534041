"""Each file is read back by other code than wrote it, and must have the game's value."""

import re
import shlex
import shutil
import subprocess
from collections import defaultdict
from fractions import Fraction

import highspy
import naive
import naive_picks
import numpy as np
import pytest
from published import EXACT_VALUES
from scipy.optimize import linprog

from byzsec.discretize import FiniteGame, export
from byzsec.solvers import policy_mixture, solve

GAMES = [
    FiniteGame(2, 8),
    FiniteGame(3, 8),
    FiniteGame(4, 2, "random"),
    FiniteGame(3, 4, "random", 1, 1),
]
PICKS = {
    FiniteGame(4, 2, "random", picks=2): 0.8483515040,
    FiniteGame(4, 6, picks=2): 0.2340589569,
    FiniteGame(4, 3, "random", 2, 1, 2): 0.5661428428,
    FiniteGame(5, 2, "random", picks=3): 0.8876476897,
}
VALUES = EXACT_VALUES | PICKS


@pytest.mark.parametrize("game", [*GAMES, *PICKS, FiniteGame(1, 1, "random", 0, 1)], ids=str)
def test_highs_finds_the_value_in_the_mps(game, tmp_path):
    export(game, tmp_path / "g.mps")
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(tmp_path / "g.mps")) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(float(VALUES[game]), abs=1e-9)


@pytest.mark.parametrize("game", [*GAMES, next(iter(PICKS))], ids=str)
def test_openspiel_finds_the_value_in_the_efg(game, tmp_path):
    pyspiel, _ = pytest.importorskip("pyspiel"), pytest.importorskip("ecos")
    from open_spiel.python.algorithms.sequence_form_lp import solve_zero_sum_game

    export(game, tmp_path / "g.efg")
    value = solve_zero_sum_game(pyspiel.load_efg_game((tmp_path / "g.efg").read_text()))[0]
    assert value == pytest.approx(float(VALUES[game]), abs=1e-7)


@pytest.mark.parametrize("game", [*GAMES, FiniteGame(3, 1)], ids=str)
def test_the_efg_tree_is_the_enumerated_game(game, tmp_path):
    export(game, tmp_path / "g.efg")
    nodes = iter(map(shlex.split, (tmp_path / "g.efg").read_text().splitlines()[3:]))
    for reds in naive.pure_inputs(game):
        chances = [Fraction(each) for each in next(nodes)[6:-2:2]]
        assert sum(chances) == 1
        found, expected = defaultdict(Fraction), defaultdict(Fraction)
        for chance in chances:
            history = ()
            while (node := next(nodes))[0] == "p":
                history = tuple((int(s), int(r)) for s, r in re.findall(r"(\d+)\.(\d+)", node[4]))
                found[history] += chance * int(next(nodes)[5])
            found[history, "last"] += chance * int(node[5])
        for history, chance in naive.winning_histories(game, reds).items():
            expected[history if len(history) < game.n else (history[:-1], "last")] += chance
        assert {key: chance for key, chance in found.items() if chance} == expected
    assert next(nodes, None) is None


def test_an_optimal_strategy_of_two_picks_gets_the_value_in_the_efg(tmp_path):
    """Each policy of its mixture walks the tree, and knows only the names of its decisions."""
    game = FiniteGame(4, 1, "random", picks=2)
    export(game, tmp_path / "g.efg")
    nodes = map(shlex.split, (tmp_path / "g.efg").read_text().splitlines()[3:])
    mixture, numbers = list(policy_mixture(solve(game, exact=True))), {}

    def scores(taken=()):
        """What each policy gets in the next subtree."""
        if (node := next(nodes))[0] == "t":
            assert numbers.setdefault(("t", node[2]), node[5]) == node[5]
            return np.full(len(mixture), Fraction(node[5]))
        assert numbers.setdefault(("p", node[3]), (node[4], taken)) == (node[4], taken)
        history = tuple((int(s), int(r)) for s, r in re.findall(r"(\d+)\.(\d+)", node[4]))
        takes = [policy(history) for _, policy in mixture]
        return np.where(takes, scores((*taken, len(history))), scores(taken))

    found = [
        sum(Fraction(chance) * scores() for chance in next(nodes)[6:-2:2])
        @ [weight for weight, _ in mixture]
        for _ in naive_picks.inputs(game)
    ]
    assert next(nodes, None) is None
    assert float(min(found)) == pytest.approx(naive_picks.value(game))


@pytest.mark.parametrize("game", [FiniteGame(3, 3), FiniteGame(3, 2, "random")], ids=str)
def test_the_nfg_lists_every_policy_against_every_input(game, tmp_path):
    export(game, tmp_path / "g.nfg")
    head, body = (tmp_path / "g.nfg").read_text().split("\n", 1)
    assert head.endswith(f"{{ {game.count_policies()} {game.count_inputs()} }}")
    wins = [
        naive.win_probability(game, p, reds)
        for reds in naive.pure_inputs(game)
        for p in game.policies()
    ]
    assert list(map(Fraction, body.split())) == [payoff for win in wins for payoff in (win, -win)]
    matrix = np.array(wins, float).reshape(game.count_inputs(), -1)
    least_total = linprog(np.ones(matrix.shape[1]), -matrix, -np.ones(len(matrix))).fun
    assert 1 / least_total == pytest.approx(float(EXACT_VALUES[game]))


@pytest.mark.parametrize(
    ("words", "name", "cause"),
    [
        ("-n 3", "g.nfg", "; 5 slots would fit"),
        ("-n 4", "g.efg", " GB"),
        ("-n 4", "g.mps", " GB"),
        ("-n 3", "g.txt", "must end in"),
    ],
)
def test_absurd_files_are_refused(words, name, cause, byzsec, tmp_path):
    assert cause in byzsec(f"export {words} -o", tmp_path / name).refusal
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_highs_at_its_defaults_does_not_stop_short(tmp_path):
    """With whole numbers in the rows, it calls 0.4225018 optimal."""
    export(FiniteGame(4, 16), tmp_path / "g.mps")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "g.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(0.4225257, abs=1e-7)


@pytest.mark.parametrize("game", [*GAMES, *PICKS], ids=str)
@pytest.mark.parametrize(
    ("words", "pattern"),
    [
        ("glpsol --freemps g.mps -o found.txt", r"OPTIMAL\s+Objective:\s+value = (\S+)"),
        ("cbc g.mps solve solution found.txt", r"Optimal - objective value (\S+)"),
    ],
    ids=["glpk", "cbc"],
)
def test_glpk_and_cbc_find_minus_the_value(words, pattern, game, tmp_path):
    if not shutil.which(words.split()[0]):
        pytest.skip("the solver is not installed")
    export(game, tmp_path / "g.mps", minimize=True)
    subprocess.run(words.split(), cwd=tmp_path, capture_output=True, check=True)
    found = re.search(pattern, (tmp_path / "found.txt").read_text())[1]
    assert float(found) == pytest.approx(-float(VALUES[game]), abs=1e-7)


def test_the_entries_of_the_mps_are_exact(byzsec, tmp_path):
    byzsec("export -n 3 --slots 7 --minimize -o", tmp_path / "g.mps")
    lines = [line.split() for line in (tmp_path / "g.mps").read_text().splitlines()]
    entries = {
        (line[0], line[1]): Fraction(line[2])
        for line in lines
        if line[1:2] == ["reds"] and line[2:]
    }
    # With no reds, a first arrival in slot 0 is big in 2/3 of the 3 * 6 * 5 outcomes that have one.
    assert entries["x_0.1", "reds"] / -entries["v", "reds"] == Fraction(60, 7**3)
    assert ".mps" in byzsec("export -n 2 --minimize -o", tmp_path / "g.efg").refusal


@pytest.mark.skipif(not shutil.which("cbc"), reason="the solver is not installed")
def test_cbc_reads_the_small_entries_of_a_fine_grid(tmp_path):
    export(FiniteGame(2, 5000), tmp_path / "g.mps", minimize=True)
    log = subprocess.run(["cbc", "g.mps", "solve"], cwd=tmp_path, capture_output=True, text=True)
    found = re.search(r"Optimal objective (\S+)", log.stdout)[1]
    assert float(found) == pytest.approx(-4999 / 5000)  # Only a collision loses.
