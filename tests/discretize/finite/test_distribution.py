import json
from fractions import Fraction

import pytest

from byzsec.discretize import Distribution, PureInput, read_distribution

CLEAN = """{"inputs": [
  {"weight": "7/10", "reds": [{"slot": 0, "rank": 3}]},
  {"weight": 0.3, "reds": []}]}"""
EXPECTED = Distribution({PureInput([(0, 3)]): Fraction(7, 10), PureInput(): Fraction(3, 10)})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize(
    "text",
    [CLEAN, CLEAN.upper(), CLEAN.replace("0.3", '" 0,3"').replace('"rank": 3', '" Rank ": 3.0')],
    ids=["clean", "capitals", "typed"],
)
def test_files_as_people_save_them_read_alike(text, encoding, tmp_path):
    (tmp_path / "d.json").write_text(text, encoding, newline="\r\n")
    assert read_distribution(tmp_path / "d.json") == EXPECTED


def test_repeated_inputs_merge_and_rounded_weights_are_rescaled():
    distribution = Distribution([(PureInput(), 1 / 3)] * 2 + [(PureInput([(1, 1)]), 1 / 3)])
    assert distribution.weights == (Fraction(2, 3), Fraction(1, 3))


def entry(weight, *reds):
    return {"weight": weight, "reds": [{"slot": slot, "rank": rank} for slot, rank in reds]}


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ([entry(0.5), entry("1/4", (0, 1))], "sum to 0.75"),
        ([entry(1.5), entry(-0.5, (0, 1))], "input 2: its weight is negative"),
        ([entry("1/0")], "number or a fraction"),
        ([entry(float("nan"))], "number or a fraction"),
        ([entry(True)], "number or a fraction"),
        ([entry(1, (0, 2), (1, 2))], "rank 2 is repeated"),
        ([entry(1, (3, 1), (1, 2))], "slots are out of order"),
        ([entry(1, (9, 1))], "slot 9 is out of range"),
        ([entry(1, (-1, 1))], "slot -1 is out of range"),
        ([entry(1, (0.5, 1))], "whole number"),
        ([entry(1, (0, 0))], "rank 0 is out of range"),
        ([entry(1, (0, 5))], "rank 5 is out of range"),
        ([entry(1, (0, 1), (0, 2), (0, 3))], "number of reds is 3"),
        ([{"weight": 1}], "input 1: Object missing required field `reds`"),
        ([], "inputs: Expected `array` of length >= 1"),
    ],
)
def test_a_faulty_file_gets_one_line(inputs, cause, byzsec, tmp_path):
    (tmp_path / "d.json").write_text(json.dumps({"inputs": inputs}))
    assert cause in byzsec("compare -n 4 --slots 8 --against", tmp_path / "d.json").refusal
