"""The methods for a finite game, and its exact best responses."""
