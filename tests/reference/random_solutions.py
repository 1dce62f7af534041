"""Arbitrary strategies for the verifiers, in each kind of number that a file can hold."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from byzsec.discretize import FiniteGame, Knots, ShiftedStrategy, Strategy
from byzsec.files.contents import Contents
from byzsec.proof.verify import prove_continuous, prove_finite
from byzsec.solvers import FiniteSolution
from byzsec.solvers.continuous.solution import ContinuousSolution
from byzsec.support.numerals import float_above, float_below

KINDS = ("float32", "float64", "extreme", "fractions")


def prove(contents, reference=False):
    on_grid = isinstance(contents.layout.game, FiniteGame)
    return (prove_finite if on_grid else prove_continuous)(contents, reference)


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


def random_contents(layout, seed, stops_kind="float64", weights_kind="float64"):
    random = np.random.default_rng(seed)
    lengths = range(1, layout.game.n)
    # Sure stops soon give some input the chance 0, which would hide what the others win.
    plain = random.choice([0, 0, 0.1, 0.5])
    stops = [random_table(random, layout.stops_shape(k), stops_kind, plain) for k in lengths]
    weights = {r: random_table(random, layout.weights_shape(r), weights_kind) for r in layout.reds}
    weights[layout.reds[0]][0, 0] += 1
    return Contents(layout, stops, weights, {})


def random_solution(layout, seed, kind="float64"):
    """Arbitrary strategies, with the tightest bounds that they prove."""
    game, contents = layout.game, random_contents(layout, seed, kind, kind)
    total = sum(table.sum(dtype=object) for table in contents.weights.values())
    tables = {reds: table.astype(type(total)) / total for reds, table in contents.weights.items()}
    proved = prove(replace(contents, weights=tables))
    facts = float_below(proved.lower), float_above(proved.upper), None, "time_limit", "none", 1.0
    if isinstance(game, FiniteGame):
        weights = np.concatenate([table.ravel() for table in tables.values()])
        return FiniteSolution(game, Strategy(game, contents.stops), *facts, _weights=weights)
    algorithm = ShiftedStrategy(game, Knots(layout.algorithm_knots), contents.stops)
    knots = Knots(layout.adversary_knots)
    return ContinuousSolution(game, algorithm, *facts, _weights=tables[game.reds[-1]], _knots=knots)
