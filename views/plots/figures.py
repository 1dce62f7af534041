"""What all pictures share: a style that colour-blind readers can read, and atomic saving."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

from ...support.errors import InputError
from ...support.files import FilePath, check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Figure
else:
    Figure = "Figure"  # For annotations, which must not load matplotlib.

FORMATS = (".png", ".svg", ".pdf")

# The palette of Okabe and Ito. Series differ in marker or hatch too, so grey prints also work.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
LINES = ("-", "--", "-.", ":")
RED, PALE_RED = "#CB181D", "#FC9272"
_CAPTION_LETTERS_PER_INCH = 15


def check_picture_path(path: FilePath | None) -> None:
    """Refuse, before the work starts, a picture that could not be saved."""
    if path is None:
        return
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(
            f"cannot draw to {path}: the name must end in {', '.join(FORMATS)}; "
            "`show` also writes a page to .html"
        )
    check_writable(path)


def add_caption(figure: Figure, text: str) -> None:
    """Small print under a figure, wrapped to its width."""
    letters = int(figure.get_figwidth() * _CAPTION_LETTERS_PER_INCH)
    figure.supxlabel(fill(text, letters), fontsize=8.5)


@contextmanager
def drawing(width: float = 6.4, height: float = 4.0) -> Iterator[Figure]:
    """A figure to draw on, in inches. Its own texts are its title and its caption."""
    _import_matplotlib()
    import matplotlib

    from .picture import STYLE, Picture

    with matplotlib.rc_context(STYLE):
        yield Picture(figsize=(width, height), layout="constrained")


def finished(figure: Figure, path: FilePath | None, bare: bool) -> Figure:
    """The figure, saved if there is a path. A bare one has no title and no caption."""
    import matplotlib

    from .picture import STYLE

    check_picture_path(path)
    for text in figure.texts if bare else ():
        text.set(text="", in_layout=False)
    if path is not None:
        with matplotlib.rc_context(STYLE), replacing(path) as scratch:
            figure.savefig(scratch, format=Path(path).suffix.lower()[1:])
    return figure


def _import_matplotlib() -> None:
    """Its import fails if MPLBACKEND names a backend that it lacks, though we use none."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError, RuntimeError):
        matplotlib.rcParams["backend"] = backend  # For the caller's own use of pyplot.
