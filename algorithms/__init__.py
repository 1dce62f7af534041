"""The constructive algorithms, one to a module, all behind `byzsec.game.Algorithm`."""

from .against import branch_probabilities_against, win_probabilities_against
from .argue_ordinal import ArgueOrdinal
from .dynkin import Dynkin
from .general_matroid import GeneralMatroidSecretary
from .knapsack import KnapsackSecretary, UniformMatroidSecretary
from .known_distribution import KnownDistribution
from .online_strategy import OnlineStrategy
from .partition_matroid import PartitionMatroidSecretary
from .random_element import RandomElement
from .sample_threshold import SampleThreshold
from .single_value import SingleValue
from .two_checkpoints import TwoCheckpoints
from .unknown_n import EstimatedN, GuessedN

__all__ = [
    "ArgueOrdinal",
    "Dynkin",
    "EstimatedN",
    "GeneralMatroidSecretary",
    "GuessedN",
    "KnapsackSecretary",
    "KnownDistribution",
    "OnlineStrategy",
    "PartitionMatroidSecretary",
    "RandomElement",
    "SampleThreshold",
    "SingleValue",
    "TwoCheckpoints",
    "UniformMatroidSecretary",
    "branch_probabilities_against",
    "win_probabilities_against",
]
