"""The compiled loops over a chain's pieces. `chain.py` says what their tables mean.

A vector is an array by ticks so far, node, state and lane. Each lane is a run of its own. In a
piece, memories that differ only in the last label form a *group*: an arrival that is remembered
pushes that label out, so they all lead to the same memories.
"""

from typing import Any

from ...discretize.arrays import Floats, Ints
from ...support.compiled import helper
from ...support.vectors import Width, load, store, total, vector_kernel, zeros
from .places import Moment

FORWARD, BACKWARD, SLOPES = range(3)


@helper
def _add(vector: Floats, state: int, amount: Any, width: Width) -> None:
    store(vector, state * len(width), load(vector, state * len(width), width) + amount)


@helper
def _get(vector: Floats, state: int, width: Width) -> Any:
    return load(vector, state * len(width), width)


@helper
def _move(way: int, weight: float, old: Floats, i: int, new: Floats, j: int, width: Width) -> None:
    if way == FORWARD:
        _add(new, j, weight * _get(old, i, width), width)
    elif way == BACKWARD:
        _add(old, i, weight * _get(new, j, width), width)


@helper
def _label_range(chances: Floats) -> tuple[int, int]:
    """Outside it no label has a chance."""
    first, end = 0, len(chances)
    while first < end - 1 and chances[first] == 0:
        first += 1
    while first < end - 1 and chances[end - 1] == 0:
        end -= 1
    return first, end


@helper
def _forward(
    offer: Ints,
    weight: float,
    row: Floats,
    after: Ints,
    group: int,
    old: Floats,
    new: Floats,
    width: Width,
) -> None:
    rank, take, passing, alike, labelling, count, stride = offer
    takes, passes, labels = row[max(take, 0) :], row[passing:], row[labelling : labelling + count]
    taken = zeros(old, width)
    if count == 0:
        for i in range(len(after) // alike):
            mass = _get(old, i * alike, width)
            taken += takes[i] * mass
            _add(new, i * alike, weight * passes[i] * mass, width)
    else:
        first, end = _label_range(labels)
        for start in range(0, len(after) // alike, group):
            passed = zeros(old, width)
            for i in range(start, start + group):
                mass = _get(old, i * alike, width)
                taken += takes[i] * mass
                passed += passes[i] * mass
            for label in range(first, end):
                state = after[start * alike] + label * stride
                _add(new, state, weight * labels[label] * passed, width)
    if take >= 0:
        _add(new, len(after) + rank, weight * taken, width)


@helper
def _backward(
    offer: Ints,
    weight: float,
    row: Floats,
    after: Ints,
    group: int,
    old: Floats,
    new: Floats,
    width: Width,
) -> None:
    rank, take, passing, alike, labelling, count, stride = offer
    takes, passes, labels = row[max(take, 0) :], row[passing:], row[labelling : labelling + count]
    taken = weight * (take >= 0) * _get(new, len(after) + rank, width)
    if count == 0:
        for i in range(len(after) // alike):
            passed = weight * _get(new, i * alike, width)
            _add(old, i * alike, takes[i] * taken + passes[i] * passed, width)
        return
    first, end = _label_range(labels)
    for start in range(0, len(after) // alike, group):
        passed = zeros(old, width)
        for label in range(first, end):
            passed += (
                weight * labels[label] * _get(new, after[start * alike] + label * stride, width)
            )
        for i in range(start, start + group):
            _add(old, i * alike, takes[i] * taken + passes[i] * passed, width)


@helper
def _slopes(
    offer: Ints,
    weight: float,
    row: Floats,
    slopes: Floats,
    after: Ints,
    group: int,
    old: Floats,
    new: Floats,
    width: Width,
) -> None:
    rank, take, passing, alike, labelling, count, stride = offer
    passes, labels = row[passing:], row[labelling : labelling + count]
    by_take, by_pass, by_label = slopes[max(take, 0) :], slopes[passing:], slopes[labelling:]
    taken = weight * (take >= 0) * _get(new, len(after) + rank, width)
    if count == 0:
        for i in range(len(after) // alike):
            mass = _get(old, i * alike, width)
            by_take[i] += total(mass * taken)
            by_pass[i] += weight * total(mass * _get(new, i * alike, width))
        return
    first, end = _label_range(labels)
    for start in range(0, len(after) // alike, group):
        passed, worth = zeros(old, width), zeros(old, width)
        for i in range(start, start + group):
            passed += passes[i] * _get(old, i * alike, width)
        for label in range(first, end):
            labelled = weight * _get(new, after[start * alike] + label * stride, width)
            by_label[label] += total(passed * labelled)
            worth += labels[label] * labelled
        for i in range(start, start + group):
            mass = _get(old, i * alike, width)
            by_take[i] += total(mass * taken)
            by_pass[i] += total(mass * worth)


@vector_kernel
def arrive(
    way: int,
    pieces: Ints,
    moment: Moment,
    scale: float,
    chances: Floats,
    slopes: Floats,
    after: Ints,
    last_count: int,
    before: Floats,
    later: Floats,
    width: Width,
) -> None:
    """One arrival, times `scale`. FORWARD adds what masses `before` become to `later`, and BACKWARD
    adds what worths `later` were to `before`. SLOPES adds the derivative of the masses' worth by
    each chance to `slopes`. `last_count` is the number of labels of the last remembered rank."""
    (ranks, memories), (first_row, events, fewest, end) = after.shape, moment
    for ticks in range(fewest, end):
        if events and ticks:  # It is a tick, which changes only their number.
            for state in range(later.shape[1] * later.shape[2]):
                _move(
                    way,
                    scale * ticks / events,
                    before[ticks - 1],
                    state,
                    later[ticks],
                    state,
                    width,
                )
        number = (first_row - ticks) * len(before) + ticks
        for piece in pieces:
            greens = min(piece[3], events - ticks) - piece[2]
            if events and greens <= 0:
                continue
            weight = scale * greens / events if events else scale
            old, new, offer = before[ticks, piece[0]], later[ticks, piece[1]], piece[4:]
            rank, group = offer[0], last_count if offer[3] == 1 else 1
            for held in range(memories, memories + ranks - (rank < ranks)):
                _move(way, weight, old, held, new, held + (held >= memories + rank), width)
            if rank == ranks:
                for state in range(0, memories if way != SLOPES else 0, offer[3]):
                    _move(way, weight, old, state, new, state, width)
            elif way == FORWARD:
                _forward(offer, weight, chances[number], after[rank], group, old, new, width)
            elif way == BACKWARD:
                _backward(offer, weight, chances[number], after[rank], group, old, new, width)
            else:
                row, own = chances[number], slopes[number]
                _slopes(offer, weight, row, own, after[rank], group, old, new, width)


@vector_kernel
def join(joints: Ints, masses: Floats, worths: Floats, wins: Floats, width: Width) -> None:
    """Add each joint's worths, times its shared node's masses, to the wins of its choice.

    The wins are by choice, the worths' lane and the masses' lane. Several sums run side by side, so
    that no addition waits for the last.
    """
    states, lanes = worths.shape[2:]
    for ticks in range(len(masses)):
        for joint in range(len(joints)):
            mass, worth = masses[ticks, joints[joint, 0]], worths[ticks, joint]
            own, none = wins[joints[joint, 1]], zeros(mass, width)
            if lanes == 1:
                even = odd = none
                for pair in range(states // 2):
                    even += worth[2 * pair, 0] * _get(mass, 2 * pair, width)
                    odd += worth[2 * pair + 1, 0] * _get(mass, 2 * pair + 1, width)
                last = states % 2 * worth[states - 1, 0] * _get(mass, states - 1, width)
                _add(own, 0, even + odd + last, width)
            for four in range(lanes // 4):
                a = b = c = d = none
                for state in range(states):
                    chance, each = _get(mass, state, width), worth[state, 4 * four :]
                    a, b = a + each[0] * chance, b + each[1] * chance
                    c, d = c + each[2] * chance, d + each[3] * chance
                for lane, amount in enumerate((a, b, c, d)):
                    _add(own, 4 * four + lane, amount, width)


@vector_kernel
def pull_join(
    joints: Ints,
    masses: Floats,
    worths: Floats,
    weights: Floats,
    by_mass: Floats,
    by_worth: Floats,
    width: Width,
) -> None:
    """The chain rule for `join`, with worths of one lane, whose wins count with these weights."""
    for ticks in range(len(masses)):
        for joint in range(len(joints)):
            node, weight = joints[joint, 0], _get(weights, joints[joint, 1], width)
            for state in range(masses.shape[2] if total(weight) else 0):
                _add(by_mass[ticks, node], state, worths[ticks, joint, state, 0] * weight, width)
                by_worth[ticks, joint, state, 0] += total(
                    _get(masses[ticks, node], state, width) * weight
                )
