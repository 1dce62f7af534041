"""The exact win probabilities of the ordinal algorithms in a finite game."""
