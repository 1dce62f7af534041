"""The summary of a labelled rule, on rules whose figures can be read off their tables."""

import numpy as np
import pytest

from byzsec.discretize import LabelledRule
from byzsec.views.words.usual_chances import chances_by_best


def lines(rule):
    return [line.strip() for line in str(rule).splitlines()]


def test_the_levels_are_found_between_the_knots_for_an_early_and_a_late_best():
    stops, knots = np.zeros((6, 3, 2), int), (0.2, 0.3, 0.4, 0.6, 0.8, 1.0)
    stops[:, 0] = np.array([300, 300, 300, 1000, 1000, 1000])[:, None]
    stops[:, 1, 0], stops[:, 1, 1] = [0, 0, 0, 1000, 1000, 1000], [0, 0, 0, 0, 400, 1000]
    rule = LabelledRule(1, 2, (2,), stops, np.full((6, 1), 1000), knots, parts=10)
    title, *rows = lines(rule)[:5]
    assert title == "The algorithm, for any n (a summary)"
    assert [row.replace(" take it with a chance that reaches", "") for row in rows] == [
        "best so far: 10% at time 0.20, 50% at 0.46, 90% at 0.57",
        "second-best so far, after an early best: 10% at time 0.42, 50% at 0.50, 90% at 0.58",
        "second-best so far, after a late best: 10% at time 0.65, 50% at 0.83, 90% at 0.97",
        "third-best so far: take it with a chance under 10%",
    ]
    assert "early if it came before time 0.20" in " ".join(lines(rule))
    assert "`simplify`" in str(rule)


def test_a_rule_with_no_memory_has_one_line_for_each_rank():
    stops = np.array([[0, 0], [0, 1000], [300, 0], [1000, 0], [1000, 1000]])[:, :, None]
    stops[0, 1] = 1000  # The first arrival cannot be second-best.
    rule = LabelledRule(1, 1, (), stops, np.zeros((5, 0), int))
    assert lines(rule)[1:3] == [
        "best so far: take it with a chance that reaches 10% at arrival 3, 90% at 4",
        "second-best so far: take it with a chance that reaches 90% at arrival 2",
    ]
    assert "early" not in str(rule)


def test_early_and_late_go_by_the_arrivals_and_not_by_the_labels():
    """Only the third arrival gets the label 1. A best among the second to fourth is the third in
    one case of three, and only the label 1 lets the fifth be taken as second-best."""
    stops, means = np.zeros((6, 2, 2), int), np.zeros((6, 1), int)
    stops[4, 1, 1], means[2] = 1000, 1000
    early, late = chances_by_best(LabelledRule(1, 1, (2,), stops, means), late_from=1)
    assert (early[4, 1], late[4, 1]) == pytest.approx((0, 1 / 3))
