"""The steps of a run. Each narrows a bracket in one way, and can be read alone."""
