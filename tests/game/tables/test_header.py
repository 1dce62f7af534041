import io

import numpy as np
import pytest
from table_rows import arrivals_in

from byzsec.game import InputError, read_instance

ROWS = [(0.1, 5.0), (0.5, 7.0)]


def read(path):
    return [(each.time, each.value) for each in arrivals_in(path)]


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";", ", "])
@pytest.mark.parametrize("header", ["time,value", "time value", "My run\nTime\tValue\nin s, and $"])
def test_whatever_numpy_saves_is_read(header, delimiter, tmp_path):
    np.savetxt(tmp_path / "a.csv", ROWS, delimiter=delimiter, header=header, footer="the end, 2")
    assert read(tmp_path / "a.csv") == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "time value\n0.1 5\n0.5 7",
        "  time   value \r\n\r\n   0.1 \t 5 \r\n  0.5       7\r\n",
        "time value\n0,1 5\n0,5 7\n",
        "Arrival time and value\nsecond title\ntime;value\n0,1;5\n0,5;7\n",
        "# time,value\nvalue,time\n5,0.1\n7,0.5\n",
        "#,time,value\n# 1,0.1,5\n# 2,0.5,7\n",
    ],
)
def test_spaces_separate_cells_but_make_no_title_a_header(text, tmp_path):
    (tmp_path / "a.csv").write_text(text, newline="")
    assert read(tmp_path / "a.csv") == ROWS
    assert read(io.BytesIO(text.encode())) == ROWS


def test_a_green_may_end_its_row_early(tmp_path):
    (tmp_path / "a.csv").write_text("value color time\n3 green\n9 red 0.5\n")
    assert list(read_instance(tmp_path / "a.csv").values) == [3, 9]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# time,value\n0.1,x\n", "row 2, column value"),
        ("time value\n0.1 1 000\n", "row 2 has more"),
    ],
)
def test_faults_keep_their_rows(text, cause, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.csv")
