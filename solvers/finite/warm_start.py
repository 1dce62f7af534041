"""A start for one grid from a solution on the same grid or on another."""

import numpy as np

from ...discretize import FiniteGame
from ...discretize.arrays import Ints, find_rows
from ...discretize.finite.tables import history_tree, input_table
from ...discretize.tree import flatten
from ..solution.bracket import Start
from .solution import FiniteSolution


def warm_start(game: FiniteGame, solution: FiniteSolution) -> Start:
    """Each history and input takes after the one that has its times on the solution's grid."""
    other = solution.game
    if other == game:
        own = solution.algorithm.stops
        floats = [each.astype(float) if each.dtype == object else each for each in own]
        return floats, solution._weights.astype(float)

    def rows(theirs: Ints, ours: Ints) -> Ints:
        return find_rows(theirs, ours * other.slots // game.slots)

    levels = zip(history_tree(other).levels, history_tree(game).levels, strict=True)
    stops = [
        table.astype(ours.stop_type)[rows(theirs.slots, ours.slots)]
        for (theirs, ours), table in zip(levels, solution.algorithm.stops, strict=True)
    ]
    weights = []
    their_inputs = input_table(other)
    tables = their_inputs.split(solution._weights.astype(float))
    for theirs, ours, table in zip(
        their_inputs.blocks, input_table(game).blocks, tables, strict=True
    ):
        sources = rows(theirs.slots, ours.slots)
        weights.append(table[sources] / np.bincount(sources)[sources, None])
    flat = flatten(weights)
    return stops, flat if flat.any() else np.ones(len(flat))
