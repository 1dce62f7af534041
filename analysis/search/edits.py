"""Small random changes to an instance, for the local search."""

import math

import numpy as np
from numpy.random import Generator

from ...game import Instance, Knapsack
from ...game.instance import Floats, Indices
from ..simulation.waves import HIGHEST, LOWEST
from .families import Arena

_MOVES = ("shift", "shift", "gather", "scale", "match", "copy", "recolour", "resize", "relabel")


def edited(instance: Instance, arena: Arena, random: Generator) -> Instance:
    """The instance with one run of elements, neighbours in time or in value, changed alike."""
    while True:
        changed = _try_edit(instance, arena, random)
        if changed is not None:
            return changed


def _try_edit(instance: Instance, arena: Arena, random: Generator) -> Instance | None:
    values, times, sizes = instance.values.copy(), instance.times.copy(), instance.sizes.copy()
    labels = instance.labels
    run, model = _run(instance, random), int(_run(instance, random)[0])
    reds = run[~np.isnan(times[run])]
    match _MOVES[random.integers(len(_MOVES))]:
        case "shift":
            times[reds] = (times[reds] + _step(random, 1e-3, 0.5)).clip(0, 1)
        case "gather":
            times[reds] = _round_time(random)
        case "scale":
            values[run] = _scaled(values[run], _step(random, 0.01, 30))
        case "match":
            values[run] = _scaled(values[[model]], _step(random, 1e-3, 0.1))
        case "copy":
            values[run], times[run], sizes[run] = values[model], times[model], sizes[model]
        case "recolour":
            times[run] = np.nan if len(reds) else np.sort(random.random(len(run)))
        case "resize" if isinstance(arena.constraint, Knapsack):
            sizes[run] = (sizes[run] * np.exp(_step(random, 0.05, 5))).clip(1e-9, 1)
        case "relabel" if labels is not None:
            order = np.arange(instance.n)
            order[[*{*run.tolist(), model}]] = random.permutation([*{*run.tolist(), model}])
            labels = [labels[index] for index in order.tolist()]
    if np.count_nonzero(~np.isnan(times)) > arena.most_reds:
        return None
    pairs = (values, instance.values), (times, instance.times), (sizes, instance.sizes)
    if labels is instance.labels and all(np.array_equal(*pair, equal_nan=True) for pair in pairs):
        return None
    return Instance(values, times, sizes, labels)


def _run(instance: Instance, random: Generator) -> Indices:
    """Short runs are as likely as long ones, and the few best elements as the many others."""
    red_count = instance.n - len(instance.greens)
    if red_count and random.random() < 0.5:
        order = np.argsort(instance.times, kind="stable")[:red_count]
    else:
        order = np.argsort(-instance.values, kind="stable")
    first, length = ((len(order) + 1) ** random.random(2)).astype(int).tolist()
    start = min(first, len(order)) - 1 if random.random() < 0.5 else random.integers(len(order))
    return order[start : start + length]


def _step(random: Generator, least: float, most: float) -> float:
    return float(random.choice([-1, 1]) * least * (most / least) ** random.random())


def _scaled(values: Floats, log_factor: float) -> Floats:
    return (values * math.exp(log_factor)).clip(math.exp(LOWEST), math.exp(HIGHEST))


def _round_time(random: Generator) -> float:
    """Checkpoints tend to be simple fractions: one of those, or just before or after it."""
    parts = int(64 ** random.random())
    time = int(random.integers(parts + 1)) / parts + float(random.choice([-1e-9, 0, 1e-9]))
    return min(1.0, max(0.0, time))
