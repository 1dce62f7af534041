import io
import pickle
import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import Dynkin, KnapsackSecretary
from byzsec.game import (
    Algorithm,
    ArrivalTable,
    Constraint,
    InputError,
    Knapsack,
    PartitionMatroid,
    Rule,
    UniformMatroid,
    packing,
    play,
    play_table,
)
from byzsec.game.tables import hindsight
from byzsec.game.tables.timetable import uniform_times


@dataclass
class Greedy(Algorithm, Rule):
    """Wants everything, and remembers what it saw."""

    within: Constraint = field(default_factory=lambda: UniformMatroid(99))
    seen: list = field(default_factory=list)
    needs_n = reads_clock = False
    constraint = property(lambda self: self.within)

    def draw(self, n, random):
        return self

    def wants(self, arrival):
        self.seen.append(arrival)
        return True


def packer(capacity):
    return Greedy(Knapsack(capacity))


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def save(content, live=False, **options):
        content = content.encode() if isinstance(content, str) else content
        path.write_bytes(content)
        return ArrivalTable(io.BytesIO(content) if live else path, **options)

    return save


def seen(table, **options):
    play_table(spy := Greedy(), table, seed=1, **options)
    return spy.seen


def column(*times):
    return "When;value\n" + "".join(f"{time};{k}\n" for k, time in enumerate(times))


@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(1, 14)), min_size=1, max_size=8),
    st.integers(1, 40),
    st.sampled_from([-4, -1, 0, 6]),
)
def test_fits_sums_and_the_optimum_match_whole_numbers(table, rows, room, power):
    text = "value,w\n" + "".join(f"{value}e-2,{size}e{power}\n" for value, size in rows)
    played = play_table(packer, table(text, size_column="w"), capacity=float(f"{room}e{power}"))

    def totals(positions):
        return [sum(rows[k - 1][side] for k in positions) for side in (0, 1)]

    positions, fitting = range(1, len(rows) + 1), []
    for k in positions:
        fitting += [k] * (totals([*fitting, k])[1] <= room)
    value, size = totals(fitting)
    assert played.selected == fitting
    assert (played.value, played.size) == (value / 100, float(f"{size}e{power}"))
    subsets = (totals(each) for k in range(len(rows) + 1) for each in combinations(positions, k))
    best = max(value for value, size in subsets if size <= room)
    assert (played.optimum, played.kinds["optimum"]) == (best / 100, "exact")
    assert totals(played.best)[0] == best
    assert totals(played.best)[1] <= room


def test_the_picks_are_those_on_the_table_scaled_by_hand(table):
    chance = np.random.default_rng(1)
    rows = np.c_[np.sort(chance.integers(500, 900, 60)), chance.integers(1, 99, (60, 2))].tolist()
    text = "t,value,w\n" + "".join(f"{t},{value},{size}\n" for t, value, size in rows)
    first, last, largest = rows[0][0], rows[-1][0], max(row[2] for row in rows)
    scaled = [((t - first) / (last - first), value, size / largest) for t, value, size in rows]
    picks = play(KnapsackSecretary(600.5 / largest), scaled)
    assert len(picks) > 5
    named = {"time_column": "t", "size_column": "w", "first_time": first, "last_time": last}
    for each in (
        table(text, **named),
        table(text, True, **named, largest_size=largest),
    ):
        assert play_table(KnapsackSecretary, each, capacity=600.5).selected == picks


def test_a_table_is_pickled_with_its_rows(table):
    rows = table("When;Price\n3;1,5\n1;2,5\n", value_column="price", time_column="when")
    fresh = pickle.dumps(rows)
    expected = seen(rows)
    assert [each.value for each in expected] == [2.5, 1.5]
    rows.source.unlink()
    assert seen(pickle.loads(fresh)) == seen(pickle.loads(pickle.dumps(rows))) == expected
    played = play_table(Dynkin(), rows)
    assert str(pickle.loads(pickle.dumps(played))) == str(played)
    with pytest.raises(InputError, match="is a stream"):
        pickle.dumps(table("value\n1\n", live=True))


def test_an_optimum_that_costs_too_much_is_bounded(table, monkeypatch):
    rows = table("value,w\n6,5\n6,5\n7.5,6\n", size_column="w")
    assert play_table(packer, rows, capacity=8).best == [3]
    monkeypatch.setattr(packing, "_MOST_WORK", 0)
    played = play_table(packer, rows, capacity=8)
    assert (played.optimum, played.kinds["optimum"]) == (9, "upper_bound")  # 9.9, in units of 1.5.
    assert "at most 9 (proved bound)" in str(played)


def test_a_matroid_forgets_only_rows_that_it_will_not_need(table, monkeypatch):
    monkeypatch.setattr(hindsight, "_FEWEST_SORTED", 2)
    values = np.random.default_rng(2).permutation(60).tolist()
    text = "value,Team\n" + "".join(f"{value},{k % 3}\n" for k, value in enumerate(values))
    played = play_table(Greedy(PartitionMatroid(default=2)), table(text, part_column="team"))
    assert played.optimum == sum(sum(sorted(values[k::3])[-2:]) for k in range(3))
    assert (played.value, played.size) == (sum(values[:6]), 6)


def test_a_constraint_of_ones_own_gets_a_bound_and_huge_values_still_play(table):
    class Own(Constraint):
        def empty(self):
            return UniformMatroid(1).empty()

    played = play_table(Greedy(Own()), table("value\n0.1\n0.2\n"))
    assert (played.value, played.optimum, played.best) == (0.1, 0.3, None)
    assert play_table(packer(2), table("value\n1e308\n1e308\n")).to_json()["value"] is None
    stamps = play_table(Dynkin(), table(f"value\n{2**60}\n{2**60 + 1}\n"))
    assert stamps.to_json()["optimum"] == 2**60 + 1
    assert "1E+400 (exact)" in str(play_table(Dynkin(), table("time,value\n0.9,1e400\n")))


def test_drawn_times_are_sorted_uniform_and_the_same_on_a_stream(table):
    draws = np.array([list(uniform_times(4, seed)) for seed in range(2000)])
    assert (np.diff(draws) > 0).all()
    assert draws.mean(axis=0) == pytest.approx([0.2, 0.4, 0.6, 0.8], abs=0.015)
    assert np.histogram(draws, 4, (0, 1))[0] == pytest.approx([2000] * 4, abs=130)
    text = "value\n3\n1\n2\n"
    assert [each.value for each in seen(table(text))] == [3, 1, 2]
    assert seen(table(text)) == seen(table(text, live=True), n=3)
    equal = table("t,value\n7,3\n7,1\n7,2\n", time_column="t")
    assert seen(equal) == seen(table(text))


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (("-10", "0", "30"), {}),
        (("1 s", "2 s", "5 s"), {}),
        ([10**18 + k for k in (1, 2, 5)], {}),
        (("20240228", "20240229", "20240303"), {}),
        (("28/02/2024", "29/02/2024", "03/03/2024"), {}),
        (("2/28/24", "2/29/24", "3/3/24"), {}),
        (("31.12.99", "1.1.00", "4.1.00"), {}),
        (("01/01/2024", "01/02/2024", "01/05/2024"), {"date_order": "mdy"}),
        (("2024-03-31T00:00Z", "2024-03-31T03:00+02:00", "2024-03-30 23:00 -0500"), {}),
        (("11:00 AM", "12:00 PM", "15:00"), {}),
    ],
)
def test_times_go_from_first_to_last(table, times, options):
    options = {"time_column": "when", **options}
    for each in (
        table(column(*times), **options),
        table(column(*times), True, **options, last_time=times[2]),
    ):
        assert [arrival.time for arrival in seen(each)] == [0, 0.25, 1]


def test_rows_are_played_by_time_and_answered_in_their_own_order(table):
    rows = table(column(9, "NA", 5, 1, 5), time_column="when", skip_missing=True, first_time=-7)
    assert [each[:2] for each in seen(rows)] == [(0.5, 3), (0.75, 2), (0.75, 4), (1, 0)]
    answers = []
    played = play_table(
        Greedy(UniformMatroid(2)),
        rows,
        answer=lambda row, taken: answers.append((row.cells[0], taken)),
    )
    assert answers == [("9", False), ("NA", False), ("5", True), ("1", True), ("5", False)]
    assert (played.selected, played.arrivals, played.best) == ([3, 4], 4, [4, 5])
    assert "in rows 5, 6" in str(played)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (("1/2/2024", "3/2/2024"), {}, "row 2, column When: the date 1/2/2024 is ambiguous"),
        (("24-03-15", "24-03-16"), {}, "or `date_order='ymd'`"),
        (("23/12/30", "23/12/31", "24/01/01"), {}, "or `date_order='ymd'`"),
        (("1/13/2024", "13/1/2024"), {}, "row 3, column When: 13/1/2024 is no date in the order"),
        (("1-Jan-65", "1-Jan-75"), {}, "century"),
        (("2024-01-01 10:00", "2024-01-01 11:00Z"), {}, "with a time zone"),
        (("10:00 EST", "11:00 EDT"), {}, "in EDT"),
        (("5", "2024-01-01"), {}, "is a date, but '5' is a number"),
        (("3/15", "3/16"), {}, "with its year"),
        (("1 s", "2 min"), {}, "another unit"),
        ((1, 5), {"last_time": 4}, "5 is after `last_time` 4"),
        ((1, 5), {"first_time": 2}, "1 is before `first_time` 2"),
        ((1, 5), {"last_time": "soon"}, "`last_time`: 'soon' is not"),
        ((1, 5), {"live": True}, "give `last_time`"),
        ((1, 5), {"live": True, "last_time": 1}, "must be later"),
        ((1, 5), {"live": True, "last_time": 4}, "5 is after"),
        ((1, 5, 3), {"live": True, "last_time": 9}, "row 4, column When: on a stream"),
    ],
)
def test_unclear_times_are_named(table, times, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        seen(table(column(*times), time_column="when", **options))


@pytest.mark.parametrize(
    "content",
    [
        'Name,Unit price\n"Lee, J.",1234\nNg,2.5\n'.encode("utf-16"),
        '\ufeffUnit price\n\n,UNIT_PRICE ,Name\n0,"$1,234",Lee\n,,\n1,$2.50,Ng\n',
        "Unit price list\nName;Unit Price\nLee;1.234 €\nNg;2,50 €\nTotal;1.236,50 €\n".encode(
            "cp1252"
        ),
        'Name,"Unit\nprice"\nLee,1234 kg\nNg,2.5kg\n',
        "UnitPrice\n1234\n2,5\n",
        "# unit_price\n1.234e3\n2.5\n",
        "unit price,Unit price\n1234,0\n2.5,0\n",
    ],
)
def test_tables_as_people_save_them(table, content):
    clean = seen(table("value\n1234\n2.5\n"))
    assert seen(table(content, value_column="unit price")) == clean
    if "1,234" not in str(content) and "1.234 " not in str(content):
        assert seen(table(content, True, value_column="unit price"), n=2) == clean


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a;1.234\nb;950", "1.234 is ambiguous; give `decimal_mark='comma'` for 1234"),
        ("a;$5\nb;€5", "row 3, column Price: '€5' is in another unit"),
        ("a;5\nb;5k", "another unit"),
        ("a;$5k", "not a number"),
        ("a;-$5", "negative"),
        ("a;N/A", "missing ('N/A'); `skip_missing=True`"),
    ],
)
def test_unclear_numbers_are_named(table, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        seen(table(f"Name;Price\n{rows}\n", value_column="price"))


@pytest.mark.parametrize(("mark", "value"), [("comma", 1234), ("point", Fraction("1.234"))])
def test_the_decimal_mark_may_be_stated(table, mark, value):
    assert seen(table("a;value\nx;1.234\n", decimal_mark=mark))[0].value == float(value)


def test_a_comma_in_a_name_is_no_delimiter(table):
    with pytest.raises(InputError, match="columns: 'Price, net', 'Name'"):
        table("Price, net;Name\n1,5;A\n", value_column="price")


def test_a_row_called_total_counts_unless_it_is_the_sum(table):
    assert len(seen(table("firm,value\nBP,1\nEni,2\nTotal,4\nShell,7\n"))) == 4


def test_a_capacity_that_cannot_be_scaled_is_refused(table):
    with pytest.raises(InputError, match="the capacity is scaled too"):
        play_table(KnapsackSecretary(10), table("value,w\n1,5\n", size_column="w"))
