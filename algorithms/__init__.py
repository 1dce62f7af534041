"""The constructive algorithms, one to a module, all behind `byzsec.game.Algorithm`."""

from ..discretize.table_strategy import OnlineStrategy
from .given import as_algorithm
from .ordinal.argue_ordinal import ArgueOrdinal
from .ordinal.dynkin import Dynkin
from .ordinal.known_adversary import KnownAdversary
from .ordinal.known_distribution import KnownDistribution
from .ordinal.random_element import RandomElement
from .ordinal.two_checkpoints import TwoCheckpoints
from .unknown_n import EstimatedN, GuessedN
from .value.general_matroid import GeneralMatroidSecretary
from .value.knapsack import KnapsackSecretary, UniformMatroidSecretary
from .value.partition_matroid import PartitionMatroidSecretary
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
