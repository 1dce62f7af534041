"""The profile and the listing, against a walk over all histories."""

from collections import defaultdict
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.discretize import FiniteGame, Strategy
from byzsec.discretize.finite.tables import history_tree, live_timings
from byzsec.support.errors import InputError
from byzsec.views.strategies.table import Listing
from byzsec.views.words.profile import RARE, profile, situation_name


def scattered(game, seed=0):
    random, layers = np.random.default_rng(seed), history_tree(game).layers
    return Strategy(game, [random.choice([0, 0.3, 0.95, 1], layer.shape) for layer in layers])


@pytest.mark.parametrize(
    "game",
    [FiniteGame(3, 5), FiniteGame(4, 6), FiniteGame(5, 3, "random"), FiniteGame(5, 6)],
    ids=str,
)
def test_the_profile_counts_just_the_histories_that_matter(game):
    strategy, found = scattered(game), defaultdict(list)
    live = {
        tuple(timing)
        for layer in history_tree(game).layers
        for timing in layer.slots[live_timings(game, layer)].tolist()
    }
    for history, stop in strategy.rows():
        slots, ranks = zip(*history, strict=True)
        reach = prod(1 - strategy(history[:length]) for length in range(1, len(history)))
        repeats = game.ties == "lose" and len(set(slots)) < len(slots)
        if reach >= RARE and slots in live and not repeats:
            found[situation_name(ranks, len(ranks) > 3)].append(((0, *slots)[-2:], reach, stop))
    assert {each.name for each in profile(strategy)} == set(found)
    for each in profile(strategy):
        reached, taken, stops = 0 * each.reached, 0 * each.taken, defaultdict(list)
        for cell, reach, stop in found[each.name]:
            reached[cell] += reach
            taken[cell] += reach * stop
            stops[cell[1]].append(stop)
        assert np.allclose([each.reached, each.taken], [reached, taken])
        for slot, own in stops.items():
            assert (each.least[slot], each.most[slot]) == (min(own), max(own))


STRATEGY = scattered(FiniteGame(4, 4))
ROWS = list(STRATEGY.rows())


@given(st.sampled_from(ROWS), st.sampled_from(["{}:{}", "(slot {}, rank {})", "({}, {}),"]))
def test_a_listing_has_the_rows_with_that_start(row, spelling):
    start = row[0]
    listing = Listing(STRATEGY, " ".join(spelling.format(*each) for each in start))
    wanted = [(history, stop) for history, stop in ROWS if history[: len(start)] == start]
    assert (list(listing), len(listing)) == (wanted, len(wanted))


def test_a_rank_may_be_left_out():
    assert list(Listing(STRATEGY)) == ROWS
    wanted = [row for row in ROWS if [slot for slot, _ in row[0][:2]] == [1, 3]]
    assert list(Listing(STRATEGY, "1,3")) == wanted


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ("", "slot:rank for each"),
        ("first", "slot:rank for each"),
        ("1:2", "cannot have the rank"),
        ("9:1", "from 0 to 4"),
        ("0.5:1", "whole numbers"),
        ("3:1 2:1", "no history"),
        ("0 1 2 3", "always taken"),
    ],
)
def test_a_start_that_cannot_be_is_named(start, cause):
    with pytest.raises(InputError, match=cause):
        Listing(STRATEGY, start)
