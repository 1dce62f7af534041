"""The checkpoints of §4.1, and the grids that keep apart from them."""

from ..game import TooLargeError

# Up to here, a slot and a checkpoint that differ as fractions also differ as floats.
MOST_EXACT_SLOTS = 10**12


def checkpoints(intervals: int) -> tuple[float, ...]:
    """T_0 = 1/4 up to T_L = 3/4, in equal steps. I_0 = [0, T_0], and I_i = (T_{i−1}, T_i]."""
    return tuple((intervals + 2 * i) / (4 * intervals) for i in range(intervals + 1))


def check_grid(slots: int) -> None:
    """Refuse a grid whose slots cannot all be told from the checkpoints."""
    if slots > MOST_EXACT_SLOTS:
        raise TooLargeError(f"this needs a grid of at most {MOST_EXACT_SLOTS:,} slots; use --slots")
