"""The verifier. It imports nothing of the solver or of the solver's payoff."""
