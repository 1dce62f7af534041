"""An algorithm as a page for the browser."""

from ..game import InputError, ThresholdMixture
from ..solvers import Solution
from ..support.files import FilePath
from ..views.explorer.page import Page, make_page


def explore(source: Solution | ThresholdMixture, path: FilePath | None = None) -> Page:
    """A page on which to watch the algorithm, to attack it, and to play in its place.

    It shows in a notebook's cell, and is saved if there is a path. TooLargeError if the algorithm
    has more than 8 million numbers.
    """
    if not isinstance(source, Solution | ThresholdMixture):
        kind = type(source).__name__
        raise InputError(f"explore needs a solution or threshold rules, not a {kind}")
    page = make_page(source._exhibit())
    if path is not None:
        page.save(path)
    return page
