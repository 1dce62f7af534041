"""Linear programs, best responses, certificates, bounds, and the solution with its file."""

from .bounds import Bounds, bounds
from .continuous.solution import ContinuousSolution
from .few_reds.solution import FewRedsSolution
from .finite.mixture import Mixture, policy_mixture
from .finite.responses import BestResponse, best_response, win_probability, worst_case
from .finite.solution import FiniteSolution
from .kinds import load_solution, verify
from .no_reds.solution import NoRedsSolution
from .proof.claim import Verdict
from .proof.thresholds.verify import prove_thresholds
from .simplification.simplify import simplify
from .solution.solution import Solution
from .solve import Progress, solve
from .thresholds.solve import solve_thresholds

__all__ = [
    "BestResponse",
    "Bounds",
    "ContinuousSolution",
    "FewRedsSolution",
    "FiniteSolution",
    "Mixture",
    "NoRedsSolution",
    "Progress",
    "Solution",
    "Verdict",
    "best_response",
    "bounds",
    "load_solution",
    "policy_mixture",
    "prove_thresholds",
    "simplify",
    "solve",
    "solve_thresholds",
    "verify",
    "win_probability",
    "worst_case",
]
