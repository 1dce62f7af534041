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
from ...game.samplers import Reds
from ...solvers import Solution
from ...solvers.solution import OPTIMAL_GAP
from ...support.errors import InputError, TooLargeError
from ...support.files import FilePath, write_text
from ...support.numerals import decimal_above, decimal_below
from ...support.report import printable
from ..strategies import algorithm_view
from ..view import AlgorithmView
from .words import page_words

MOST_NUMBERS = 8_000_000
LONGEST_CHOSEN = 1000
"""The longest stream that a reader may choose, if the algorithm suits every length."""
_USUAL_LENGTH, _DRAWN_INPUTS = 20, 2000
_MOST_NODES = 6
"""Enough for the ten greens of the longest table."""
_SCRIPTS = "game algorithms labelled exact board worst address watch attack play start"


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
            '<iframe title="byzsec explorer" sandbox="allow-scripts allow-popups" '
            f'style="width: 100%; height: 46rem; border: 0" srcdoc="{escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        return f'<Page of {len(self.html):,} characters; write it with .save("page.html")>'


def explore(solution: Solution, path: FilePath | None = None, *, title: str = "") -> Page:
    """A page on which to watch the algorithm, to attack it, and to play in its place.

    It shows in a notebook's cell, and is saved if there is a path. TooLargeError if the algorithm
    has more than 8 million numbers.
    """
    if not isinstance(solution, Solution):
        raise InputError(f"explore needs a solution, not a {type(solution).__name__}")
    solution.game._check_one_pick("the page")
    view, about = algorithm_view(solution.algorithm, solution.game), str(solution.game)
    algorithm = view.page_data()
    if (size := sum(table.size for table in algorithm.get("stops", ()))) > MOST_NUMBERS:
        raise TooLargeError(
            f"the algorithm has {size:,} numbers, and a page holds {MOST_NUMBERS:,}; solve the "
            "game with fewer --slots or --cells, or draw this one to a .png"
        )
    game = _game(solution, view)
    data = json.dumps({"algorithm": algorithm, "game": game}, default=_packed)
    page = Page(
        Template(_source("page.html")).substitute(
            title=escape(printable(title or about)),
            about=escape(about),
            file=escape(printable(f" From {title}." * bool(title))),
            **page_words(solution, has_tables="stops" in algorithm),
            style=_source("page.css"),
            data=data.replace("<", "\\u003c"),
            script="\n".join(_source(f"{name}.js") for name in _SCRIPTS.split()),
        )
    )
    if path is not None:
        page.save(path)
    return page


def _game(solution: Solution, view: AlgorithmView[Any]) -> dict[str, Any]:
    """A round draws one of the "inputs" uniformly. The page searches for a "worst" that is None."""
    game, grid, hard_inputs = solution.game, solution.game.to_json(), view.hard_inputs()
    has_adversary = solution.upper < 1 or not hard_inputs
    inputs = _drawn_inputs(solution) if has_adversary else hard_inputs
    is_fixed = solution.algorithm._online().own_n is not None
    shortest = max([game.reds[-1] + game.target, *(rank for reds in inputs for _, rank in reds)])
    n = game.n if is_fixed or game.n <= LONGEST_CHOSEN else max(_USUAL_LENGTH, shortest)
    # With no reds there is one input, so a value that is known is the algorithm's chance on it.
    is_settled = (
        game.reds == (0,) and is_fixed and solution.is_checked and solution.loss <= OPTIMAL_GAP
    )
    return {
        "n": n,
        "lengths": None if is_fixed else [shortest, max(LONGEST_CHOSEN, n)],
        "reds": game.reds,
        "target": game.target,
        "slots": grid["slots"],
        "collisionsLose": grid["ties"] == "lose",
        "lower": decimal_below(solution.lower_certificate.bound, 4),
        "upper": decimal_above(solution.upper, 4) if has_adversary else None,
        "upperFrom": solution.adversary.game.to_json()["n"],
        "consistency": decimal_below(solution.consistency or 0, 4),
        "onlyChance": solution.value if is_settled else None,
        "checked": {
            "consistency": solution._with_no_reds.is_checked,
            "lower": solution.lower_certificate.is_checked,
            "upper": solution.upper_certificate.is_checked,
        },
        "inputs": inputs,
        "hardInputs": hard_inputs,
        "worst": [] if game.reds == (0,) else view.worst_input(),
        "gauss": [_gauss(count) for count in range(1, _MOST_NODES + 1)],
    }


def _gauss(count: int) -> list[list[float]]:
    """The nodes of Gauss's rule on [0, 1], each with its weight."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return [[(node + 1) / 2, weight / 2] for node, weight in zip(nodes, weights, strict=True)]


def _drawn_inputs(solution: Solution) -> list[Reds]:
    game, random = solution.game, np.random.default_rng(0)
    # The reds of an endless stream are the same at every length.
    sampler = solution.adversary._sampler(LONGEST_CHOSEN if game.is_endless else None)
    return [sampler._reds(random) for _ in range(_DRAWN_INPUTS)]


def _packed(table: Numbers) -> dict[str, Any]:
    """A table as compressed floats, which are single ones only where that changes nothing."""
    floats = table.astype("<f8")
    if ((singles := floats.astype("<f4")) == floats).all():
        floats = singles
    packed = base64.b64encode(zlib.compress(floats.tobytes())).decode()
    return {"packed": packed, "bytes": floats.itemsize}


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
