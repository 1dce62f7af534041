"""The frame of an adversary's picture. Its elements are red, and so are they here."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...game.interfaces import Game
from ...game.rank_words import rank_name
from ...support.files import FilePath
from .figures import REDS, Figure, drawing

LEAST_DENSITY = 1e-3
"""Less than this is not drawn. A slot's density is its probability times the number of slots."""


@contextmanager
def adversary_panels(game: Game, path: FilePath | None) -> Iterator[tuple[Figure, Any, Any]]:
    """The figure, a panel for bars, and one for the reds' times on a logarithmic scale."""
    with drawing(path, 9.6, 3.9) as figure:
        bars, times = figure.subplots(1, 2, width_ratios=(1, 2.4))
        yield figure, bars, times
        bars.set(ylabel="probability", yticks=np.linspace(0, 1, 6))
        if times.lines:
            times.set_yscale("log")
            times.yaxis.set_major_formatter("{x:g}")
            times.yaxis.set_minor_formatter("")
            times.grid(axis="y", color="0.9")
            times.legend(loc="upper left", bbox_to_anchor=(1, 1))
        else:
            times.text(
                0.5, 0.5, "No red comes before time 1.", ha="center", transform=times.transAxes
            )
        figure.suptitle(f"What the adversary plays ({game})")


def element_style(rank: int) -> dict[str, str]:
    return {"color": REDS[rank % len(REDS)], "label": f"the {rank_name(rank + 1)} element"}
