"""Linear programs, best responses, certificates, bounds, and the solution with its file."""

from .bounds import Bounds, bounds
from .claim import Verdict
from .mixture import Mixture, policy_mixture
from .responses import BestResponse, best_response, win_probability, worst_case
from .solution import Solution
from .solution_file import load_solution
from .solve import Progress, solve
from .verify import verify

__all__ = [
    "BestResponse",
    "Bounds",
    "Mixture",
    "Progress",
    "Solution",
    "Verdict",
    "best_response",
    "bounds",
    "load_solution",
    "policy_mixture",
    "solve",
    "verify",
    "win_probability",
    "worst_case",
]
