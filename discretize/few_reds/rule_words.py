"""A labelled rule in words."""

import numpy as np

from ...support.numerals import counted, rank_name
from ...support.report import Table
from .labels import LabelTables
from .usual_chances import UsualChances, usual_chances

_SURE = 0.03


def describe_rule(rule: LabelTables) -> Table:
    """For each rank so far, from when the rule may take it, and from when it does."""
    usual = usual_chances(rule)
    rows = [
        (f"{rank_name(rank + 1)} so far: {_phrase(rule, rank, usual)}",)
        for rank in range(rule.reds + rule.target)
    ]
    title = "The algorithm, for any n" if rule.knots else "The algorithm"
    notes = [f"Otherwise it passes. All this is rounded, and leaves out chances under {_SURE:.0%}."]
    if rule.memories > 1:
        remembered = "the best" + f" {len(rule.labels)}" * (len(rule.labels) > 1)
        notes.append(f"It remembers roughly when {remembered} so far came.")
    if rule.ticks:
        notes.append(
            f"It tells the time by counting off {counted(rule.ticks, 'secret random moment')}."
        )
    return Table(rows, title=title, note="\n".join(notes), advice="`show --as table` has it all.")


def _phrase(rule: LabelTables, rank: int, usual: UsualChances) -> str:
    def when(row: int) -> str:
        return f"time {rule.knots[row]:.2f}" if rule.knots else f"arrival {row + 1:,}"

    mean = usual.mean[:, rank].copy()
    mean[: 0 if rule.knots else rank] = 0  # No arrival can have this rank yet.
    if not (mean >= _SURE).any():
        return "pass"
    first = int(np.argmax(mean >= _SURE))
    sure = int(np.flatnonzero(mean <= 1 - _SURE).max(initial=-1)) + 1
    phrases = []
    if first < sure:
        low, high = (f"{extreme(mean[first:sure]):.2f}" for extreme in (min, max))
        depends = (usual.most - usual.least)[first:sure, rank].max() > _SURE
        chance = low if low == high else f"{low} to {high}"
        how = f"take it with a chance of {chance}"
        if depends:
            how = f"it depends on the earlier arrivals (mean chance {chance})"
        phrases.append(f"from {when(first)}, {how}")
    if sure < len(mean):
        phrases.append(f"from {when(sure)}, take it")
    return "; ".join(phrases)
