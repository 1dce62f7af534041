"""A labelled rule's wins, from its description alone: no chain, listing or Bernstein form."""

from collections import defaultdict
from functools import cache, partial
from itertools import combinations_with_replacement, compress, pairwise, permutations, product
from math import factorial, prod

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from byzsec.discretize import LabelledRule


def random_rule(seed, reds, target, labels, n=None, knots=(), parts=1, ticks=0):
    """Its chances rise with time and fall with the rank, and depend wildly on the memory."""
    random, rows, ranks = np.random.default_rng(seed), len(knots) or n * (ticks + 1), reds + target
    trend = np.linspace(0.3, 1, rows)[:, None, None] / np.arange(1, ranks + 1)[:, None]
    stops = (1000 * trend * random.random((rows, ranks, prod(labels)))).astype(int)
    means = (1000 * (np.array(labels) - 1) * random.random((rows, len(labels)))).astype(int)
    return LabelledRule(reds, target, tuple(labels), stops, means, tuple(knots), parts, ticks)


def least_big(n, red_ranks, target):
    return [rank for rank in range(1, n + 1) if rank not in red_ranks][target - 1]


def wins_on_order(rule, order, big):
    """A counting rule, on these overall ranks in this order. None is a tick."""
    labels, won = rule.labels, 0.0
    law = {(0,) * len(labels): 1.0}
    for place, element in enumerate(order):
        if element is None:
            continue
        earlier = [other for other in order[:place] if other is not None]
        row = len(earlier) * (rule.ticks + 1) + place - len(earlier)
        rank = sum(other < element for other in earlier)
        if rank >= rule.reds + rule.target:
            continue
        after = defaultdict(float)
        for memory, chance in law.items():
            number = np.ravel_multi_index(memory, labels) if labels else 0
            stop = rule.stops[row, rank, number] / 1000
            won += chance * stop * (element <= big)
            if rank >= len(labels):
                after[memory] += chance * (1 - stop)
                continue
            low, extra = divmod(int(rule.mean_labels[row, rank]), 1000)
            lower = [memory[j] * labels[j + 1] // labels[j] for j in range(rank, len(labels) - 1)]
            for label, share in (low, 1 - extra / 1000), (low + 1, extra / 1000):
                if share:
                    after[(*memory[:rank], label, *lower)] += chance * (1 - stop) * share
        law = after
    return won


def worst_on_grid(rule, points):
    """The least win over all ranks of the reds, and all their times among so many even points."""
    n, reds = rule.n, rule.reds
    others = n - reds + rule.ticks
    places = list(combinations_with_replacement(range(others + 1), reds))
    times = list(combinations_with_replacement(np.linspace(0, 1, points), reds))
    gaps = np.diff(np.reshape(times, (len(times), reds)), prepend=0, append=1)
    counts = np.diff(np.reshape(places, (len(places), reds)), prepend=0, append=others).astype(int)
    shares = [np.prod(gaps**each, axis=1) / prod(map(factorial, each)) for each in counts]
    worst = 1.0
    for ranks in permutations(range(1, n + 1), reds):
        big, total = least_big(n, ranks, rule.target), 0.0
        for place, share in zip(places, shares, strict=True):
            for greens in permutations([*set(range(1, n + 1)) - set(ranks), *[None] * rule.ticks]):
                order = list(greens)
                for red in reversed(range(reds)):
                    order.insert(place[red], ranks[red])
                total += share * wins_on_order(rule, order, big)
        worst = min(worst, total.min())
    return worst


def simulated(rule, reds, n, trials, seed):
    """A timed rule on a long stream, against reds given as (time, overall rank)."""
    random, knots, labels = np.random.default_rng(seed), np.array(rule.knots), rule.labels
    big, ranks = least_big(n, [rank for _, rank in reds], rule.target), rule.reds + rule.target
    times = random.random((trials, n))
    for turn, (time, rank) in enumerate(reds):
        times[:, rank - 1] = time - 1e-12 * (len(reds) - turn)
    order = np.argsort(times, axis=1)
    best, memory = np.full((trials, ranks), n), np.zeros((trials, len(labels)), int)
    running, won = np.ones(trials), np.zeros(trials)
    for element, time in zip(order.T, np.take_along_axis(times, order, 1).T, strict=True):
        at = np.flatnonzero(element < best[:, -1])
        element, time = element[at], time[at]
        rank = (best[at] < element[:, None]).sum(axis=1)
        best[at] = np.sort(np.column_stack([best[at], element]), axis=1)[:, :-1]
        place = np.interp(time, knots, np.arange(len(knots))) * rule.parts
        middle = (np.floor(place) + 0.5) / rule.parts
        first, second = (np.floor(middle + random.random(len(at))).astype(int) for _ in range(2))
        number = np.ravel_multi_index(tuple(memory[at].T), labels)
        stop = rule.stops[first, rank, number] / 1000 * (time >= knots[0])
        won[at] += running[at] * stop * (element < big)
        running[at] *= 1 - stop
        for j in reversed(range(len(labels))):
            drawn = np.floor(rule.mean_labels[second, j] / 1000 + random.random(len(at)))
            moved = memory[at, j - 1] * labels[j] // labels[j - 1]
            new = np.where(rank == j, drawn * (time >= knots[0]), moved)
            memory[at, j] = np.where(rank <= j, new, memory[at, j])
    return won.mean(), won.std() / trials**0.5


def counted_picks(rule, times, ranks):
    """A counting rule's chance of taking each arrival, over all places of its ticks."""
    gaps, up_to = np.diff([0, *times, 1]), np.zeros(len(ranks) + 1)
    for places in product(range(len(gaps)), repeat=rule.ticks):
        order = list(ranks)
        for place in sorted(places, reverse=True):
            order.insert(place, None)
        wins = [wins_on_order(rule, order, big) for big in range(len(ranks) + 1)]
        up_to += prod(gaps[place] for place in places) * np.array(wins)
    return np.diff(up_to)[np.array(ranks) - 1]


def ends_of_parts(rule):
    numbers = np.arange((len(rule.knots) - 1) * rule.parts + 1) / rule.parts
    return np.interp(numbers, np.arange(len(rule.knots)), rule.knots)


def stretches(rule, start, end):
    """The time between these two, cut where parts meet."""
    ends = ends_of_parts(rule)
    return pairwise([start, *ends[(start < ends) & (ends < end)], end])


def timed_answer(rule, time, rank):
    """By memory, the chance of taking an arrival, and the law of the memory if it is passed."""
    labels, ends = rule.labels, ends_of_parts(rule)
    memories = list(product(*map(range, labels)))
    if time < ends[0] or rank >= rule.stops.shape[1]:
        return np.zeros(len(memories)), np.eye(len(memories))
    part = min(np.searchsorted(ends, time, "right"), len(ends) - 1) - 1
    first, later = divmod((part + 0.5) / rule.parts, 1)
    rows = (int(first), 1 - later), (int(first) + 1, later)
    stops = sum(chance * rule.stops[row, rank] / 1000 for row, chance in rows)
    if rank >= len(labels):
        return stops, np.eye(len(memories))
    passing = np.zeros((len(memories), len(memories)))
    for (row, chance), old, label in product(rows, memories, range(labels[rank])):
        lower = [old[j] * labels[j + 1] // labels[j] for j in range(rank, len(labels) - 1)]
        share = max(1 - abs(rule.mean_labels[row, rank] / 1000 - label), 0)
        passing[memories.index(old), memories.index((*old[:rank], label, *lower))] += chance * share
    return stops, passing


def timed_picks(rule, times, ranks):
    """A timed rule's, with its imagined greens as a matrix exponential."""
    same, picks = np.eye(rule.memories), np.zeros(len(times))
    law = same[0]
    for seen, time in enumerate(times):
        if time < rule.knots[0]:
            continue
        for a, b in stretches(rule, max([rule.knots[0], *times[:seen]]), time):
            free = range(seen, len(rule.labels))
            rates = sum((timed_answer(rule, (a + b) / 2, j)[1] - same for j in free), 0 * same)
            law = law @ expm(rates * np.log(b / a))
        rank = sum(other < ranks[seen] for other in ranks[:seen])
        stops, passing = timed_answer(rule, time, rank)
        picks[seen], law = law @ stops, law * (1 - stops) @ passing
    return picks


def endless_wins(rule, reds):
    """A timed rule on the endless stream, against reds as (time, overall rank) in order of arrival.

    It goes forward in time. The greens down to the last red or big one are followed by name, and
    each rank so far below them gets an arrival at the rate 1/t. The law is by the set of those
    greens that have come, and leaves out the factor 1 − t for each of the others.
    """
    red_ranks, same = [rank for _, rank in reds], np.eye(rule.memories)
    big = least_big(rule.stops.shape[1], red_ranks, rule.target)
    greens = set(range(1, max([big, *red_ranks]) + 1)) - set(red_ranks)
    sets = [set(compress(greens, has)) for has in product((0, 1), repeat=len(greens))]
    missing = np.array([len(greens - each) for each in sets])
    answer = cache(partial(timed_answer, rule))

    def offered(law, time, element, come, place):
        rank = sum(other < element for other in [*come, *sets[place]])
        stops, passing = answer(time, rank)
        return (element <= big) * law @ stops, law * (1 - stops) @ passing

    def slope(t, flat, middle, come):
        law, change, won = flat[:-1].reshape(len(sets), -1), np.zeros((len(sets), len(same))), 0
        for place, each in enumerate(sets):
            for green in greens - each:
                wins, passed = offered(law[place], middle, green, come, place)
                won += wins * (1 - t) ** (missing[place] - 1)
                change[sets.index(each | {green})] += passed
            for rank in range(len(each) + len(come), rule.stops.shape[1]):
                stops, passing = answer(middle, rank)
                change[place] += (law[place] * (1 - stops) @ passing - law[place]) / t
        return np.append(change, won)

    now = rule.knots[0]
    flat = np.append(np.outer(now ** (len(greens) - missing), same[0]), 0)
    for turn, (time, red) in enumerate([*reds, (1, None)]):
        come = red_ranks[:turn]
        for a, b in stretches(rule, now, now := max(now, time)):
            known = (a + b) / 2, come
            flat = solve_ivp(slope, (a, b), flat, "DOP853", args=known, rtol=1e-9, atol=1e-11).y[
                :, -1
            ]
        for place, law in enumerate(flat[:-1].reshape(len(sets), -1) if red else ()):
            wins, law[:] = offered(law, time, red, come, place)
            flat[-1] += wins * (1 - time) ** missing[place]
    return flat[-1]
