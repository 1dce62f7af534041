"""One HTML file that holds an algorithm, and the scripts that play it."""

import base64
import json
import zlib
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from ...discretize.arrays import Numbers
from ...game.interfaces import Exhibit
from ...support.errors import TooLargeError
from ...support.files import FilePath, write_text
from ...support.numerals import decimal_above, decimal_below, rank_name
from ...support.report import printable

MOST_NUMBERS = 8_000_000
LONGEST_CHOSEN = 1000
"""The longest stream that a reader may choose, if the algorithm suits every length."""
_USUAL_LENGTH = 20
_SCRIPTS = "game", "algorithms", "labelled", "board", "watch", "attack", "play", "start"


@dataclass(frozen=True, repr=False)
class Page:
    """What `explore` returns. It shows itself in a notebook.

    Attributes:
        html: The whole page, which needs no other file and no network.
    """

    html: str

    def save(self, path: FilePath) -> None:
        """Write it, whole or not at all."""
        write_text(path, self.html)

    def _repr_html_(self) -> str:
        # A frame keeps its styles and scripts apart from the notebook's.
        return (
            '<iframe title="byzsec explorer" sandbox="allow-scripts" '
            f'style="width: 100%; height: 46rem; border: 0" srcdoc="{escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        return f'<Page of {len(self.html):,} characters; write it with .save("page.html")>'


def make_page(exhibit: Exhibit, title: str = "") -> Page:
    """TooLargeError if the algorithm has more than MOST_NUMBERS numbers."""
    algorithm = exhibit.algorithm._page_data()
    if (size := sum(table.size for table in algorithm.get("stops", ()))) > MOST_NUMBERS:
        raise TooLargeError(
            f"the algorithm has {size:,} numbers, and a page holds {MOST_NUMBERS:,}; solve the "
            "game with fewer --slots or --cells, or draw this one to a .png"
        )
    data = json.dumps({"algorithm": algorithm, "game": _game(exhibit)}, default=_packed)
    return Page(
        Template(_source("page.html")).substitute(
            title=escape(printable(title or exhibit.about)),
            about=escape(exhibit.about),
            file=escape(printable(f" From {title}." * bool(title))),
            big=f"the {rank_name(exhibit.target)} green",
            style=_source("page.css"),
            data=data.replace("<", "\\u003c"),
            script="\n".join(_source(f"{name}.js") for name in _SCRIPTS),
        )
    )


def _game(exhibit: Exhibit) -> dict[str, Any]:
    inputs = exhibit.inputs()
    is_fixed = exhibit.algorithm._online().own_n is not None
    ranks = [rank for reds in inputs for _, rank in reds]
    shortest = max([exhibit.reds[-1] + exhibit.target, *ranks])
    n = exhibit.n if is_fixed or exhibit.n <= LONGEST_CHOSEN else max(_USUAL_LENGTH, shortest)
    return {
        "n": n,
        "lengths": None if is_fixed else [shortest, max(LONGEST_CHOSEN, n)],
        "reds": exhibit.reds,
        "target": exhibit.target,
        "slots": exhibit.slots,
        "collisionsLose": exhibit.collisions_lose,
        "lower": decimal_below(exhibit.lower, 4),
        "upper": None if exhibit.upper is None else decimal_above(exhibit.upper, 4),
        "upperFrom": None if np.isinf(exhibit.n) else exhibit.n,
        "inputs": inputs,
    }


def _packed(table: Numbers) -> dict[str, Any]:
    """A table as compressed floats, which are single ones only where that changes nothing."""
    floats = table.astype("<f8")
    if ((singles := floats.astype("<f4")) == floats).all():
        floats = singles
    packed = base64.b64encode(zlib.compress(floats.tobytes())).decode()
    return {"packed": packed, "bytes": floats.itemsize}


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
