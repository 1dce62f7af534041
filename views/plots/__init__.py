"""Pictures of an algorithm, and the style of all pictures."""
