"""Each side's strategies as its search finds them, with the bounds that the verifier proves.

A start comes first, and is proved anew. The searches are imported late, as they load the compiler.
"""

from collections.abc import Callable, Iterator
from itertools import chain

from ...discretize import LabelledAdversary, LabelledRule
from ...game.interfaces import Game
from ...support.numerals import float_above, float_below
from ..proof.few_reds.lower import prove_lower
from ..proof.few_reds.upper import prove_upper


def proved_rules(
    game: Game,
    start: LabelledRule | None,
    deadline: float,
    check: Callable[[], None],
    claimed: float = 0,
) -> Iterator[tuple[LabelledRule, float]]:
    """`claimed` is the bound that the start came with."""
    from .below.search import improving_rules

    found = improving_rules(game.n, game.reds[-1], game.target, check, start, deadline)
    for rule in chain([start] if start else [], found):
        bound, _ = prove_lower(rule, check, to_claim=True, claimed=claimed if rule is start else 0)
        yield rule, float_below(bound)


def proved_adversaries(
    game: Game, start: LabelledAdversary | None, check: Callable[[], None] = lambda: None
) -> Iterator[tuple[LabelledAdversary, float]]:
    from .above.search import improving_adversaries

    found = improving_adversaries(game.n, game.reds[-1], game.target, check, start)
    for adversary in chain([start] if start else [], found):
        yield adversary, float_above(prove_upper(adversary, check, to_claim=True))
