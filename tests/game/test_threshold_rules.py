import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive_thresholds import mixtures, streams

from byzsec.discretize.thresholds import StreamInput, TimedRed
from byzsec.files.thresholds import with_claim, write_thresholds
from byzsec.game import InputError
from byzsec.solvers import load_solution

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "thresholds-v1.json"


def test_version_1_opens_with_exact_decimals():
    saved = load_solution(SAMPLE).lower_certificate
    mixture = saved.strategy
    assert (mixture.reds, mixture.target, saved.bound) == (1, 2, Fraction(4381, 10_000))
    assert mixture.rules[-1].start == Fraction(3, 20)
    assert mixture.rules[-1].times == (Fraction(1, 2), Fraction(4, 5), Fraction(19, 20))
    assert len(mixture.worst_inputs) == 15


@given(st.data())
def test_a_saved_mixture_comes_back_exactly(tmp_path_factory, data):
    drawn = data.draw(mixtures(grid=12))
    worst = (data.draw(streams(drawn.reds)),)
    mixture = replace(drawn, worst_inputs=worst)
    path = tmp_path_factory.getbasetemp() / "rules.json"
    write_thresholds(path, with_claim(mixture, Fraction(1, 7)))
    saved = load_solution(path, check=False).lower_certificate
    assert (saved.strategy, saved.bound) == (mixture, Fraction(1, 7))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_it_reads_the_file_as_editors_save_it(tmp_path, encoding):
    text = SAMPLE.read_text().replace('"reds": 1', '"Reds": 1.0').replace("\n", "\r\n")
    (tmp_path / "rules.txt").write_bytes(text.encode(encoding))
    assert load_solution(tmp_path / "rules.txt").algorithm == load_solution(SAMPLE).algorithm


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 2}, "newer byzsec"),
        ({"version": None}, "no valid format version"),
        ({"format": "byzsec-solution"}, '"game" is missing'),
        ({"rules": {}}, "rules: Expected `array`"),
        ({"rules": [3]}, "rule 1: Expected `object`"),
        ({"lower": "high"}, "not a number"),
        ({"reds": True}, "reds: Expected .* got `bool`"),
        ({"target": 0}, "target"),
        ({"worst_inputs": [{"reds": [{"rank": 1}]}]}, "worst input 1: .* field `time`"),
        ({"worst_inputs": [{"reds": [{"rank": 0, "time": 0}]}]}, "red's rank"),
    ],
)
def test_a_damaged_file_is_refused_with_its_fault(tmp_path, changes, words):
    (tmp_path / "rules.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | changes))
    with pytest.raises(InputError, match=words):
        load_solution(tmp_path / "rules.json")


def test_an_input_in_words_and_as_an_instance():
    stream = StreamInput((TimedRed(4, 0.25, just_before=True), TimedRed(2, 0.25)))
    assert (
        stream.words(2)
        == "a small red of rank 4 just before 0.25, then a big red of rank 2 at 0.25"
    )
    instance = stream.instance(5)
    assert instance.values.tolist() == [2, 4, 1, 3, 5]
    assert 0.25 - 1e-15 < instance.times[0] < instance.times[1] == 0.25
