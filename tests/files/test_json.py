"""The bulk reader must read every file as the careful one does."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from byzsec.solvers import load_solution, verify

SAMPLES = Path(__file__).parents[1] / "samples"
EXACT = (SAMPLES / "solution-v1-exact.json").read_text()
FLOAT = (SAMPLES / "solution-v1-float.json").read_text()


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "s.json").write_text(text)
        return tmp_path / "s.json"

    return write


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"weight"', '"Weight"'),
        ('"stop"', '"stop "'),
        ('"rank"', '"rank\\t"'),
        ('"rank"', '"rank\\u00a0"'),
        ('"rank": 3', '"rank": 3.0'),
        ('"slot": 2', '"slot": "2"'),
        ('"rank": 3', '"rank": " 3"'),
        ('{"weight": "20/29", "reds": []}', ", ".join(['{"weight": "10/29", "reds": []}'] * 2)),
        ('"algorithm": [', '"algorithm": [{"slots": [4], "stop": [7]}, '),
    ],
)
def test_another_spelling_reads_alike(old, new, file):
    path = file(EXACT.replace(old, new))
    assert verify(path).exact == Fraction(33, 116)
    assert load_solution(path).adversary == load_solution(file(EXACT)).adversary


def test_whole_weights_of_any_length_are_not_rounded(file):
    for scale in (3**35, 3**99):
        document = json.loads(EXACT) | {"exact": None}
        for entry in document["adversary"]["inputs"]:
            entry["weight"] = int(Fraction(entry["weight"]) * 29 * scale)
        assert verify(file(json.dumps(document))).upper == Fraction(33, 116)


def test_one_fraction_among_floats_changes_nothing(file):
    document = json.loads(FLOAT)
    row = next(row["stop"] for row in document["algorithm"] if 0 < row["stop"][0] < 1)
    row[0] = str(Fraction(row[0]))
    assert verify(file(FLOAT)) == verify(file(json.dumps(document)))
    assert load_solution(file(json.dumps(document))).algorithm.is_exact


def test_an_input_given_twice_gets_the_exact_sum(file):
    document = json.loads(FLOAT)
    inputs = document["adversary"]["inputs"]
    inputs.append(inputs[0] | {"weight": 1e-30})
    twice = verify(file(json.dumps(document)))
    inputs[0]["weight"] = str(Fraction(inputs[0]["weight"]) + Fraction(inputs.pop()["weight"]))
    assert twice == verify(file(json.dumps(document))) != verify(file(FLOAT))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"stop": [1]', '"stop": [true]', "no probability"),
        ('"stop": [1]', '"stop": [[1]]', "no probability"),
        ('"stop": [1]', '"stop": ["1/0"]', "no probability"),
        ('"stop": [1]', '"stop": [2]', "no probability"),
        ('"stop": [1]', '"stop": [1, 1]', "no complete row"),
        ('"rank": 3', '"rank": true', "reds[0].rank: Expected `int"),
        ('"rank": 3', '"rank": 4', "rank 4 is out of range"),
        ('"slot": 3', '"slot": 5', "slot 5 is out of range"),
        ('"slot": 3', f'"slot": {10**30}', "out of range"),
        ('"slot": 3', '"slot": "end"', "must be a whole number"),
        ('"reds": []', '"reds": ""', "inputs[0].reds: Expected `array`"),
        ('"weight": "20/29", ', "", "inputs[0]: Object missing required field `weight`"),
        ('"reds": [0, 1]', '"reds": [1]', "its number of reds is 0"),
    ],
)
def test_a_misfit_is_named_by_both_readers(old, new, cause, file, byzsec):
    path = file(EXACT.replace(old, new))
    assert cause in verify(path).faults[0]
    assert cause in byzsec("show", path).refusal


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"stop": [1]', '"stop": [0], "stop": [1]', "'stop' stands twice"),
        ('"7/29"', "9" * 5000, "5,000 digits is too long"),
        ('"7/29"', "[" * 10**5, "nested deeper"),
        ('"7/29"', f'"1/{"9" * 10**6}"', "a number of more than 300,000 digits"),
    ],
    ids=["twice", "long", "deep", "endless"],
)
def test_odd_json_is_refused_in_the_users_terms(old, new, cause, file, byzsec):
    assert cause in byzsec("verify", file(EXACT.replace(old, new))).refusal


def test_the_fault_names_the_entry_and_not_a_sure_one_before_it(file):
    document = json.loads(FLOAT)
    document["algorithm"][0]["stop"], document["algorithm"][1]["stop"] = [0], [1.5]
    assert "history (slot 1, rank 1)" in verify(file(json.dumps(document))).faults[0]
    document["algorithm"][0]["stop"] = [1]
    assert "history (slot 1, rank 1)" in verify(file(json.dumps(document))).faults[0]
