"""A start for one grid from a solution on the same grid or on another."""

import numpy as np

from ...discretize import ContinuousGame, FiniteGame
from ...discretize.arrays import Ints, find_rows
from ...discretize.finite.tables import history_tree, input_table
from ...discretize.tree import flatten
from ...support.errors import InputError
from ..solution.bracket import Start
from ..solution.solution import Solution


def check_start(game: FiniteGame | ContinuousGame, solution: Solution) -> None:
    """Refuse a start whose game differs in more than its grid and its tie rule."""
    other = solution.game
    if isinstance(other, ContinuousGame) != isinstance(game, ContinuousGame):
        raise InputError(
            f"the start solves another game ({other}); a finite game and a continuous one "
            "cannot start from each other"
        )
    if (other.n, other.reds, other.target) != (game.n, game.reds, game.target):
        raise InputError(
            f"the start solves another game ({other}); only its grid and ties may differ "
            f"from this one ({game})"
        )


def start_from(game: FiniteGame, solution: Solution) -> Start:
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
