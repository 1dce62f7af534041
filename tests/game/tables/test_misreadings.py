"""Tables that look like something else: each is read rightly, or the message names the way out."""

import io
import re
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import Dynkin
from byzsec.game import ArrivalTable, InputError, play_table
from byzsec.game.tables.rows import RowReader


@pytest.fixture(scope="module", params=["file", "pipe"])
def table(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def save(text, encoding="utf-8", **options):
        path.write_text(text, encoding, newline="")
        source = path if request.param == "file" else io.BytesIO(path.read_bytes())
        return ArrivalTable(source, **options)

    return save


def values(table):
    return [row.value for row in RowReader(table, Dynkin()) if row.value is not None]


@pytest.mark.parametrize("comment", ["# as of May 9, 2031", "#as of May 9, 2031", "# Di,70", "#x"])
def test_a_comment_is_no_row_but_a_label_may_start_like_one(table, comment):
    text = f'lot,value\n#17,4\n{comment}\n#Team Blue,6\n"# of lots",5\n# 18,1\n'
    assert values(table(text)) == [4, 6, 5, 1]
    played = play_table(Dynkin(), table(text), n=4)
    assert "6 (exact), in row 4" in str(played)
    assert ("1 row with a comment" in str(played)) == ("," in comment)


@pytest.mark.parametrize("comment", ["#seen, 2031", "#seen in May, 2031", "#\tseen,2031", "## a,1"])
@pytest.mark.parametrize("text", ["a,value\nx,4\n{}\ny,6\n", "value,a\n4,x\n{}\n6,y\n"])
def test_a_comment_may_be_short_and_stand_in_any_table(table, text, comment):
    assert values(table(text.format(comment))) == [4, 6]


@pytest.mark.parametrize(
    "text",
    [
        "a;value\n#9 Mill Lane, York;4\n#new and good, too;6\n",
        "a, value\n#1 top seed, 4\n#Team Blue, 6\n",
        'a,value,b\n#best of all,4,"big, red"\n#17, 6,x\n',
    ],
)
def test_a_label_with_a_hash_may_have_words_and_commas(table, text):
    assert values(table(text)) == [4, 6]


@pytest.mark.parametrize("gap", [" ", ",", "\t"])
def test_row_names_of_r_do_not_shift_the_columns(table, gap):
    text = '"size" "value" "note"\n"1" 0.5 7 ""\n"2" 0.25 9 ""\n'.replace(" ", gap)
    with pytest.raises(InputError, match=r"row 2 .* row\.names=FALSE"):
        values(table(text))


@pytest.mark.parametrize("gap", [" ", ",", "\t"])
@pytest.mark.parametrize("first", [1, 4])
def test_row_names_of_r_are_not_joined_to_a_lone_column(table, gap, first):
    with pytest.raises(InputError, match="row 2 has more cells than the header"):
        values(table(f'"value"\n"{first}"{gap}500\n"7"{gap}25\n'))


def test_a_lone_column_may_have_quotes_and_decimal_commas(table):
    assert values(table('"value"\n"1,5" \n2,25\n"3"\n')) == [1.5, 2.25, 3]
    assert values(table('"value",""\n"4",""\n"3",""\n')) == [4, 3]


def test_a_cell_of_several_lines_is_in_one_row(table):
    text = '"long\nname",value\n"a\n# b\n\nc",1\n\nd,8\n'
    assert "8 (exact), in row 4" in str(play_table(Dynkin(), table(text), n=2))
    with pytest.raises(InputError, match="row 5, column value"):
        values(table(text + '"e\nf",x\n'))


@pytest.mark.parametrize(
    "text",
    [
        "who,value\nAl,4\nBo,3\n,7\n",
        "id,value,note\n1,4,\n2,3,\n,7,\n",
        "count,who,value\n1,Al,4\n5,Bo,3\n6,,7\n",
    ],
)
def test_a_total_without_a_label_is_named_or_dropped(table, text):
    with pytest.raises(InputError, match=r"row 4.*sum of those above; `skip_missing=True`"):
        values(table(text))
    assert values(table(text, skip_missing=True)) == [4, 3]


@pytest.mark.parametrize(
    "text", ["value\n4\n3\n7\n", "who,value,note\nAl,4,x\nBo,3,y\nCy,7,\n", "a,value\n,4\n,3\n,7\n"]
)
def test_a_row_may_happen_to_be_the_sum(table, text):
    assert values(table(text)) == [4, 3, 7]


@pytest.mark.parametrize(
    ("rows", "data"),
    [
        ("Al,4 Bo,3 Subtotal,7 Cy,1 Di,5 Subtotal,6 Total,13", [4, 3, 1, 5]),
        ("East,4 East_Total,4 West,1 West,2 West_Total,3 Grand_Total,7", [4, 1, 2]),
        ("Al,0.1 Bo,0.2 Cy,-0.3 Total,0", [0.1, 0.2, -0.3]),
        ("Al,33 Bo,33 Cy,33 Total,100", [33, 33, 33]),
        ("Al,40.5 Bo,50.5 Total,91.5", [40.5, 50.5, 91.5]),
        ("Al,4 Bo,3 Lump_sum,7 Total,9", [4, 3, 7, 9]),
    ],
)
def test_a_named_total_may_be_of_a_group_of_losses_or_of_rounded_cells(table, rows, data):
    assert values(table("who,value\n" + rows.replace(" ", "\n").replace("_", " "))) == data


def test_in_a_file_only_the_last_row_is_taken_for_a_total(tmp_path):
    (tmp_path / "t.csv").write_text("who,value\nAl,4\nBo,3\n,7\nCy,1\n")
    assert values(ArrivalTable(tmp_path / "t.csv")) == [4, 3, 7, 1]


@pytest.mark.parametrize(
    "text", ["value\n640\n2.300\n", "value\n2.300\n640\n", "value|a\n640|x\n2.300|y\n"]
)
def test_whole_numbers_beside_three_decimals_may_be_thousands(table, text):
    with pytest.raises(InputError, match=r"2\.300 is ambiguous; give `decimal_mark='comma'`"):
        values(table(text))
    assert sorted(values(table(text, decimal_mark="comma"))) == [640, 2300]


def test_commas_as_delimiters_or_another_decimal_settle_it(table):
    assert values(table("a,value\nx,640\ny,2.300\n")) == [640, 2.3]
    assert values(table("value\n0.5\n640\n2.300\n")) == [0.5, 640, 2.3]


def test_a_stream_that_speaks_against_its_earlier_rows_is_stopped():
    with pytest.raises(InputError, match=r"row 3.*2\.300 is ambiguous"):
        values(ArrivalTable(io.BytesIO(b"value\n2.300\n4,5\n")))


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", "\xa0,", "'."]))
def test_money_is_read_as_a_spreadsheet_writes_it(table, cents, marks):
    body = f"{abs(cents) // 100:,}.{abs(cents) % 100:02}".translate(str.maketrans(",.", marks))
    forms = ["-{} €", "-€{}", "(€{})", "€ ({})", "({})"] if cents < 0 else ["{} €", "€{}", "{}"]
    text = "a;value\n" + "".join(f"x;{form.format(body)}\n" for form in forms)
    assert values(table(text, "cp1252")) == [cents / 100] * len(forms)


@pytest.mark.parametrize(
    ("pattern", "is_sure"),
    [
        *((each, True) for each in ("%Y%m", "%Y%m%d%H%M")),
        *((each, False) for each in ("%d.%m", "%m.%d", "%Y.%m", "%m.%Y", "%y%m%d", "%d%m%Y")),
    ],
)
def test_dates_in_digits_are_not_taken_for_numbers(table, pattern, is_sure):
    days = [date(2024, 1, 1), date(2024, 2, 1), date(2024, 11, 1)]
    cells = [day.strftime(pattern) for day in days]
    text = "Day;value\n" + "".join(f"{cell};1\n" for cell in cells)

    def times(**options):
        rows = RowReader(table(text, time_column="day", **options), Dynkin())
        first, middle, last = rows.times.moments([row.stamp for row in rows])
        return float((middle - first) / (last - first))

    if not is_sure:
        with pytest.raises(InputError, match=re.escape(f"`date_format='{pattern}'`")):
            times()
    assert times(date_format=None if is_sure else pattern) == 31 / 305
    first, middle, last = map(float, cells)
    assert times(date_format="number", decimal_mark="point") == pytest.approx(
        (middle - first) / (last - first)
    )


def test_dates_that_were_saved_as_numbers(table):
    def times(cells, **options):
        text = "t;value\n" + "".join(f"{cell};1\n" for cell in cells.split())
        rows = RowReader(table(text, time_column="t", **options), Dynkin())
        return rows.times.moments([row.stamp for row in rows])

    assert times("202212.0 202301.0") == times("2022-12 2023-01")
    assert times("3152024 12012024", date_format="%m%d%Y") == times("2024-03-15 2024-12-01")
    assert list(map(str, times("1.1 2.1"))) == ["1.1", "2.1"]
    for cells, pattern in ("2022.09 2022.1", "%Y.%m"), ("7.09 3.1", "%d.%m"):
        with pytest.raises(InputError, match=f"ambiguous; give `date_format='{pattern}'`"):
            times(cells)
        with pytest.raises(InputError, match=r"row 3.*January or October"):
            times(cells, date_format=pattern)
    with pytest.raises(InputError, match="ambiguous; give `date_format='%m%d%Y'`"):
        times("3152024 12012024")


def test_a_stream_of_numbers_that_began_like_dates_names_the_way_out():
    stream = io.BytesIO(b"t,value\n200011,1\n200013,2\n")
    with pytest.raises(InputError, match=r"row 3.*give `date_format='number'`"):
        play_table(Dynkin(), ArrivalTable(stream, time_column="t", last_time=200112), n=2)


def test_a_pattern_reads_rare_spellings_and_the_span_may_be_in_iso(table):
    text = "t,value\n2024 wk 02,1\n2024 wk 03,2\n"
    options = {"time_column": "t", "first_time": date(2024, 1, 8), "last_time": "2024-01-15"}
    assert play_table(Dynkin(), table(text, date_format="%Y wk %W", **options), n=2).arrivals == 2
    for pattern in "%Y-%m", "%Y wk %Q", "%d%d":
        with pytest.raises(InputError, match=r"row 2, column t: .* does not fit `date_format`"):
            play_table(Dynkin(), table(text, date_format=pattern, **options), n=2)
