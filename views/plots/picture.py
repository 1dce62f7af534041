"""The figure that the plot functions return. Importing this imports matplotlib."""

import io
from typing import Any

import matplotlib
from matplotlib.figure import Figure

STYLE: dict[Any, Any] = {
    "axes.formatter.use_mathtext": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.titlesize": 11,
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
    "svg.hashsalt": "byzsec",
    "text.parse_math": False,
    "text.usetex": False,
}


class Picture(Figure):
    """A figure that shows itself in a notebook, whether or not pyplot has been set up there."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with matplotlib.rc_context(STYLE):
            self.savefig(image, format="png", dpi=100)
        return image.getvalue()
