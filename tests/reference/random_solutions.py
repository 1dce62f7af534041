"""Arbitrary strategies for the verifiers, in each kind of number that a file can hold."""

from fractions import Fraction

import numpy as np

from byzsec.discretize import FiniteGame, Knots, ShiftedStrategy, Strategy
from byzsec.discretize.continuous.mixture import shifted_adversary
from byzsec.discretize.finite.distribution import SolvedDistribution
from byzsec.files.strategy_types import Terms, proved_anew, type_of
from byzsec.proof.layout import ContinuousLayout, FiniteLayout
from byzsec.solvers import Certificate, Solution

KINDS = ("float32", "float64", "extreme", "fractions")


def prove(strategy, reference=False):
    return type_of(strategy).prove(strategy, Terms(Fraction(0), reference))


def random_table(random, shape, kind, plain=0.4):
    """Numbers from 0 to 1, of which the share `plain` is 0 or 1."""
    table = random.random(shape, np.float32 if kind == "float32" else float)
    if kind == "extreme":
        table = np.ldexp(table, -random.choice([0, 0, 30, 1060], shape))
    table = np.where(random.random(shape) < plain, table.round(), table)
    if kind == "fractions":
        bottoms = random.choice(np.array([1 if plain else 60, 97, 3**50], object), shape)
        return np.frompyfunc(lambda x, b: Fraction(round(Fraction(x) * b), b), 2, 1)(table, bottoms)
    return table


def random_knots(random, cells):
    scale = int(random.choice([8, 1001, 2**30]))
    inner = {Fraction(int(top), scale) for top in random.integers(1, scale, cells - 1)}
    return tuple(sorted({Fraction(0), *inner, Fraction(1)}))


def random_strategies(game, seed, stops_kind="float64", weights_kind="float64", knots=((), ())):
    """An algorithm and an adversary. In continuous time each has its own `knots`."""
    random, on_grid = np.random.default_rng(seed), isinstance(game, FiniteGame)
    below, above = ((FiniteLayout if on_grid else ContinuousLayout)(game, own) for own in knots)
    # Sure stops soon give some input the chance 0, which would hide what the others win.
    plain = random.choice([0, 0, 0.1, 0.5])
    shapes = map(below.stops_shape, range(1, game.n))
    stops = [random_table(random, shape, stops_kind, plain) for shape in shapes]
    tables = [random_table(random, above.weights_shape(r), weights_kind) for r, _ in above.blocks]
    tables[0][0, 0] += 1
    weights = np.concatenate([table.ravel() for table in tables])
    total = weights.sum(dtype=object)
    weights = weights.astype(type(total)) / total
    if on_grid:
        return Strategy(game, stops), SolvedDistribution(game, weights)
    adversary = shifted_adversary(game, Knots(above.knots), weights)
    return ShiftedStrategy(game, Knots(below.knots), stops), adversary


def random_solution(game, seed, kind="float64", knots=((), ())):
    """Arbitrary strategies, with the tightest bounds that they prove."""
    strategies = random_strategies(game, seed, kind, kind, knots)
    sides = (proved_anew(Certificate(each, Fraction(0), "none")) for each in strategies)
    return Solution(game, *sides, "time_limit", 1.0)
