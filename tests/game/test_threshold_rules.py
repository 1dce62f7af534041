import json
import os
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive_thresholds import mixtures, streams

from byzsec.discretize.thresholds.mixture import ThresholdMixture, load_thresholds
from byzsec.discretize.thresholds.rule import StreamInput, TimedRed
from byzsec.files.thresholds import is_threshold_file
from byzsec.game import InputError

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "thresholds-v1.json"


def test_version_1_opens_with_exact_decimals():
    mixture = load_thresholds(SAMPLE)
    assert (mixture.reds, mixture.target, mixture.lower) == (1, 2, Fraction(4381, 10_000))
    assert mixture.rules[-1].start == Fraction(3, 20)
    assert mixture.rules[-1].times == (Fraction(1, 2), Fraction(4, 5), Fraction(19, 20))
    assert len(mixture.worst_inputs) == 15


@given(st.data())
def test_a_saved_mixture_comes_back_exactly(tmp_path_factory, data):
    drawn = data.draw(mixtures(grid=12))
    worst = (data.draw(streams(drawn.reds)),)
    mixture = ThresholdMixture(drawn.reds, drawn.target, drawn.rules, Fraction(1, 7), worst)
    path = tmp_path_factory.getbasetemp() / "rules.json"
    mixture.save(path)
    assert load_thresholds(path) == mixture


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_it_reads_the_file_as_editors_save_it(tmp_path, encoding):
    text = SAMPLE.read_text().replace('"reds": 1', '"Reds": 1.0').replace("\n", "\r\n")
    (tmp_path / "rules.txt").write_bytes(text.encode(encoding))
    assert is_threshold_file(tmp_path / "rules.txt")
    assert load_thresholds(tmp_path / "rules.txt") == load_thresholds(SAMPLE)


def test_other_files_are_not_taken_for_it(tmp_path):
    for path in (SAMPLES / "solution-v1-exact.json", tmp_path, tmp_path / "missing.json"):
        assert not is_threshold_file(path)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no paths here")
def test_a_pipe_is_left_unread():
    reading, writing = os.pipe()
    os.write(writing, b"{}")
    os.close(writing)
    assert not is_threshold_file(f"/dev/fd/{reading}")
    with os.fdopen(reading) as pipe:
        assert pipe.read() == "{}"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 2}, "newer byzsec"),
        ({"version": None}, "no valid format version"),
        ({"format": "byzsec-solution"}, "holds no threshold rules"),
        ({"rules": {}}, '"rules" is missing'),
        ({"rules": [3]}, "rule 1 needs"),
        ({"lower": "high"}, "not a number"),
        ({"reds": True}, "number of reds"),
        ({"target": 0}, "target"),
        ({"worst_inputs": [{"reds": [{"rank": 1}]}]}, "worst input 1 needs"),
        ({"worst_inputs": [{"reds": [{"rank": 0, "time": 0}]}]}, "red's rank"),
    ],
)
def test_a_damaged_file_is_refused_with_its_fault(tmp_path, changes, words):
    (tmp_path / "rules.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | changes))
    with pytest.raises(InputError, match=words):
        load_thresholds(tmp_path / "rules.json")


def test_an_input_in_words_and_as_an_instance():
    stream = StreamInput((TimedRed(4, 0.25, just_before=True), TimedRed(2, 0.25)))
    assert (
        stream.words(2)
        == "a small red of rank 4 just before 0.25, then a big red of rank 2 at 0.25"
    )
    instance = stream.instance(5)
    assert instance.values.tolist() == [2, 4, 1, 3, 5]
    assert 0.25 - 1e-15 < instance.times[0] < instance.times[1] == 0.25
