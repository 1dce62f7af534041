"""The games, finite and continuous: their grids, histories, inputs, policies and strategies."""

from .closed_form import CandidateRule, Staircase
from .continuous.adversary import ShiftedAdversary
from .continuous.game import ContinuousGame
from .continuous.knots import Knots
from .continuous.mixture import ShiftedMixture
from .continuous.strategy import ShiftedStrategy
from .few_reds.adversary import LabelledAdversary
from .few_reds.rule import LabelledRule
from .few_reds.short_rule import RankRule
from .finite.distribution import Distribution
from .finite.distribution_file import read_distribution
from .finite.export import export
from .finite.game import FiniteGame, Policy
from .finite.strategy import Strategy
from .no_reds import CutoffStrategy
from .short_rules import ShortRule
from .terms import History, PureInput, Red
from .thresholds import ThresholdMixture, ThresholdRule

__all__ = [
    "CandidateRule",
    "ContinuousGame",
    "CutoffStrategy",
    "Distribution",
    "FiniteGame",
    "History",
    "Knots",
    "LabelledAdversary",
    "LabelledRule",
    "Policy",
    "PureInput",
    "RankRule",
    "Red",
    "ShiftedAdversary",
    "ShiftedMixture",
    "ShiftedStrategy",
    "ShortRule",
    "Staircase",
    "Strategy",
    "ThresholdMixture",
    "ThresholdRule",
    "export",
    "read_distribution",
]
