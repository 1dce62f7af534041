"""Checks a file of threshold rules. Of the file it uses the rules, the reds and the target.

The proof is in `tangents.py`, `timings.py` and `orders.py`, to be read in that order.
"""

from dataclasses import dataclass
from fractions import Fraction

from ....game.thresholds.format import exact_text, read_threshold_document
from ....game.thresholds.mixture import ThresholdMixture, mixture_of
from ....game.thresholds.rule import StreamInput
from ....support.errors import InputError
from ....support.files import FilePath
from ....support.numerals import decimal_below, fields_repr
from ..claim import Verdict


@dataclass(frozen=True)
class Guarantee:
    """What a mixture is proved to win on every stream, and an input where the proof is tightest."""

    lower: Fraction
    worst_input: StreamInput

    __repr__ = fields_repr


@dataclass(frozen=True, repr=False)
class ThresholdVerdict(Verdict):
    """A verdict with no upper bound. `scope` names the streams that `lower` holds for."""

    scope: str = ""

    def __str__(self) -> str:
        if self.faults or self.lower is None:
            return super().__str__()
        return f"Valid. It wins at least {decimal_below(self.lower, 6)} on {self.scope} (proved)."


def prove_thresholds(mixture: ThresholdMixture) -> Guarantee:
    """Prove, in integers, a guarantee for the mixture's reds and target. Its `lower` is ignored."""
    if not isinstance(mixture, ThresholdMixture):
        raise InputError("prove_thresholds needs a ThresholdMixture")
    from .orders import least_win  # It loads the compiler.

    return Guarantee(*least_win(mixture))


def verify_thresholds(path: FilePath) -> Verdict:
    """Prove the file's guarantee anew. InputError if it is no such file; a fault is a verdict."""
    document = read_threshold_document(path)
    try:
        mixture = mixture_of(document)
    except InputError as fault:
        return Verdict(None, None, (str(fault),))
    proved, faults = prove_thresholds(mixture), []
    if proved.lower < mixture.lower:
        faults.append(
            f'"lower" is {exact_text(mixture.lower)}, but the proof gives only '
            f"{decimal_below(proved.lower, 6)}; it is tightest with "
            + proved.worst_input.words(mixture.target)
        )
    return ThresholdVerdict(proved.lower, None, tuple(faults), mixture.scope)
