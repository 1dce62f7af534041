"""Comparisons, evaluations, trade-offs, simulations, sweeps and their pictures."""

from ..discretize.finite.distribution import Against
from ..views.diagram import decision_diagram
from ..views.explorer.page import Page, explore
from ..views.plots.diagram_plot import plot_diagram
from ..views.solution import plot_adversary, plot_algorithm
from .compare import compare
from .comparison import Comparison, Lesson, Score
from .evaluate import evaluate
from .evaluation import Evaluation
from .model import GameModel
from .plots.continuous_plot import plot_continuous_values
from .plots.leak_plot import plot_leaks
from .plots.result_plots import plot_comparison, plot_simulations, plot_tradeoff, plot_values
from .quantity import Quantity
from .search.attack import WorstInstance, attack
from .simulation.attacks import Attack
from .simulation.curves import Simulations
from .simulation.estimates import Estimate
from .simulation.simulate import simulate
from .sweep import sweep
from .sweep_folder import Sweep
from .tradeoff import Tradeoff, TradeoffPoint, tradeoff

__all__ = [
    "Against",
    "Attack",
    "Comparison",
    "Estimate",
    "Evaluation",
    "GameModel",
    "Lesson",
    "Page",
    "Quantity",
    "Score",
    "Simulations",
    "Sweep",
    "Tradeoff",
    "TradeoffPoint",
    "WorstInstance",
    "attack",
    "compare",
    "decision_diagram",
    "evaluate",
    "explore",
    "plot_adversary",
    "plot_algorithm",
    "plot_comparison",
    "plot_continuous_values",
    "plot_diagram",
    "plot_leaks",
    "plot_simulations",
    "plot_tradeoff",
    "plot_values",
    "simulate",
    "sweep",
    "tradeoff",
]
