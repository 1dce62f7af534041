"""Both sides of a few-reds solution."""

from fractions import Fraction

from ....discretize.few_reds.adversary import LabelledAdversary
from ....discretize.few_reds.rule import LabelledRule
from ...solution_format.few_reds import read_players
from ...solution_format.statement import Statement
from ..claim import Proved
from .lower import prove_lower
from .upper import prove_upper


def prove_few_reds(statement: Statement, reference: bool) -> Proved:
    """There is one verifier. The plain versions that it is held to are in the tests."""
    _, rule, adversary = read_players(statement)
    return prove_players(rule, adversary, statement.numbers["lower"])


def prove_players(
    rule: LabelledRule,
    adversary: LabelledAdversary,
    claimed: Fraction | float,
    to_claim: bool = False,
) -> Proved:
    """One after the other, in the calling thread, so that Ctrl-C ends either at once."""
    lower = prove_lower(rule, to_claim=to_claim, claimed=claimed)
    return Proved(*lower, prove_upper(adversary, to_claim=to_claim))
