"""The exact win probabilities of the ordinal algorithms on a grid and in continuous time."""
