"""A labelled adversary in words, numbers and a picture."""

import csv
import json

import pytest
from naive_labels import product_adversary

from byzsec.discretize import ContinuousGame
from byzsec.discretize.few_reds.adversary import LabelledAdversary
from byzsec.views.strategies import adversary_view

# Mostly the best red has the density 2(1 − t) and the other 2t. Otherwise both are uniform.
ADVERSARY = LabelledAdversary(9, 2, 1, 9, (0, 1), (100,), ((1,) * 4, (0, 12, 0, 0), (0,) * 4))
GAME = ContinuousGame(9, 2, 1)


def test_the_words_give_each_reds_quartiles():
    assert adversary_view(ADVERSARY).words(1).rows == [
        ("0.7500", "the best element around time 0.29 (0.13-0.50)"),
        ("", "and the third-best element around time 0.71 (0.50-0.87)"),
        ("0.2500", "all other choices, together"),
    ]
    assert "no reds" in str(adversary_view(product_adversary(9, 0, 1, 1, 1)).summary())


def test_the_numbers_and_the_picture_say_the_same():
    view = adversary_view(ADVERSARY, GAME)
    shown = json.loads(*view.listing("json", None, False))
    assert [choice["probability"] for choice in shown["choices"]] == [0.75, 0.25]
    halfway = [element["red_before"][shown["times"].index(0.5)] for element in shown["elements"]]
    assert halfway == pytest.approx([0.75 * 0.75 + 0.125, 0.125, 0.75 * 0.25])
    rows = csv.DictReader(view.listing("csv", None, False))
    assert [int(row["rank"]) for row in rows] == [1, 3, 1, 2]
    lines = view.plot().axes[1].lines  # Those of the best element.
    assert [line.get_ydata()[0] for line in lines] == pytest.approx([1.5, 0.25], abs=0.01)


def test_rising_reds_come_from_the_worst_to_the_best():
    """They are the later and the earlier of two uniform times, or in a quarter of cases either."""
    table = (0,) * 4, (0,) * 4, (1,) * 4, (3,) * 4
    view = adversary_view(LabelledAdversary(9, 2, 1, 9, (0, 1), (3,), table), GAME)
    shown = json.loads(*view.listing("json", None, False))
    assert [choice["probability"] for choice in shown["choices"]] == [1]
    halfway = [element["red_before"][shown["times"].index(0.5)] for element in shown["elements"]]
    assert halfway == pytest.approx([0, 0.125 + 0.75 * 0.25, 0.125 + 0.75 * 0.75])
