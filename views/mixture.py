"""`show --as mixture`: the heaviest deterministic policies, each in words."""

from collections.abc import Iterator
from fractions import Fraction

from ..solvers.finite.mixture import Mixture
from ..support.numerals import counted, decimal_below, float_below, fraction_text, short_fraction
from .tables import Table
from .view import Lines, dumped, folded
from .words.summary import policy_rules

_MOST_CELLS = 3_000_000
"""Policies times histories. A longer mixture is shown by its first few."""
_FIRST_FEW = 3


def mixture_lines(
    mixture: Mixture, form: str, top: int | None, is_exact: bool
) -> tuple[Lines, str]:
    """The listing, and the remark that it is cut short if it is."""
    weights, count = mixture.weights, len(mixture)
    if top is None and count * mixture.game.count_histories() > _MOST_CELLS:
        top = _FIRST_FEW
    shown = sorted(range(count), key=lambda number: -weights[number])[:top]

    def exactly(number: Fraction, otherwise: str) -> str:
        return f": {short_fraction(number)} (exact)" if is_exact else otherwise

    title = f"A mixture of {counted(count, 'policy', 'policies')} for {mixture.game}."
    ratio = "a ratio to V* of " * (mixture.game.picks > 1)
    claim = (
        f"It guarantees {ratio}at least {decimal_below(mixture.guarantee, 12)}"
        f"{exactly(mixture.guarantee, ' (proved)')}. A policy passes wherever no rule says to take."
    )
    claim += " The rules apply while it has a pick left." * (mixture.game.picks > 1)
    cut = f"These are the heaviest {len(shown):,} of {count:,}; --top sets how many."
    cut *= len(shown) < count

    def text() -> Iterator[str]:
        yield from (title, claim)
        for place, number in enumerate(shown, 1):
            weight = weights[number]
            yield f"\nPolicy {place}, weight {float(weight):.6g}{exactly(weight, ' (rounded)')}"
            yield from map(folded, policy_rules(mixture.strategy(number)))
        if cut:
            yield f"\n{cut}"

    if form == "text":
        return text(), cut
    if form == "json":
        policies = [
            {
                "weight": float(weights[number]),
                "exact": fraction_text(weights[number]),
                "rules": policy_rules(mixture.strategy(number)),
                "takes": sorted(mixture.policy(number).takes),
            }
            for number in shown
        ]
        guarantee = float_below(mixture.guarantee)
        return dumped({"guarantee": guarantee, "count": count, "policies": policies}), cut
    rows = (
        (place, weights[number], rule)
        for place, number in enumerate(shown, 1)
        for line in policy_rules(mixture.strategy(number))
        for rule in _in_parts(line)
    )
    return Table(rows, ("policy", "weight", "rule"), title, f"{claim} {cut}").lines(form), cut


def _in_parts(rule: str) -> list[str]:
    """A policy's rule with many clauses as one rule for each."""
    situation, action, clauses = rule.partition(": take it ")
    return [situation + action + clause for clause in clauses.split("; ")]
