"""Reading a file of threshold rules."""

from typing import Any

from ...support.errors import InputError
from ...support.files import FilePath
from .format import read_threshold_document
from .mixture import ThresholdMixture
from .rule import StreamInput, ThresholdRule, TimedRed


def load_thresholds(path: FilePath) -> ThresholdMixture:
    """The mixture in a file from `byzsec thresholds -o`. Its claim is read, not checked."""
    document = read_threshold_document(path)
    try:
        return mixture_of(document)
    except InputError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def mixture_of(document: dict[str, Any]) -> ThresholdMixture:
    """The mixture that a file's JSON object describes."""
    rules, inputs = [], []
    for number, entry in enumerate(document["rules"], 1):
        try:
            rules.append(ThresholdRule(entry["weight"], entry["start"], entry["times"]))
        except (KeyError, TypeError):
            raise InputError(f'rule {number} needs "weight", "start" and "times"') from None
        except InputError as error:
            raise InputError(f"rule {number}: {error}") from None
    for number, entry in enumerate(document["worst_inputs"], 1):
        try:
            inputs.append(StreamInput(tuple(TimedRed(**red) for red in entry["reds"])))
        except (KeyError, TypeError):
            raise InputError(f'worst input {number} needs "reds" with "rank" and "time"') from None
        except InputError as error:
            raise InputError(f"worst input {number}: {error}") from None
    reds, target, lower = (document[key] for key in ("reds", "target", "lower"))
    return ThresholdMixture(reds, target, tuple(rules), lower, tuple(inputs))
