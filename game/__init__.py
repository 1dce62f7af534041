"""The continuous-time model: instances, constraints, the benchmark V*, and the online protocol."""

from ..support.errors import InputError, TooLargeError
from .benchmark import Benchmark, leave_one_out
from .constraints import Arrival, Constraint, Knapsack
from .csv_files import read_instance, write_instance
from .instance import Instance
from .matroids import GraphicMatroid, Matroid, OracleMatroid, PartitionMatroid, UniformMatroid
from .online import Algorithm, Player, Rule, play
from .tables.arrival_table import ArrivalTable
from .tables.playing import play_table
from .tables.result import PlayedTable

__all__ = [
    "Algorithm",
    "Arrival",
    "ArrivalTable",
    "Benchmark",
    "Constraint",
    "GraphicMatroid",
    "InputError",
    "Instance",
    "Knapsack",
    "Matroid",
    "OracleMatroid",
    "PartitionMatroid",
    "PlayedTable",
    "Player",
    "Rule",
    "TooLargeError",
    "UniformMatroid",
    "leave_one_out",
    "play",
    "play_table",
    "read_instance",
    "write_instance",
]
