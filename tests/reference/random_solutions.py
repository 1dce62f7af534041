"""Arbitrary strategies for the verifiers, in each kind of number that a file can hold."""

from fractions import Fraction

import numpy as np

from byzsec.solvers.solution_format.contents import Contents

KINDS = ("float32", "float64", "extreme", "fractions")


def random_table(random, shape, kind, plain=0.4):
    """Numbers from 0 to 1, of which the share `plain` is 0 or 1."""
    table = random.random(shape, np.float32 if kind == "float32" else float)
    if kind == "extreme":
        table = np.ldexp(table, -random.choice([0, 0, 30, 1060], shape))
    table = np.where(random.random(shape) < plain, table.round(), table)
    if kind == "fractions":
        bottoms = random.choice(np.array([1, 7, 3**50], object), shape)
        return np.frompyfunc(lambda x, b: Fraction(round(Fraction(x) * b), b), 2, 1)(table, bottoms)
    return table


def random_knots(random, cells):
    scale = int(random.choice([8, 1001, 2**30]))
    inner = {Fraction(int(top), scale) for top in random.integers(1, scale, cells - 1)}
    return tuple(sorted({Fraction(0), *inner, Fraction(1)}))


def random_contents(layout, seed, stops_kind="float64", weights_kind="float64"):
    random = np.random.default_rng(seed)
    lengths = range(1, layout.game.n)
    stops = [random_table(random, layout.stops_shape(k), stops_kind) for k in lengths]
    weights = {r: random_table(random, layout.weights_shape(r), weights_kind) for r in layout.reds}
    weights[layout.reds[0]][0, 0] += 1
    return Contents(layout, stops, weights, {})
