"""Monte Carlo trials: adversaries, batches of trials, and estimates with intervals."""
