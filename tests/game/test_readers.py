import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from table_rows import arrivals_in

from byzsec.algorithms import PartitionMatroidSecretary
from byzsec.game import Arrival, GraphicMatroid, InputError, read_instance
from byzsec.support.files import detect_encoding

CLEAN = "time,value,part\n0.25,1234.5,é\n0.5,2.125,b\n"
ARRIVALS = [Arrival(0.25, 1234.5, 1, "é"), Arrival(0.5, 2.125, 1, "b")]
SAVED = [
    *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    CLEAN.replace("\n", "\r\n").encode(),
    CLEAN.replace("\n", "\r").encode(),
    CLEAN.replace(",", "\t").encode(),
    CLEAN.replace(",", ";").replace(".", ",").encode(),
    CLEAN.rstrip().encode(),
    f"```csv\n{CLEAN}```\n".encode(),
    f"Bids, spring\n\n{CLEAN}\n,,\n# the end\n".encode(),
    ' Part , VALUE,note, Time \ne\u0301,"1,234.5",x, 1/4\nb,2.125,,5e-1,\n'.encode(),
    "sep=;\ntime;value;part\n0,25;1.234,5;é\ntime;value;part\n0,5;2,125;b\n".encode(),
]


class Trickle(io.BytesIO):
    def read1(self, size=-1):
        return super().read1(1)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("content", SAVED)
def test_files_and_streams_as_people_save_them(saved, content):
    for source in saved(content), Trickle(content):
        assert arrivals_in(source, PartitionMatroidSecretary()) == ARRIVALS


@given(
    st.text(st.characters(min_codepoint=0xA0, exclude_categories=["Cs"]), min_size=1, max_size=3),
    st.sampled_from(["a,value\n{},1", '{{"a": "{}"}}', "# {}\nrule = 1\n"]),
)
def test_a_short_file_in_utf8_is_never_taken_for_a_code_page(word, form):
    assert detect_encoding(form.format(word).encode()) == "utf-8"


@pytest.mark.parametrize("label", ["ñ", "Ibáñez", "€", "£3", "CAFÉ", "d’Arc", "3 °C"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_label_that_comes_late_and_last_keeps_its_letters(saved, label, encoding):
    content = ("value,part\n" + "1,a\n" * 50 + f"2,{label}").encode(encoding)
    for source in saved(content), Trickle(content):
        assert arrivals_in(source, PartitionMatroidSecretary())[-1].label == label


def test_later_rows_settle_what_a_mark_means(saved):
    assert arrivals_in(saved("time\tvalue\n0\t1,234\n0,5\t2\n"))[0].value == 1.234
    assert arrivals_in(saved("time;value\n0;1.234\n0.5;2\n"))[0].value == 1.234
    assert arrivals_in(saved("time;value\n0;1,234.5\n0;2.5\n0,5;1.234\n"))[2].value == 1.234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("0.1,5\n0.2,6\n", "no column named value"),
        ("time,price\n0.1,5\n", "no column named value"),
        ("time,value,Value\n", "two columns named value"),
        ("time,value\n0.1,5\n\n0.2,x\n", "row 4, column value: 'x' is not a number"),
        ("time,value\n0.1\n", "row 2, column value: the value is missing"),
        ("time,value\n0.1,NaN\n", "row 2, column value: the value is missing ('NaN')"),
        ("time,value\n0.1,inf\n", "not finite"),
        (f"time,value\n0.1,1e{10**30}\n", "too large or too small"),
        ("time,value\n0.1,1_0\n", "'1_0' is not a number"),
        ("time,value\n0.3,1\n0.2,1\n", "row 3, column time: times must be in order"),
        ("time,value\n2,1\n", "row 2, column time"),
        ("time,value,size\n0,1,1.5\n", "row 2, column size"),
        ("time,value\n0,1,5,5\n", "row 2 has more cells"),
        ('time,value\n0.5,"1,234"\n', "1,234 is ambiguous"),
        (
            "time;value\n0;1.234\n0,5;2\n",
            "1.234 is ambiguous; give `decimal_mark='comma'` for 1234",
        ),
        ('value,note\n1,a\n2,"b\n3,c\n', "row 3 has a quote that is not closed"),
        ("time,value\n0.1,value\n", "row 2, column value"),
    ],
)
def test_faulty_arrivals_are_named(saved, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        arrivals_in(saved(content))


def test_an_instance(saved):
    path = saved("Value;Colour;Time;size;u;v\n2,5;RED;0,5;1;a;b\n1;Green;;0,5;b;c\n")
    instance = read_instance(path, GraphicMatroid())
    assert (instance.values.tolist(), instance.sizes.tolist()) == ([2.5, 1], [1, 0.5])
    assert (instance.times[0], instance.greens.tolist()) == (0.5, [1])
    assert instance.labels == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no elements"),
        ("1,red,", "row 2, column time: a red needs a time"),
        ("1,green,0.5", "row 2, column time: a green arrives at random"),
        ("1,blue,", "row 2, column color"),
        (",green,", "row 2, column value"),
    ],
)
def test_faulty_instances_are_named(saved, rows, message):
    with pytest.raises(InputError, match=message):
        read_instance(saved(f"value,color,time\n{rows}\n"))
