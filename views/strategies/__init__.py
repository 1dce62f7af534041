"""The words and pictures of each type of strategy, and the table that finds them."""

from typing import Any

from ...discretize import (
    CandidateRule,
    CutoffStrategy,
    LabelledAdversary,
    LabelledRule,
    ShiftedAdversary,
    ShiftedMixture,
    Staircase,
    ThresholdMixture,
)
from ...discretize.finite.distribution import SolvedDistribution
from ...discretize.no_reds import AllGreen
from ...discretize.table_strategy import TableStrategy
from ...game.interfaces import AlgorithmStrategy, Game, SolvedAdversary
from ..view import AdversaryView, AlgorithmView
from .closed_form import CandidateView, StaircaseView
from .cutoffs import CutoffView
from .inputs import InputsView
from .labelled_adversary import LabelledAdversaryView
from .labelled_rule import LabelledRuleView
from .real_times import AllGreenView
from .shifted_adversary import ShiftedAdversaryView
from .shifted_mixture import ShiftedMixtureView
from .table import TableView
from .thresholds import ThresholdView

ALGORITHM_VIEWS: dict[type, type[AlgorithmView[Any]]] = {
    TableStrategy: TableView,
    CutoffStrategy: CutoffView,
    LabelledRule: LabelledRuleView,
    ThresholdMixture: ThresholdView,
    CandidateRule: CandidateView,
}
ADVERSARY_VIEWS: dict[type, type[AdversaryView[Any]]] = {
    SolvedDistribution: InputsView,
    ShiftedAdversary: ShiftedAdversaryView,
    ShiftedMixture: ShiftedMixtureView,
    LabelledAdversary: LabelledAdversaryView,
    AllGreen: AllGreenView,
    Staircase: StaircaseView,
}


def algorithm_view(strategy: AlgorithmStrategy, game: Game | None = None) -> AlgorithmView[Any]:
    view = next(filter(None, map(ALGORITHM_VIEWS.get, type(strategy).__mro__)))
    return view(strategy, game or strategy.game)


def adversary_view(strategy: SolvedAdversary, game: Game | None = None) -> AdversaryView[Any]:
    view = next(filter(None, map(ADVERSARY_VIEWS.get, type(strategy).__mro__)))
    return view(strategy, game or strategy.game)
