"""Checkpoints, and the way between times and the slots of a finite game."""

from ..game import TooLargeError

# Up to here, a slot and a checkpoint that differ as fractions also differ as floats.
MOST_EXACT_SLOTS = 10**12


def checkpoints(intervals: int) -> tuple[float, ...]:
    """T_0 = 1/4 up to T_L = 3/4, in equal steps. I_0 = [0, T_0], and I_i = (T_{i−1}, T_i]."""
    return tuple((intervals + 2 * i) / (4 * intervals) for i in range(intervals + 1))


def slot_of(time: float, slots: int) -> int:
    """⌊N t⌋, where the float nearest to s/N counts as s/N: with N = 100, 0.29 is in slot 29."""
    numerator, denominator = time.as_integer_ratio()
    slot = numerator * slots // denominator
    return slot + ((slot + 1) / slots <= time)


def check_grid(slots: int) -> None:
    """Refuse a grid whose slots cannot all be told from the checkpoints."""
    if slots > MOST_EXACT_SLOTS:
        raise TooLargeError(f"this needs a grid of at most {MOST_EXACT_SLOTS:,} slots; use --slots")
