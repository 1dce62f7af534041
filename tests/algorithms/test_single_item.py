import math
import random
from collections import Counter
from fractions import Fraction

import naive_algorithms
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import Dynkin, EstimatedN, GuessedN, SingleValue, TwoCheckpoints
from byzsec.algorithms.ordinal.dynkin import optimal_passes
from byzsec.algorithms.unknown_n import guess_n, guess_weight
from byzsec.algorithms.value.single_value import iterated_logs
from byzsec.discretize.grid import slot_of
from byzsec.game import Algorithm, Arrival, Rule, play


def test_dynkin_passes_the_optimal_number():
    assert all(optimal_passes(n) == naive_algorithms.dynkin_passes(n) for n in range(1, 45))
    for n in (1000, 1001, 1002, 1003, 4321, 100_000):
        passes = optimal_passes(n)
        assert math.fsum(1 / k for k in range(passes + 1, n)) <= 1
        assert math.fsum(1 / k for k in range(passes, n)) > 1
    assert optimal_passes(2**64) == pytest.approx(2**64 / math.e)


def test_no_algorithm_falls_back_on_the_last_element():
    falling = [(0.1, 3), (0.6, 2), (0.9, 1)]
    assert play(Dynkin(), falling) == play(TwoCheckpoints(), falling) == []


def test_two_checkpoints_watches_a_closed_interval():
    arrivals = [(0.1, 9), (0.2, 5), (0.4, 4), (0.5, 4.5), (0.6, 5)]
    assert play(TwoCheckpoints(0.2, 0.4), arrivals) == [5]
    assert play(TwoCheckpoints(0.3, 0.4), arrivals) == [4]
    assert play(TwoCheckpoints(0.25, 0.3), arrivals) == [3]


@given(st.integers(1, 10**12), st.fractions(0, 1))
def test_a_slot_starts_at_the_float_nearest_to_it(slots, place):
    slot = int(place * slots)
    assert slot_of(slot / slots, slots) == slot
    assert slot == 0 or slot_of(math.nextafter(slot / slots, 0), slots) == slot - 1


def test_iterated_logs():
    assert iterated_logs(1) == [1, 1]
    assert iterated_logs(65536) == [65536, 16, 4, 2, 1]
    assert iterated_logs(65537) == [65537, 17, 5, 3, 2, 1]


def test_single_value_by_a_worked_example():
    # n = 4: log* n = 2, with I_1 = (1/2, 5/8] and I_2 = (5/8, 3/4].
    arrivals = [Arrival(0.2, 8), Arrival(0.55, 4), Arrival(0.7, 1), Arrival(0.9, 6)]
    chances = {}
    for branch in SingleValue().branches(4):
        picks = chances[branch.name] = Counter()
        for weight, rule in branch.weighted_runs():
            picks[next((a.value for a in arrivals if rule.wants(a)), None)] += weight
    assert chances["random"] == dict.fromkeys([8, 4, 1, 6], Fraction(1, 4))
    assert chances["checkpoints"] == {6: Fraction(1, 2), 1: Fraction(1, 2)}
    # Thresholds: 32, 16, ..., 1/8 after I_0; 8, 4, 2, 1, 1/2 after I_1; 1, 1/2, 1/4 after I_2.
    assert chances["scaled"] == {
        None: (Fraction(3, 9) + Fraction(1, 5)) / 3,
        4: Fraction(6, 9) / 3,
        1: Fraction(2, 5) / 3,
        6: (Fraction(2, 5) + 1) / 3,
    }


def test_guesses_follow_claim_b1():
    chance = random.Random(0)
    guesses = [guess_n(chance) for _ in range(20_000)]
    assert 100 <= min(guesses) < 2**60 < max(guesses) <= 2**64

    def mass(start, end):
        """The integral of a_k, less a constant factor."""
        return 1 / math.log2(math.log2(start)) - 1 / math.log2(math.log2(end))

    assert sum(map(guess_weight, range(100, 150))) == pytest.approx(
        math.log(2) ** 2 * mass(99.5, 149.5), rel=1e-3
    )
    for start, end in [(100, 150), (150, 1000), (1000, 10**6), (10**6, 10**12)]:
        share = sum(start <= guess < end for guess in guesses) / len(guesses)
        assert share == pytest.approx(mass(start - 0.5, end - 0.5) / mass(99.5, 2**64), abs=0.012)


class Spy(Algorithm, Rule):
    name = "spy"

    def draw(self, n, random):
        self.n, self.times = n, []
        return self

    def wants(self, arrival):
        self.times.append(arrival.time)
        return False


def test_the_wrappers_keep_n_from_the_algorithm():
    arrivals, spy = [(0, 1), (0.2, 1), (0.4, 1), (0.5, 1), (0.75, 1)], Spy()
    play(EstimatedN(spy), arrivals)
    assert (spy.n, spy.times) == (3, [0, 0.5])
    play(GuessedN(spy), arrivals, seed=3)
    assert (spy.n, len(spy.times)) == (guess_n(random.Random(3)), 5)


def test_an_empty_first_half_counts_as_one_element():
    spy = Spy()
    play(EstimatedN(spy), [(0.6, 1)])
    assert spy.n == 1


def test_dynkin_takes_the_first_record_after_its_passes():
    assert play(Dynkin(), [(0.1, 1), (0.2, 3), (0.3, 2), (0.4, 3), (0.5, 9)]) == [4]


def test_single_value_is_scored_by_value():
    assert (SingleValue().ordinal, Dynkin().ordinal) == (False, True)


def test_two_checkpoints_needs_no_n_and_may_watch_to_the_end():
    assert not TwoCheckpoints(0, 1).start().offer(1, 5)
