from itertools import islice

import naive
import pytest
from hypothesis import given
from small_games import small_games

from byzsec.discretize import FiniteGame, PureInput
from byzsec.discretize.finite.game import policy_digits
from byzsec.discretize.finite.tables import history_tree, input_table, live_timings, locate
from byzsec.discretize.tree import history_at
from byzsec.support.errors import InputError


def test_defaults_are_the_papers():
    assert FiniteGame(3) == FiniteGame(3, 27, "lose", [1, 0], 2)


@pytest.mark.parametrize(("n", "slots", "inputs"), [(3, 27, 85), (4, 4, 201), (4, 8, 577)])
def test_known_input_counts(n, slots, inputs):
    assert FiniteGame(n, slots).count_inputs() == inputs


def test_known_history_count():
    assert FiniteGame(3).count_histories() == 783


@pytest.mark.parametrize(("slots", "count"), [(3, 85), (4, 5525)])
def test_known_policy_counts(slots, count):
    game = FiniteGame(3, slots)
    assert game.count_policies() == len(set(game.policies())) == count
    assert 10 ** policy_digits(game) == pytest.approx(count)


def test_policies_of_a_large_game_are_listed_lazily():
    first, second = islice(FiniteGame(3).policies(), 2)
    assert first(((0, 1),))
    assert not second(((0, 1),))
    assert str(second).startswith("take at (slot 0, rank 1) (slot 1, rank 1); ")


@given(small_games())
def test_histories_are_those_that_occur(game):
    occur, live = set(), set()
    for reds in naive.pure_inputs(game):
        for _, arrivals, collided in naive.outcomes(game, reds):
            prefixes = {naive.history_of(arrivals[:length]) for length in range(1, game.n)}
            occur |= prefixes
            live |= set() if collided and game.ties == "lose" else prefixes
    listed = list(game.histories())
    assert (set(listed), len(listed)) == (occur, game.count_histories())
    layers = history_tree(game).layers
    alive = [live_timings(game, layer) for layer in layers]
    for history in listed:
        row, column = locate(game, history)
        assert history_at(layers[len(history) - 1], row, column) == history
        assert alive[len(history) - 1][row] == (history in live)


@given(small_games())
def test_inputs_are_numbered_in_the_order_listed(game):
    inputs, table = list(game.inputs()), input_table(game)
    assert [each.reds for each in inputs] == list(naive.pure_inputs(game))
    assert [table.input_at(number) for number in range(game.count_inputs())] == inputs
    assert table.numbers_of(inputs).tolist() == list(range(len(inputs)))


def test_an_input_reads_as_words():
    assert str(PureInput()) == "no reds"
    assert str(PureInput([(0, 3), (4, 1)])) == (
        "the third-best element is red in slot 0, then the best element is red in slot 4"
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"n": 0}, "n must be at least 1"),
        ({"n": 1}, "needs 2 greens"),
        ({"n": 2.5}, "whole number"),
        ({"n": 3, "slots": 0}, "slots must be at least 1"),
        ({"n": 3, "reds": [0, 2]}, "too many reds"),
        ({"n": 3, "reds": [-1]}, "negative"),
        ({"n": 3, "reds": []}, "at least one"),
        ({"n": 3, "ties": "win"}, "lose or random"),
        ({"n": 3, "target": 0}, "at least 1"),
    ],
)
def test_impossible_games_name_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        FiniteGame(**arguments)
