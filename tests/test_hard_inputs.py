"""The distributions of examples/hard_inputs.py, and the results that rest on them."""

import re
from ast import literal_eval
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import KnownDistribution
from byzsec.analysis import Against, simulate
from byzsec.discretize import FiniteGame
from byzsec.examples.hard_inputs import Recipe

RESULTS = (Path(__file__).parents[1] / "docs/reference/results.md").read_text(encoding="utf-8")
SHARES = st.sampled_from([0, 0.25, 0.5, 1])
RECIPES = st.builds(
    Recipe,
    SHARES,
    st.tuples(SHARES, SHARES),
    st.booleans(),
    st.booleans(),
    st.sampled_from([None, (0, 99), (1, 2)]),
    SHARES,
)


@given(RECIPES, st.integers(16, 70))
def test_every_input_is_legal_and_hard(recipe, n):
    made = recipe.distribution(n)
    made.check(FiniteGame(n, made.slots))
    assert KnownDistribution(made).hard_share(n) == 1


@pytest.mark.parametrize(("aim", "n"), [("fair", 32), ("misleading", 16), ("harsh", 16)])
def test_a_printed_recipe_gives_its_row_of_the_results(aim, n):
    figures, parts = (
        row.split(" | ") for row in re.findall(rf"^\| {aim} \| {n} \| (.*) \|$", RESULTS, re.M)
    )
    baited, bait_depth, *others = (literal_eval(each.strip("`")) for each in parts)
    made = Recipe(*others, baited, bait_depth).distribution(n)
    found = simulate(KnownDistribution(made), Against(made), 800, seed=5)
    assert abs(found.mean - float(figures[1])) < found.high - found.low

    def big(each):
        return sorted(set(range(1, n + 1)) - {red.rank for red in each.reds})[1]

    assert f"{float(sum(p * big(each) for each, p in made) / n):.3f}" == figures[-1]
