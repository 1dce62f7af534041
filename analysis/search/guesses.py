"""Random levels, times, counts and waves. None of them knows anything of the algorithm.

Distances are drawn on a log scale, from what the sketch already holds: an algorithm may turn on a
tie, a factor of two or the whole range of floats, and on an instant or half of the time.
"""

from dataclasses import replace
from random import Random

from ..simulation.waves import HIGHEST, LOWEST, Wave
from .sketch import Arena, Sketch

_SPAN = HIGHEST - LOWEST
_INSTANT = 1e-9


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def signed(random: Random, low: float, high: float) -> float:
    return random.choice((-1, 1)) * log_uniform(random, low, high)


def gap(random: Random) -> float:
    """A distance in log density."""
    scales = (0.003, 0.1), (0.1, 2), (0.1, 2), (2, 40), (2, 40), (40, 3 * _SPAN)
    return min(_SPAN, log_uniform(random, *random.choice(scales)))


def level(random: Random, sketch: Sketch) -> float:
    """A log density: off the greens that count, off any wave, or between two neighbours."""
    levels = sorted({end for wave in sketch.waves for end in (wave.first, wave.last)})
    way, place = random.random(), random.randrange(len(levels))
    if way < (0.7 if sketch.arena.ordinal else 0.15) and place:
        return random.uniform(levels[place - 1], levels[place])
    origin = levels[place] if way < 0.45 else sketch.anchor
    return origin + random.choice((-1, -1, 1)) * gap(random)


def time(random: Random, sketch: Sketch) -> float:
    """Any time, with more weight early on, near other reds, and beside simple fractions."""
    if sketch.cues and random.random() < 0.3:
        return cued(random, sketch)
    way = random.random()
    taken = [
        end for wave in sketch.waves if wave.start is not None for end in (wave.start, wave.end)
    ]
    if way < 0.1:
        return 0.0
    if way < 0.2:
        return log_uniform(random, 1e-3, 0.3)
    if way < 0.4 and taken:
        step = random.choice((0, _INSTANT, signed(random, 3e-3, 0.2), signed(random, 0.03, 0.2)))
        return clipped(random.choice(taken) + step)
    return rounded(random, random.random()) if way < 0.7 else random.random()


def cued(random: Random, sketch: Sketch) -> float:
    """About when a good green came in a trial that was won, to hide it or to forestall it."""
    cue = min(random.choices(sketch.cues or [random.random()], k=random.choice((1, 2, 4))))
    return random.choice((cue, rounded(random, cue)))


def rounded(random: Random, time: float) -> float:
    """Checkpoints tend to be simple fractions: one near this time, or just before or after it."""
    parts = random.choice((2, 4, 10, 20, 100, round(log_uniform(random, 2, 64))))
    return clipped(round(time * parts) / parts + random.choice((-_INSTANT, 0, _INSTANT, _INSTANT)))


def clipped(time: float) -> float:
    return min(1.0, max(0.0, time))


def count(random: Random, sketch: Sketch) -> int:
    """A few, about as many as can be selected, or any number up to n."""
    n, room = sketch.arena.n, sketch.room
    low, high = random.choice(((1, 8), (room / 2, 2 * room + 1), (1, n), (n / 4, n)))
    return max(1, min(n, round(log_uniform(random, low, high))))


def size(random: Random, arena: Arena) -> float:
    is_small = arena.constraint._has_sizes and random.random() < 0.2
    return arena.constraint._whole_size * (log_uniform(random, 0.002, 1) if is_small else 1.0)


def groups(random: Random, arena: Arena) -> int:
    if arena.groups or not arena.labelled:
        return arena.groups or 2
    return round(log_uniform(random, 2, max(2, arena.n)))


def step(random: Random, arena: Arena) -> int:
    """Which of the game's levels to aim at. The last is the worst where there are no reds."""
    if arena.levels == 1:
        return 1
    return random.choice((arena.levels, random.randint(1, arena.levels)))


def wave(random: Random, sketch: Sketch, many: int) -> Wave:
    """Greens, or reds in a burst or over a span of time; level, rising or falling."""
    first = level(random, sketch)
    last = random.choice((first, level(random, sketch), first + signed(random, 0.003, 3)))
    if random.random() < 0.5:
        first, last = last, first
    if not sketch.arena.most_reds or random.random() < 0.2:
        return Wave(many, first, last, size=size(random, sketch.arena))
    start = time(random, sketch)
    start, end = sorted((start, random.choice((start, 1.0, time(random, sketch)))))
    bursts = round(log_uniform(random, 2, 64)) if random.random() < 0.1 else None
    return Wave(many, first, last, start, end, bursts, size=size(random, sketch.arena))


def sketch(random: Random, arena: Arena) -> Sketch:
    """Some greens, up to four waves of any kind, and lower elements for the rest."""
    drawn = Sketch(arena, (Wave(arena.target, 0, 0),), groups(random, arena))
    prizes = random.choice((1, count(random, drawn))) + arena.target - 1
    waves = [Wave(prizes, random.choice((0, 0.01, gap(random))), 0, size=size(random, arena))]
    for _ in range(random.randrange(5)):
        drawn = Sketch(arena, tuple(waves), drawn.groups)
        waves.append(wave(random, drawn, random.choice((1, count(random, drawn)))))
    rest = wave(random, drawn, max(0, arena.n - sum(each.count for each in waves)))
    below = -abs(rest.first), -abs(rest.last)
    start = rest.start if rest.count <= arena.most_reds and random.random() < 0.7 else None
    waves.append(Wave(rest.count, *below, start, rest.end, size=rest.size))
    return replace(drawn.with_waves(waves), level=step(random, arena))
