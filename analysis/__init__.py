"""Comparisons, simulations, sweeps and their pictures."""

from .attacks import Against, Attack
from .estimates import Estimate
from .simulate import simulate
from .simulation_plot import plot_simulations

__all__ = [
    "Against",
    "Attack",
    "Estimate",
    "plot_simulations",
    "simulate",
]
