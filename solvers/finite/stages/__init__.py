"""The steps of a run on a finite game. Each narrows a bracket in one way."""
