"""A finite game's histories and pure inputs, as the arrays of `tree.py` and `inputs.py`."""

from functools import lru_cache

import numpy as np

from ...support.errors import InputError
from ..arrays import Bools
from ..inputs import InputTable, full_block
from ..terms import History, history_text
from ..tree import HistoryTree, Level, slot_tree
from .definition import Definition
from .size import check_tabulable


@lru_cache(maxsize=2)
def history_tree(game: Definition) -> HistoryTree:
    """The tree of every history that can occur in `game`."""
    check_tabulable(game)
    return slot_tree(tuple(game.last_slot(position) for position in range(1, game.n)))


def locate(game: Definition, history: History) -> tuple[int, int]:
    """The row and column of a history shorter than n; InputError if it cannot occur."""
    if (cell := history_tree(game).locate(history)) is None:
        raise InputError(f"the history {history_text(history)} cannot occur with {game}")
    return cell


def live_timings(game: Definition, level: Level) -> Bools:
    """Which timings occur in some outcome that is not lost to a collision."""
    if game.ties != "lose":
        return np.ones(len(level.slots), bool)
    slots = level.slots
    alone = slots < game.slots
    apart = slots[:, 1:] != slots[:, :-1]
    alone[:, 1:] &= apart
    alone[:, :-1] &= apart
    # Only an element alone in its slot can be green, and each green to come needs a free slot.
    greens_to_come = game.n - game.reds[-1] - alone.sum(axis=1)
    room = np.clip(game.slots - 1 - slots[:, -1], 0, game.n - level.length)
    live: Bools = greens_to_come <= room
    return live


@lru_cache(maxsize=2)
def input_table(game: Definition) -> InputTable:
    """Every pure input of `game`."""
    return InputTable([full_block(game.n, reds, game.slots) for reds in game.reds])
