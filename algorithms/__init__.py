"""The constructive algorithms, one to a module, all behind `byzsec.game.Algorithm`."""

from ..discretize.table_strategy import OnlineStrategy
from .given import as_algorithm
from .ordinal.argue_ordinal import ArgueOrdinal
from .ordinal.dynkin import Dynkin
from .ordinal.elementary import RandomElement, TwoCheckpoints
from .ordinal.known_adversary import KnownAdversary
from .ordinal.known_distribution import KnownDistribution
from .unknown_n import EstimatedN, GuessedN
from .value.knapsack import KnapsackSecretary, UniformMatroidSecretary
from .value.matroids import GeneralMatroidSecretary, PartitionMatroidSecretary
from .value.sample_threshold import SampleThreshold
from .value.single_value import SingleValue

__all__ = [
    "ArgueOrdinal",
    "Dynkin",
    "EstimatedN",
    "GeneralMatroidSecretary",
    "GuessedN",
    "KnapsackSecretary",
    "KnownAdversary",
    "KnownDistribution",
    "OnlineStrategy",
    "PartitionMatroidSecretary",
    "RandomElement",
    "SampleThreshold",
    "SingleValue",
    "TwoCheckpoints",
    "UniformMatroidSecretary",
    "as_algorithm",
]
