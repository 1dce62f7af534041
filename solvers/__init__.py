"""Linear programs, best responses, certificates, bounds, and the solution with its file."""

from .bounds import Bounds, bounds
from .proof.claim import Verdict
from .proof.verify import verify
from .solution.continuous import ContinuousSolution
from .solution.mixture import Mixture, policy_mixture
from .solution.reading import load_solution
from .solution.responses import BestResponse, best_response, win_probability, worst_case
from .solution.solution import Solution
from .solve import Progress, solve

__all__ = [
    "BestResponse",
    "Bounds",
    "ContinuousSolution",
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
