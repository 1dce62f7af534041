"""The finite game of Appendix C: its grid, histories, pure inputs, policies and strategies."""

from .distribution import Distribution, read_distribution
from .export import export
from .finite_game import FiniteGame
from .policies import Policy
from .strategies.strategy import Strategy
from .terms import History, PureInput, Red

__all__ = [
    "Distribution",
    "FiniteGame",
    "History",
    "Policy",
    "PureInput",
    "Red",
    "Strategy",
    "export",
    "read_distribution",
]
