"""Solutions and numpy's numbers, wherever a user would pass them."""

import json

import numpy as np
import pytest

from byzsec.analysis import (
    GameModel,
    compare,
    decision_diagram,
    evaluate,
    plot_diagram,
    plot_values,
    sweep,
)
from byzsec.discretize import FiniteGame
from byzsec.game import InputError
from byzsec.solvers import policy_mixture, solve


def test_a_solution_stands_for_its_strategy_its_adversary_or_its_game():
    solution = solve(FiniteGame(3, 4), exact=True)
    assert evaluate(solution, solution).worst_case.value == solution.exact
    assert policy_mixture(solution).guarantee == solution.exact
    assert compare(solution, solution).algorithms["best-response"].against.value == solution.exact
    assert list(decision_diagram(solution).edges) == list(
        decision_diagram(solution.algorithm).edges
    )
    assert "N = 4" in plot_diagram(solution).get_suptitle()
    model = GameModel(solution)
    model.solve(model.win_probability(solution))
    assert model.win_probability(solution).value == pytest.approx(solution.value)


def test_a_sweep_takes_single_numbers_and_numpy(tmp_path):
    done = sweep(tmp_path, np.int64(3), np.linspace(4, 5, 2), reds=0, target=np.int8(2), workers=0)
    names = [row["file"] for row in json.loads(json.dumps(done.to_json()))["games"]]
    assert names == [f"n3-slots{slots}-lose-reds-0-target2.json" for slots in (4, 5)]
    assert len(plot_values(done).axes[0].lines[0].get_xdata()) == 2
    with pytest.raises(InputError, match="whole number"):
        sweep(tmp_path, 3, [4.5])


def test_an_infeasible_model_is_called_so():
    model = GameModel(FiniteGame(4, 5, "random"))
    with pytest.raises(InputError, match="infeasible"):
        model.solve(model.consistency, [model.robustness >= 0.8])
