from fractions import Fraction

import pytest

from byzsec.discretize import ContinuousGame
from byzsec.proof.claim import Proof, judge
from byzsec.proof.continuous_reference import input_text
from byzsec.proof.layout import ContinuousLayout

HALF, TINY = Fraction(1, 2), Fraction(1, 10**40)
STATED = dict.fromkeys(["lower", "value", "upper", "exact"], HALF)
GAME, PROOFS = ContinuousGame(3), (Proof(HALF, "no reds"), Proof(HALF))


def test_a_claim_that_is_met_with_equality_holds():
    assert judge(GAME, STATED, *PROOFS).faults == ()


@pytest.mark.parametrize(
    ("key", "change", "named"),
    [
        ("lower", TINY, 'proved to win 0.5, which is 1e-40 less than "lower"'),
        ("exact", TINY, 'proved to win 0.5, which is 1e-40 less than "exact"'),
        ("upper", -TINY, 'wins 0.5, which is 1e-40 more than "upper"'),
        ("exact", -TINY, 'wins 0.5, which is 1e-40 more than "exact"'),
        ("value", TINY, '"value" is about 0.5'),
        ("value", -TINY, '"value" is about 0.5'),
    ],
)
def test_the_least_excess_is_a_fault(key, change, named):
    assert named in judge(GAME, STATED | {key: HALF + change}, *PROOFS).faults[-1]


def test_a_place_is_told_as_a_time():
    layout = ContinuousLayout(ContinuousGame(4), (0, Fraction(3, 4), 1))
    assert input_text(layout, [1, 6], [4, 1]) == (
        "the fourth-best element is red at place 1, near time 0.25, "
        "then the best element is red at place 6, near time 1"
    )
