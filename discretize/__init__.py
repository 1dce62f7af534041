"""The games, finite and continuous: their grids, histories, inputs, policies and strategies."""

from .continuous.adversary import ShiftedAdversary
from .continuous.game import ContinuousGame
from .continuous.knots import Knots
from .continuous.strategy import ShiftedStrategy
from .distribution import Distribution, read_distribution
from .export import export
from .finite_game import FiniteGame
from .policies import Policy
from .strategies.short_rule import ShortRule
from .strategies.strategy import Strategy
from .terms import History, PureInput, Red

__all__ = [
    "ContinuousGame",
    "Distribution",
    "FiniteGame",
    "History",
    "Knots",
    "Policy",
    "PureInput",
    "Red",
    "ShiftedAdversary",
    "ShiftedStrategy",
    "ShortRule",
    "Strategy",
    "export",
    "read_distribution",
]
