"""The loops over a chain's moves. Many distributions go through a step together, as columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.compiled import helper, kernel

Array = NDArray[Any]


@kernel
def move_rates(
    factors: Array, weights: Array, chances: Array, labels: Array, rows: Array, rates: Array
) -> None:
    """Each move's rate, by step and ticks so far: the product of its three factors."""
    for step, ticks in np.ndindex(weights.shape[:2]):
        weight, own = weights[step, ticks], rates[step, ticks]
        chance, label = chances[rows[step], ticks], labels[rows[step], ticks]
        for move in range(factors.shape[1] if weight.any() else 0):
            own[move] = (
                weight[factors[0, move]] * chance[factors[1, move]] * label[factors[2, move]]
            )


@kernel
def pull_rates(
    factors: Array,
    weights: Array,
    chances: Array,
    labels: Array,
    rows: Array,
    by_rate: Array,
    by_chance: Array,
    by_label: Array,
) -> None:
    """The chain rule for `move_rates`."""
    for step, ticks in np.ndindex(weights.shape[:2]):
        row, weight, own = rows[step], weights[step, ticks], by_rate[step, ticks]
        chance, label = chances[row, ticks], labels[row, ticks]
        to_chance, to_label = by_chance[row, ticks], by_label[row, ticks]
        for move in range(factors.shape[1] if weight.any() else 0):
            slope = own[move] * weight[factors[0, move]]
            if slope != 0:
                to_chance[factors[1, move]] += slope * label[factors[2, move]]
                to_label[factors[2, move]] += slope * chance[factors[1, move]]


@helper
def _add_moved(
    sources: Array, targets: Array, rates: Array, scale: Any, width: int, old: Array, new: Array
) -> None:
    if old.shape[1] == 1:
        for move in range(len(rates)):
            new[targets[move], 0] += scale * rates[move] * old[sources[move], 0]
        return
    for move in range(len(rates)):
        rate = scale * rates[move]
        if rate != 0:
            source, target = old[sources[move]], new[targets[move]]
            for column in range(width):
                target[column] += rate * source[column]


@kernel
def add_moved(sources: Array, targets: Array, rates: Array, old: Array, new: Array) -> None:
    """Each step's own moves, on that step's columns."""
    for step in range(len(rates)):
        width = old.shape[2]
        _add_moved(sources, targets, rates[step], np.float32(1), width, old[step], new[step])


@kernel
def sweep(
    sources: Array,
    targets: Array,
    rates: Array,
    order: int,
    widths: Array,
    last_first: bool,
    masses: Array,
) -> None:
    """Carry the masses through each step, by Horner's rule for exp, and add them to the next."""
    old, new = np.empty_like(masses[0]), np.empty_like(masses[0])
    for turn in range(len(rates)):
        step = len(rates) - 1 - turn if last_first else turn
        start, end = masses[step + last_first], masses[step + 1 - last_first].ravel()
        for term in range(order, 0, -1):
            old, new = new, old
            flat, first = new.ravel(), start.ravel()
            for place in range(len(flat)):
                flat[place] = first[place]
            moved, scale = start if term == order else old, np.float32(1 / term)
            _add_moved(sources, targets, rates[step], scale, widths[step], moved, new)
        flat = new.ravel()
        for place in range(len(end)):
            end[place] += flat[place]


@kernel
def flows(
    sources: Array, targets: Array, widths: Array, masses: Array, worths: Array, by_rate: Array
) -> None:
    """What a unit of each move's rate adds to the total worth."""
    for step in range(len(by_rate)):
        mass, worth = masses[step], worths[step]
        for move in range(len(sources)):
            total = np.float32(0)
            if mass.shape[1] == 1:
                total = mass[sources[move], 0] * worth[targets[move], 0]
            else:
                source, target = mass[sources[move]], worth[targets[move]]
                for column in range(widths[step]):
                    total += source[column] * target[column]
            by_rate[step, move] = total
