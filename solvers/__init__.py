"""Linear programs, best responses, certificates, bounds, and the solution with its file."""

from .responses import BestResponse, best_response, win_probability, worst_case

__all__ = ["BestResponse", "best_response", "win_probability", "worst_case"]
