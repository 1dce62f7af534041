"""The verifier of threshold rules: `tangents.py`, `timings.py` and `orders.py`, in that order."""

from ...support.errors import TooLargeError
from ...support.numerals import counted

MOST_TARGETS = (10, 10, 10, 6, 2)
"""For 0 to 4 reds. The orders of the big elements grow like the target to the power of the reds."""


def check_target(reds: int, target: int) -> None:
    """Refuse a target that is too large for this many reds, which are at most 4."""
    if target > (most := MOST_TARGETS[reds]):
        raise TooLargeError(
            f"with {counted(reds, 'red')}, threshold rules are within reach up to target {most}"
        )
