import decimal
import io
import operator
import pickle
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from table_rows import arrivals_in

from byzsec import algorithms as named
from byzsec.algorithms.ordinal.known_instance import KnownInstance
from byzsec.analysis import Attack, simulate
from byzsec.game import (
    InputError,
    Instance,
    Knapsack,
    leave_one_out,
    play,
    read_instance,
    write_instance,
)
from byzsec.game.values import as_value
from byzsec.solvers import load_solution

SAMPLES = Path(__file__).parents[1] / "samples"
THRESHOLDS = SAMPLES / "thresholds-v1.json"
STAMP, N = 1_700_000_000_000_000_000, 16
KNOWN = named.KnownDistribution(Attack("hard-intervals", N).distribution(), N**3)
RISING = {
    "int": lambda k: STAMP + k,
    "int64": lambda k: np.int64(STAMP + k),
    "uint64": lambda k: np.uint64(2**63 + k),
    "huge": lambda k: 10**400 + k,
    "tiny": lambda k: Fraction(k, 10**400),
    "Fraction": lambda k: Fraction(1, 3) + Fraction(k, 10**30),
    "Decimal": lambda k: Decimal(f"0.1{k:040}"),
    "text": lambda k: f"0.1{k:040}",
    "longdouble": lambda k: 1 + k * np.finfo(np.longdouble).eps,
    "mixed": lambda k: (float, int, Decimal, Fraction)[k % 4](2**54 + k),
}
each_kind = pytest.mark.parametrize("rising", RISING.values(), ids=RISING)


@cache
def ordinal_algorithms():
    plain = [named.Dynkin(), named.TwoCheckpoints(), named.ArgueOrdinal(), named.RandomElement()]
    plain += [load_solution(THRESHOLDS), lambda history, *_: history[-1][1] == 2]
    saved = ("solution-v1-float.json", "solution-v2-continuous.json")
    wrapped = [wrap(each) for wrap in (named.GuessedN, named.EstimatedN) for each in plain]
    tables = [load_solution(SAMPLES / name) for name in saved]
    return [named.as_algorithm(each) for each in (*plain, *wrapped, *tables, KNOWN)]


@each_kind
@settings(max_examples=8)
@given(st.randoms(use_true_random=True), st.integers(0, 999))
def test_answers_depend_only_on_the_order_of_the_values(rising, random, seed):
    times, ranks = sorted(random.random() for _ in range(N)), random.choices(range(N), k=N)
    steps = list(accumulate(random.choices((1, 2, 9), k=N)))
    changed = [rising(steps[rank]) for rank in ranks]
    for algorithm in ordinal_algorithms():
        plain, exact = (list(zip(times, each, strict=True)) for each in (ranks, changed))
        n = algorithm.own_n or N
        assert play(algorithm, exact[:n], seed=seed) == play(algorithm, plain[:n], seed=seed)


def test_numbers_of_all_types_compare_as_python_compares_them():
    numbers = [0, 0.1, Decimal("0.1"), Fraction(1, 10), Fraction(0.1), 2.0**60, 2**60, 2**60 + 1]
    numbers += [10**400, Decimal("1e400"), Decimal("1e999999999"), Decimal("1e-400")]
    tests = operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt
    for a, b, holds in product(numbers, numbers, tests):
        expected, first, second = holds(a, b), as_value(a), pickle.loads(pickle.dumps(as_value(b)))
        with decimal.localcontext(prec=2, traps=[decimal.FloatOperation]):
            assert holds(first, second) == holds(-second, -first) == expected
        assert a != b or hash(first) == hash(second)


@each_kind
def test_instances_and_their_files_keep_the_order(rising, tmp_path):
    times = [0.5, *[None] * (N - 1)]
    plain, exact = (Instance([f(7 * k % N) for k in range(N)], times) for f in (int, rising))
    assert exact.values.dtype == np.float64
    write_instance(tmp_path / "i.csv", exact)
    for algorithm in load_solution(THRESHOLDS), KnownInstance():
        expected = simulate(algorithm, plain, 60, seed=1).mean
        for instance in exact, read_instance(tmp_path / "i.csv"):
            assert simulate(algorithm, instance, 60, seed=1).mean == expected


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, object, "datetime64[ns]"])
def test_arrays_keep_their_digits(dtype):
    assert Instance(np.array([STAMP + 2, STAMP + 1, STAMP], dtype)).green_value(2) == STAMP + 1


def test_a_float_is_saved_on_its_own_side_of_a_longer_number(tmp_path):
    write_instance(tmp_path / "i.csv", Instance([0.1, Decimal("0.100000000000000001")]))
    assert read_instance(tmp_path / "i.csv").green_value(1) == Fraction(0.1)


@each_kind
def test_the_posterior_and_the_candidate_sets(rising):
    random = np.random.default_rng(0)
    times = [(2 * k + 5) / 16 for k in range(4)]
    instance = Instance(range(N, 0, -1), [*times, *[None] * (N - 4)])
    plain = [
        (each.time, int(each.value)) for each in instance.arrivals(*instance.draw_order(random))
    ]
    exact = [(time, rising(value)) for time, value in plain]
    assert KNOWN.posterior(exact, N, 4) == KNOWN.posterior(plain, N, 4) is not None
    sets = [[as_value(rising(int(k))) for k in each] for each in KNOWN.candidate_sets(plain, N)]
    assert KNOWN.candidate_sets(exact, N) == sets


def test_cells_have_the_order_of_the_numbers_as_written(tmp_path):
    groups = [
        ["0", "0e999"],
        ["1e-400"],
        ["0.099999999999999999"],
        ["0.1", "0,1", "1/10", "0.100000000000000000000", "１／１０"],
        ["0.100000000000000001"],
        [str(Decimal.from_float(0.1))],
        ["0.29999999999999999"],
        ["0.3"],
        ["0.3333333333333333"],
        ["1/3"],
        ["1700000000.000000001", "1.700.000.000,000000001", "1'700'000'000.000000001"],
        ["1700000000,000000002"],
        ["1.7e18", str(STAMP)],
        [str(STAMP + 1), f"{STAMP + 1:,}", "1\xa0700\xa0000\xa0000\xa0000\xa0000\xa0001"],
        [f"+{STAMP + 256}"],
        ["1.7000000000000003e+18", str(STAMP + 300)],
        ["1e400", str(10**400), f"{10**401}/10"],
        ["9" * 5000],
    ]
    places = [place for place, group in enumerate(groups) for _ in group]
    text = "time;value\n" + "".join(f"0;{cell}\n" for group in groups for cell in group)
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    for arrivals in map(arrivals_in, [tmp_path / "a.csv", io.BytesIO(text.encode())]):
        read = list(zip(places, (each.value for each in arrivals), strict=True))
        for (i, a), (j, b) in product(read, read):
            assert (a < b, a == b) == (i < j, i == j), (a, b)


def test_the_commands_compare_exactly_and_add_only_what_floats_hold(byzsec, tmp_path):
    def results(base):
        rows = (f"{k / N},{base + 7 * k % N},{('red', 'green')[k > 0]}" for k in range(N))
        arrivals.write_text("\n".join(["time,value,color", *rows]))
        write_instance(instance, Instance(range(base, base + N)))
        played = byzsec("play dynkin --json --seed 1", arrivals).json["selected"]
        return played, byzsec("simulate --json --seed 1 --trials 99", THRESHOLDS, *source).json

    arrivals, instance = tmp_path / "a.csv", tmp_path / "i.csv"
    source = "--instance", instance
    assert results(0) == results(STAMP) == results(10**400)
    assert "row 2, column value: the value 1000" in byzsec("play single-value", arrivals).refusal
    for words in "single-value", "single-value --measure wins", "dynkin --measure value":
        assert "too large to add up" in byzsec(f"simulate {words}", *source).refusal


def test_algorithms_that_add_values_get_plain_floats():
    class Seeing(named.SingleValue):
        def draw(self, n, random):
            return self

        def wants(self, arrival):
            assert type(arrival.value) is float

    play(Seeing(), [(0.5, STAMP + 1)])
    simulate(Seeing(), Instance([STAMP + 1, Fraction(1, 3)]), 2)
    with pytest.raises(InputError, match=r"arrival 1: .* too large to add up"):
        play(Seeing(), [(0.5, 10**5000)])


def test_the_benchmark_leaves_out_the_truly_best_green():
    instance = Instance([STAMP, STAMP + 1], sizes=[0.5, 1])
    assert leave_one_out(instance, Knapsack(0.5)).lower == STAMP
    with pytest.raises(InputError, match="too large to add up"):
        leave_one_out(Instance([10**400] * 2))


def test_faulty_exact_values_are_named():
    with pytest.raises(InputError, match=r"element 2: .{,50} not finite"):
        Instance([STAMP + 1, Decimal("NaN"), 1])
    with pytest.raises(InputError, match=r"arrival 1: .{,50} not finite"):
        play(named.Dynkin(), [(0, Decimal("NaN"))])
    for value in -(10**400), Decimal("-1e-400"):
        with pytest.raises(InputError, match=r"arrival 1: .{,50} negative"):
            play(named.SingleValue(), [(0, value)])
