"""What is asked of a run, beside its game."""

from dataclasses import dataclass
from typing import Literal

Method = Literal["auto", "normal-form", "sequence-form", "large-game"]


@dataclass(frozen=True)
class SolveOptions:
    """As `solve` documents them. `is_timed` says that a time limit will end the run."""

    method: Method = "auto"
    exact: bool = False
    gap: float | None = None
    cells: int | None = None
    grading: float | None = None
    is_timed: bool = False
