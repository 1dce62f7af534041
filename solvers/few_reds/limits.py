"""The games in continuous time that the few-reds method takes, whatever their length."""

MOST_REDS = 3
MOST_RANKS = 6
"""Of the reds and the target together: only that many of the best elements can be big."""
