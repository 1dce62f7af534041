"""Random changes to a sketch: to one wave, to the list of waves, or by splicing in another's."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from ..simulation.waves import Wave
from . import guesses
from .guesses import clipped, log_uniform, signed
from .sketch import Sketch, lifted

_MOST_WAVES = 64
_TALLEST = 500
_ONE_MORE = 0.3
"""The chance of a further change: some pay only together."""


def edited(sketch: Sketch, donors: Sequence[Sketch], random: Random) -> Sketch:
    """A sketch that differs from this one, and keeps to the arena."""
    changed = sketch
    while changed == sketch or random.random() < _ONE_MORE:
        if donors and random.random() < 0.08:
            new = _spliced(changed, random.choice(donors), random)
        elif sketch.arena.labelled and random.random() < 0.04:
            new = replace(changed, groups=guesses.groups(random, sketch.arena))
        elif sketch.arena.levels > 1 and random.random() < 0.1:
            new = replace(changed, level=guesses.step(random, sketch.arena))
        else:
            weights = _weights(sketch)
            (edit,) = random.choices(list(weights), list(weights.values()))
            waves = list(changed.waves)
            edit(waves, random.randrange(len(waves)), changed, random)
            new = changed.with_waves(waves)
        if len(new.waves) <= max(_MOST_WAVES, len(sketch.waves)):
            changed = new
    return changed


def _spliced(sketch: Sketch, donor: Sketch, random: Random) -> Sketch:
    """Some of the donor's waves, at the same distance from the greens that count."""
    theirs = [lifted(wave, sketch.anchor - donor.anchor) for wave in donor.waves]
    if random.random() < 0.5:
        waves = list(sketch.waves)
        for wave in random.sample(theirs, min(len(theirs), random.choice((1, 1, 2)))):
            _insert(waves, wave, random)
        return sketch.with_waves(waves)
    cut = guesses.time(random, sketch)
    sides: list[Callable[[Wave], bool]] = [
        lambda wave: wave.start is None,
        lambda wave: wave.start is not None and wave.start >= cut,
        lambda wave: wave.start is not None and wave.start <= cut,
        lambda wave: wave.start is not None and wave.first > sketch.anchor,
    ]
    swapped = random.choice(sides)
    kept = [wave for wave in sketch.waves if not swapped(wave)]
    return sketch.with_waves([*kept, *filter(swapped, theirs)])


def _payer(waves: list[Wave], random: Random, but: int = -1) -> int:
    """The wave that gives or takes elements: most often the largest."""
    others = [place for place in range(len(waves)) if place != but] or [but]
    return random.choices(others, [waves[place].count ** 2 + 1e-9 for place in others])[0]


def _insert(waves: list[Wave], wave: Wave, random: Random) -> None:
    payer = _payer(waves, random)
    held = waves[payer].count
    # A large wave is thinned but kept, as its ends may be all that matters of it.
    moved = min(wave.count, held - int(held * log_uniform(random, 0.02, 0.5)))
    waves[payer] = replace(waves[payer], count=held - moved)
    waves.insert(random.randint(0, len(waves)), replace(wave, count=moved))


def _add(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    many = random.choice((1, guesses.count(random, sketch), guesses.count(random, sketch)))
    _insert(waves, guesses.wave(random, sketch, many), random)


def _top_after(waves: list[Wave], time: float) -> float:
    """The highest level of the greens, and of the waves that begin after this time."""
    later = [wave for wave in waves if wave.start is None or wave.start > time]
    return max((max(wave.first, wave.last) for wave in later), default=0.0)


def _place(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    """One red where the algorithm has been winning: a bait, or one that outshines the rest.

    One that is big may raise the earlier big reds with it, so that they still hide it.
    """
    time, step = guesses.cued(random, sketch), guesses.gap(random)
    top = _top_after(waves, time)
    if random.random() < 0.4:
        level = random.choice((sketch.anchor - step, guesses.level(random, sketch)))
    else:
        level, is_raising = top + step, random.random() < 0.7
        for index, wave in enumerate(waves):
            if is_raising and wave.start is not None and wave.start < time and wave.last > top:
                waves[index] = lifted(wave, step)
    _insert(waves, Wave(1, level, level, time, size=sketch.arena.constraint._whole_size), random)


def _screen(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    """Several reds over a span of time, each above all that come later, perhaps after a bait.

    They come in one edit, since such a red alone may be taken, and so help the algorithm.
    """
    start, end = sorted(guesses.time(random, sketch) for _ in range(2))
    if random.random() < 0.5:
        level = sketch.anchor - log_uniform(random, 2, 40)
        _insert(
            waves, Wave(1, level, level, start, size=sketch.arena.constraint._whole_size), random
        )
        start += (end - start) * log_uniform(random, 1e-3, 0.1)
    many = round(log_uniform(random, 2, 24))
    # Much taller, and the ratio to V* would not fit a float.
    step = min(log_uniform(random, 1, 300), _TALLEST / many)
    top = _top_after(waves, end)
    screen = Wave(
        many, top + many * step, top + step, start, end, size=sketch.arena.constraint._whole_size
    )
    _insert(waves, screen, random)


def _echo(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    """One more element like this wave's last, a step away in time and in level."""
    wave = waves[place]
    start = None if wave.start is None else clipped(wave.end + signed(random, 0.02, 0.2))
    level = sketch.anchor + (wave.last - sketch.anchor) * log_uniform(random, 0.2, 2)
    _insert(waves, Wave(1, level, level, start, size=wave.size), random)


def _recount(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    held, payer = waves[place].count, _payer(waves, random, but=place)
    scaled = round(held * math.exp(signed(random, 0.02, 1.5)))
    wanted = random.choice((0, held - 1, held + 1, scaled, scaled, guesses.count(random, sketch)))
    moved = min(wanted - held, waves[payer].count)
    waves[place] = replace(waves[place], count=held + moved)
    waves[payer] = replace(waves[payer], count=waves[payer].count - moved)


def _split(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    """Cut a wave in two, and change one piece."""
    wave = waves[place]
    if wave.count < 2:
        return
    few = int(log_uniform(random, 1, wave.count - 1))
    head = random.choice((few, wave.count - few, random.randrange(1, wave.count)))

    def piece(first: int, last: int) -> Wave:
        along = [index / (wave.count - 1) for index in (first, last)]
        low, high = (wave.first + (wave.last - wave.first) * share for share in along)
        cut = replace(wave, count=last - first + 1, first=low, last=high)
        if wave.start is None:
            return cut
        start, end = (clipped(wave.start + (wave.end - wave.start) * share) for share in along)
        return replace(cut, start=start, end=end)

    waves[place : place + 1] = piece(0, head - 1), piece(head, wave.count - 1)
    edit = random.choice((_relevel, _relevel, _retime, _recolour))
    edit(waves, place + random.randrange(2), sketch, random)


def _relevel(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    wave, anchor = waves[place], sketch.anchor
    old = wave.first if (at_first := random.random() < 0.5) else wave.last
    scaled = anchor + (old - anchor) * math.exp(signed(random, 0.05, 2))
    new = random.choice(
        (scaled, scaled, old + signed(random, 0.01, 2), guesses.level(random, sketch))
    )
    if sketch.arena.ordinal:
        new = guesses.level(random, sketch)
    one_end = replace(wave, first=new) if at_first else replace(wave, last=new)
    flat, turned = (
        replace(wave, first=new, last=new),
        replace(wave, first=wave.last, last=wave.first),
    )
    ways = lifted(wave, new - old), one_end, flat, turned
    (waves[place],) = random.choices(ways, (4, 4, 1, 0.5))


def _stretch(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    """Move all that lies beyond this wave, as seen from the greens; or change the unit of value."""
    anchor, factor = sketch.anchor, math.exp(signed(random, 0.1, 2.5))
    reach = waves[place].last - anchor
    step, is_scaled = reach * (factor - 1), random.random() < 0.5

    def moved(level: float) -> float:
        if is_scaled and (level - anchor) * reach > 0:
            return anchor + (level - anchor) * factor
        return level + step if reach and (level - anchor) / reach >= 1 else level

    if random.random() < 0.1:
        by = random.choice((-1, 1)) * guesses.gap(random)
        waves[:] = [lifted(wave, by) for wave in waves]
    else:
        waves[:] = [replace(wave, first=moved(wave.first), last=moved(wave.last)) for wave in waves]


def _retime(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    wave = waves[place]
    if wave.start is None:
        return
    old = wave.start if (at_start := random.random() < 0.6) else wave.end
    nudged = clipped(old + signed(random, 2e-3, 0.3))
    new = random.choice((nudged, guesses.rounded(random, nudged), guesses.time(random, sketch)))
    one_end = replace(wave, start=new) if at_start else replace(wave, end=new)
    shifted = replace(
        wave, start=clipped(wave.start + new - old), end=clipped(wave.end + new - old)
    )
    ways = one_end, shifted, replace(wave, start=new, end=new)
    (waves[place],) = random.choices(ways, (4, 2, 1) if wave.start != wave.end else (1, 0, 3))


def _recolour(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    if waves[place].start is not None:
        waves[place] = replace(waves[place], start=None)
    elif sketch.arena.most_reds:
        start = guesses.time(random, sketch)
        waves[place] = replace(waves[place], start=start, end=random.choice((start, 1.0)))


def _reshape(waves: list[Wave], place: int, sketch: Sketch, random: Random) -> None:
    """Change a wave's size, labels or bursts, or its place among reds of one time."""
    wave, arena = waves.pop(place), sketch.arena
    bursts = random.choice((None, round(log_uniform(random, 1, 64))))
    tilt = random.choice((0, -1, 1)) * guesses.gap(random)
    ways = [wave, replace(wave, bursts=bursts, tilt=tilt if bursts else 0.0)]
    if arena.constraint._has_sizes:
        scaled = min(
            1.0,
            max(1e-6 * arena.constraint._whole_size, wave.size * math.exp(signed(random, 0.05, 5))),
        )
        ways += [replace(wave, size=scaled)] * 2 + [
            replace(wave, size=arena.constraint._whole_size)
        ]
    if arena.labelled:
        first = random.choice((0, random.randrange(arena.n)))
        share = range(first, first + round(log_uniform(random, 1, 2 * sketch.room)))
        ways += [replace(wave, share=share)] * 2 + [replace(wave, share=None)]
    new = random.choice(ways)
    waves.insert(random.randint(0, len(waves)) if new is wave else place, new)


def _weights(sketch: Sketch) -> dict[Callable[[list[Wave], int, Sketch, Random], None], float]:
    """How often each edit is tried."""
    is_single = len(sketch.waves) == sketch.arena.n
    return {
        _add: 1 if is_single else 4,
        _place: (2 if is_single else 7) / sketch.room,  # One red means little among many items.
        _screen: (0.5 if is_single else 8) * (sketch.room == 1),  # More room would take them all.
        _echo: 0.5 if is_single else 1.5,
        _recount: 0.5 if is_single else 3,
        _split: 2,
        _relevel: 4,
        _stretch: 0 if sketch.arena.ordinal else 1,
        _retime: 8 if is_single else 5,
        _recolour: 0.7,
        _reshape: 1.5,
    }
