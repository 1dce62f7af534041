"""The chances on the page of `explore`, against plain versions in Python."""

import json
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement, pairwise, permutations, product
from math import factorial, prod
from pathlib import Path

import naive
import naive_candidates
import naive_labelled_rule
import naive_thresholds
import numpy as np
import pytest
import real_time
from browser import DESK, MARKS, PHONE, cells, drag, judged
from random_solutions import random_solution

from byzsec.algorithms import Dynkin, as_algorithm
from byzsec.discretize import CandidateRule, ContinuousGame, FiniteGame
from byzsec.discretize.thresholds import StreamInput, ThresholdMixture, ThresholdRule, TimedRed
from byzsec.game import play
from byzsec.solvers import Certificate, Solution, load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"
pytestmark = MARKS


def so_far(ranks):
    return [1 + sum(other < rank for other in ranks[:at]) for at, rank in enumerate(ranks)]


def slot_picks(strategy, times, ranks):
    game, reach, picks = strategy.game, 1, []
    slots = [int(Fraction(str(time)) * game.slots) for time in times]
    history = [(min(s, game.last_slot(at)), 0) for at, s in enumerate(slots, 1)]
    history = tuple((slot, rank) for (slot, _), rank in zip(history, so_far(ranks), strict=True))
    for length in range(1, game.n + 1):
        picks.append(reach * strategy.stop_probability(history[:length]))
        reach -= picks[-1]
    return list(map(float, picks))


def shifted_picks(strategy, times, ranks):
    arrivals = list(zip(times, so_far(ranks), strict=True))
    return [strategy.pick_probability(arrivals[: at + 1]) for at in range(len(arrivals))]


def played_picks(algorithm, times, ranks):
    arrivals = [(time, len(ranks) - rank) for time, rank in zip(times, ranks, strict=True)]
    taken = play(as_algorithm(algorithm), arrivals, seed=0)
    return np.array([at in taken for at in range(1, len(ranks) + 1)], float)


def threshold_picks(mixture, times, ranks):
    return sum(
        float(rule.weight)
        * played_picks(replace(mixture, rules=[replace(rule, weight=1)]), times, ranks)
        for rule in mixture.rules
    )


def on_a_grid(*game, kind="float64"):
    return random_solution(FiniteGame(*game), 1, kind)


def in_time():
    knots = tuple(map(Fraction, ("0", "0.2", "0.75", "1")))
    return random_solution(ContinuousGame(4), 1, knots=(knots, knots))


def labelled(n, labels, **clock):
    solution = load_solution(SAMPLES / "solution-v3-few-reds-endless.json")
    reds, target = solution.game.reds[-1], solution.game.target
    rule = naive_labelled_rule.random_rule(1, reds, target, labels, n, **clock)
    adversary = replace(solution.adversary, n=n, proved_n=n)
    sides = Certificate(rule, Fraction(0), "none"), Certificate(adversary, Fraction(1), "none")
    return Solution(ContinuousGame(n, reds, target), *sides, "time_limit", 1.0)


KINDS = {
    "lose": (lambda: on_a_grid(4, 10), slot_picks),
    "fractions": (lambda: on_a_grid(3, 7, "random", kind="fractions"), slot_picks),
    "continuous": (in_time, shifted_picks),
    "no reds": (lambda: solve(ContinuousGame(30, 0, 3)), played_picks),
    "counting": (lambda: labelled(5, (3, 2), ticks=2), naive_labelled_rule.counted_picks),
    "timed": (
        lambda: labelled(4, (3, 2, 2), knots=(0.03125, 0.5, 1.0), parts=2),
        naive_labelled_rule.timed_picks,
    ),
    "first candidate": (lambda: solve(ContinuousGame(40, 5, 7)), naive_candidates.picks),
    "among many": (lambda: solve(ContinuousGame(60, 9, 1)), naive_candidates.picks),
    "thresholds": (lambda: load_solution(SAMPLES / "thresholds-v1.json"), threshold_picks),
}


def random_streams(n, count):
    """Half of them have round times, which meet each other, the knots and both ends."""
    random = np.random.default_rng(n)
    for number in range(count):
        times = np.sort(random.random(n)).round(1 if number % 2 else 9)
        yield {"times": times.tolist(), "ranks": (random.permutation(n) + 1).tolist()}


@pytest.mark.parametrize("kind", KINDS)
def test_its_chances_are_pythons(kind, opened):
    make, picks = KINDS[kind]
    page = opened(solution := make())
    algorithm = solution.algorithm
    streams = list(random_streams(page.evaluate("ready.then(({game}) => game.n)"), 24))
    found = page.evaluate(
        """async (streams) => {
          const {algorithm} = await ready;
          return streams.map((each) => [algorithm, CLASSICAL].map((a) => [...picksOf(a, each)]));
        }""",
        streams,
    )
    for stream, (own, classical) in zip(streams, found, strict=True):
        assert own == pytest.approx(picks(algorithm, **stream), abs=1e-12), stream
        assert classical == pytest.approx(played_picks(Dynkin(), **stream))
    quick = page.evaluate(
        """async (stream) => {
          const {algorithm} = await ready, mean = noPicks(stream);
          for (const _ of range(1e4))
            addLaw(mean, picksOf(algorithm, stream, Math.random), 1 / 1e4);
          return [...mean];
        }""",
        streams[0],
    )
    assert quick == pytest.approx(found[0][0], abs=0.012)
    for _ in range(3):
        page.dispatch_event("#take", "click")
        page.dispatch_event("#again", "click")
    assert cells(page, "play")[0][1].endswith(" of 3")


@pytest.mark.parametrize("size", [DESK, PHONE], ids=["mouse", "touch"])
def test_dragging_and_keys_change_the_stream_and_its_chances(size, opened):
    page = opened(solution := in_time(), size)
    first = page.locator("#watch button.mark", has_text="A")
    drag(page, first, 0.9, 4, touch=size is PHONE)
    assert first.get_attribute("aria-label").startswith("A: time 0.900, 4th of all")
    for key in "ArrowUp", "ArrowLeft", "Shift+ArrowRight":
        page.keyboard.press(key)
    table = cells(page, "watch")
    assert [row[0] for row in table] == ["1: B", "2: C ★", "3: D ★", "4: A"]
    assert table[3][1:3] == ["0.891", "3rd"]
    picks = shifted_picks(solution.algorithm, [float(row[1]) for row in table], [4, 1, 2, 3])
    assert [float(row[4]) for row in table] == pytest.approx(picks, abs=6e-4)
    assert float(table[1][3]) == pytest.approx(picks[1] / (1 - picks[0]), abs=6e-4)
    assert page.inner_text("#win") == f"Chance of a win: {picks[1] + picks[2]:.3f} (exact)."
    assert page.evaluate("document.documentElement.scrollWidth") == size["width"]


def exact_chances(page, inputs):
    """The algorithm's and the classical rule's, on each list of (time, rank)."""
    return page.evaluate(
        """async (inputs) => {
          const {game, algorithm} = await ready;
          return inputs.map((reds) => [algorithm, CLASSICAL].map((each) => {
            const work = exactChance(game, exactPlan(game, each, reds), reds);
            for (;;) { const {done, value} = work.next(); if (done) return value; }
          }));
        }""",
        [[list(red) for red in reds] for reds in inputs],
    )


def classical(history):
    """For 3 or 4 elements."""
    return len(history) > 1 and history[-1][1] == 1


@pytest.mark.parametrize(
    "game",
    [
        FiniteGame(3, 5),
        FiniteGame(4, 4),
        FiniteGame(4, 2, "random"),
        FiniteGame(4, 2, "random", target=1),
        FiniteGame(4, 3, "random", reds=(0,)),
    ],
    ids=str,
)
def test_on_a_grid_every_input_gets_its_exact_chance(game, opened):
    solution = random_solution(game, 1) if game.reds[-1] else solve(game)
    inputs = list(naive.pure_inputs(game))
    timed = [[(slot / game.slots, rank) for slot, rank in reds] for reds in inputs]
    page = opened(solution)
    rules = solution.algorithm._tabulated().stop_probability, classical
    chances = [[naive.win_probability(game, rule, reds) for rule in rules] for reds in inputs]
    assert exact_chances(page, timed) == pytest.approx(np.array(chances, float), abs=1e-12)
    page.click("#worst")
    least = min(own for own, _ in chances)
    assert judged(page)[0] == ["Algorithm", f"{float(least):.4f}", "exact"]


REAL_INPUTS = [
    [],
    [(0.0, 1)],
    [(1.0, 3)],
    [(0.2, 4)],
    [(0.31, 2), (0.9, 4)],
    [(0.5, 4), (0.5, 1)],
    [(0.1, 3), (0.475, 1)],  # Both are halfway through their cells.
    [(1.0, 2), (1.0, 1)],
]


def test_in_continuous_time_the_chance_is_that_of_an_integral(opened):
    found = exact_chances(opened(solution := in_time()), REAL_INPUTS)
    expected = [real_time.win_probability(solution.algorithm, reds) for reds in REAL_INPUTS]
    assert [own for own, _ in found] == pytest.approx(expected, abs=1e-12)


def by_pieces(picks, n, breaks, reds):
    """The chance of a win, with each green put into each piece of time, and in every order."""
    greens = sorted(set(range(1, n + 1)) - {rank for _, rank in reds})
    pieces, total = list(pairwise(sorted({0, 1, *breaks, *(time for time, _ in reds)}))), 0
    for own, order in product(product(pieces, repeat=len(greens)), permutations(greens)):
        middles = {rank: (a + b) / 2 for rank, (a, b) in zip(greens, own, strict=True)}
        arrivals = sorted([*reds, *((middles[rank], rank) for rank in order)], key=lambda e: e[0])
        times, ranks = zip(*arrivals, strict=True)
        wins = picks(times, ranks)[np.array(ranks) <= greens[1]].sum()
        total += wins * prod(b - a for a, b in own) / factorial(len(greens))
    return total


def test_threshold_rules_on_a_short_stream_get_exact_chances_and_like_estimates(opened):
    solution = load_solution(SAMPLES / "thresholds-v1.json", check=False)
    rules = ThresholdRule(0.25, 0.1, (0.3, 0.6)), ThresholdRule(0.75, 0, (0.4, 0.6, 0.9))
    mixture = ThresholdMixture(1, 2, rules)
    below = Certificate(mixture, Fraction(0), "none")
    page = opened(replace(solution, lower_certificate=below), address="#n=3")
    inputs = [[(0.05, 1)], [(0.4, 2)], [(0.7, 3)], [(1.0, 1)]]
    players = partial(threshold_picks, mixture), partial(played_picks, Dynkin())
    breaks = 0.1, 0.3, 0.4, 0.6, 0.9
    expected = [[by_pieces(picks, 3, breaks, reds) for picks in players] for reds in inputs]
    assert exact_chances(page, inputs) == pytest.approx(np.array(expected), abs=1e-12)

    page = opened(
        replace(solution, lower_certificate=below), wait=False, address="#n=40&reds=0.5_2"
    )
    _, shown, ends = judged(page)[0]
    low, high = json.loads(ends)
    chance = naive_thresholds.mixture_wins(mixture, StreamInput((TimedRed(2, Fraction(1, 2)),)))
    assert low < float(shown) < high < low + 0.1
    assert abs(float(shown) - chance) < high - low
    assert "95% interval is an estimate from" in page.inner_text("#trials")


def test_a_candidate_rule_on_a_short_stream_gets_exact_chances(opened):
    rule = CandidateRule(ContinuousGame(4), Fraction(3, 10), (1, 2), 2)
    page = opened(replace(in_time(), lower_certificate=Certificate(rule, Fraction(0), "none")))
    inputs = REAL_INPUTS[2:]

    def picks(times, ranks):
        return np.array(naive_candidates.picks(rule, times, ranks), float)

    expected = [by_pieces(picks, 4, [0.3], reds) for reds in inputs]
    assert [own for own, _ in exact_chances(page, inputs)] == pytest.approx(expected, abs=1e-12)
    assert "among the best j so far" in page.text_content("details")


def test_a_rule_that_only_counts_gets_exact_chances(opened):
    page, inputs = opened(solution := labelled(4, (3, 2), ticks=0)), REAL_INPUTS[1:4]
    picks = partial(naive_labelled_rule.counted_picks, solution.algorithm)
    expected = [by_pieces(picks, 4, [], reds) for reds in inputs]
    assert [own for own, _ in exact_chances(page, inputs)] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("ties", ["lose", "random"])
def test_dragged_reds_are_judged_as_in_the_finite_game(ties, opened):
    page = opened(solution := solve(FiniteGame(4, 2 if ties == "random" else 6, ties)))
    page.click("#add-red")
    reds = page.locator("#attack button.mark")
    drag(page, reds.nth(1), 0.05, 4)
    drag(page, reds.nth(0), 0.15, 3)
    chance = float(naive.win_probability(solution.game, solution.algorithm, [(0, 4), (0, 3)]))
    own, guarantee, _ = judged(page)
    assert own == ["Algorithm", f"{chance:.4f}", "exact"]
    assert guarantee[1] == f"≥ {int(solution.lower * 10**4) / 10**4:.4f}"
    drawn = page.evaluate(
        """ready.then(({game, algorithm}) => sum(range(2e4).map(() => {
          const stream = drawStream(game, [[0.05, 4], [0.15, 3]], Math.random);
          return winChance(stream, picksOf(algorithm, stream)) / 2e4;
        })))"""
    )
    assert drawn == pytest.approx(chance, abs=0.012)


def test_noise_never_contradicts_the_proof_but_a_false_bound_shows(opened):
    solution = load_solution(SAMPLES / "thresholds-v1.json")
    page = opened(solution)
    found = page.evaluate("range(200).map((more) => estimateWithin(400 + more, 1000, [0.48, 1]))")
    assert all(0.48 <= each["ends"][0] <= each["chance"] < each["ends"][1] for each in found)
    assert [each["chance"] for each in found[80:]] == [wins / 1000 for wins in range(480, 600)]
    page.click("#worst")  # There the true chance is the guarantee, nearly.
    (_, shown, ends), (_, guarantee, _), _ = judged(page)
    assert guarantee == f"≥ {ends[1:7]}"
    assert float(ends[1:7]) <= float(shown)
    assert "cut off at what is proved" in page.inner_text("#trials")
    for is_checked, words in (True, "a fault in byzsec"), (False, "only as saved"):
        false = replace(solution.lower_certificate, bound=Fraction(9, 10), is_checked=is_checked)
        page = opened(replace(solution, lower_certificate=false), wait=False)
        page.wait_for_selector(f"#verdict:has-text('{words}')")


def test_the_worst_input_is_at_the_bound_and_the_same_each_time(opened):
    solution, addresses = load_solution(SAMPLES / "solution-v4-short-rule.json"), set()
    for seed in 1, 2:
        page = opened(solution)
        page.evaluate(f"() => {{ Math.random = seeded({seed}); }}")
        page.click("#worst")
        assert -1e-4 < float(judged(page)[0][1]) - solution.lower < 1e-3
        assert "This is the worst input" in page.inner_text("#worst-note")
        addresses.add(page.evaluate("location.hash"))
    assert len(addresses) == 1


def test_a_search_by_sampling_draws_no_lots_of_its_own_and_ends_near_the_bound(opened):
    page = opened(solution := load_solution(SAMPLES / "solution-v3-few-reds-endless.json"))
    reds = page.evaluate(
        """ready.then(({game, algorithm}) => {
          Math.random = performance.now = null;
          const search = searchWorst({...game, n: 10}, algorithm, () => {});
          for (;;) { const {done, value} = search.next(); if (done) return value; }
        })"""
    )
    chance, error = naive_labelled_rule.simulated(solution.algorithm, reds, 30, 20_000, seed=1)
    assert -4 * error < chance - solution.lower < 0.02 + 4 * error


def test_the_search_does_not_fill_the_big_rows_of_a_long_board_with_reds(opened):
    page = opened(solution := solve(ContinuousGame(40), method="closed-form"))
    page.click("#worst")
    assert float(judged(page)[0][1]) == pytest.approx(solution.lower, abs=0.01)


def test_the_search_in_continuous_time_beats_a_grid_of_inputs(opened):
    page = opened(solution := in_time())
    page.click("#worst")
    least = float(judged(page)[0][1])
    times = combinations_with_replacement(np.linspace(0, 1, 6).tolist(), 2)
    grid = [zip(*each, strict=True) for each in product(times, permutations(range(1, 5), 2))]
    assert solution.lower - 1e-4 < least < min(own for own, _ in exact_chances(page, grid)) + 1e-4
