"""The methods that solve a game, the solution that they find, and exact best responses."""

from ..game.certificates import Certificate
from ..proof.claim import Verdict
from .finite.mixture import Mixture, policy_mixture
from .finite.responses import BestResponse, best_response, win_probability, worst_case
from .loading import load_solution, verify
from .simplify import simplify
from .solution import Solution
from .solve import Progress, solve
from .thresholds.solve import solve_thresholds

__all__ = [
    "BestResponse",
    "Certificate",
    "Mixture",
    "Progress",
    "Solution",
    "Verdict",
    "best_response",
    "load_solution",
    "policy_mixture",
    "simplify",
    "solve",
    "solve_thresholds",
    "verify",
    "win_probability",
    "worst_case",
]
