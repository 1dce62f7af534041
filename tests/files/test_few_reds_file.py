"""Reading a labelled adversary."""

import json
import math

import pytest
from hypothesis import given, settings
from naive_labels import product_adversary, small_adversaries

from byzsec.discretize import ContinuousGame
from byzsec.files.few_reds import read_adversary
from byzsec.support.errors import InputError, TooLargeError

STORED = product_adversary(9, 1, 1, 2, 4).to_json()


@settings(max_examples=10)
@given(small_adversaries())
def test_it_reads_what_was_written(adversary):
    stored = json.loads(json.dumps(adversary.to_json(), allow_nan=False))
    game = ContinuousGame(adversary.n, adversary.reds, adversary.target)
    assert read_adversary(stored, game) == adversary


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"proved_n": None}, "from 2 up to n"),
        ({"proved_n": 10}, "from 2 up to n"),
        ({"proved_n": 1}, "from 2 up to n"),
        ({"proved_n": "9"}, "adversary.proved_n: Expected `int"),
        ({"knots": [0, 0.5, 1]}, r"knots\[1\]: Expected `int`"),
        ({"knots": [0, 2, 2]}, "rise from 0"),
        ({"knots": [1, 2, 3]}, "rise from 0"),
        ({"knots": []}, "two knots"),
        ({"steps": [2]}, "for each cell"),
        ({"steps": [2, 0]}, "for each cell"),
        ({"steps": [2, True]}, r"steps\[1\]: Expected `int`"),
        ({"table": None}, "adversary.table: Expected `array`"),
        ({"table": [[1, 1, 1]]}, "2 rows of 3"),
        ({"table": [[1, 1, 1], [1, 1]]}, "2 rows of 3"),
        ({"table": [[1, 1, 1], [1, 1, -1]]}, "non-negative"),
        ({"table": [[0, 0, 0], [0, 0, 0]]}, "positive sum"),
    ],
)
def test_a_fault_is_named(change, words):
    with pytest.raises(InputError, match=words):
        read_adversary(STORED | change, ContinuousGame(9, 1, 1))


def test_it_must_have_all_keys():
    with pytest.raises(InputError, match="missing required field `proved_n`"):
        read_adversary({"knots": [0, 1]}, ContinuousGame(9, 1, 1))


@pytest.mark.parametrize(
    ("change", "reds", "target"),
    [
        ({"steps": [1, 10**30]}, 1, 1),
        ({"knots": [0, 1, 10**400]}, 1, 1),
        ({"table": [[1, 1, 1], [1, 1, 10**400]]}, 1, 1),
        ({"proved_n": 10**400}, 1, 1),
        ({"proved_n": 20_000, "steps": [50_000, 50_000], "table": [[1] * 27] * 20}, 3, 3),
        ({}, 5, 1),
        ({}, 1, 6),
    ],
)
def test_sizes_past_the_limits_are_refused(change, reds, target):
    with pytest.raises(TooLargeError):
        read_adversary(STORED | change, ContinuousGame(math.inf, reds, target))
