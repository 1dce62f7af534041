"""The first-order primal-dual method, and its compiled kernels.

A round is two passes that store neither gains nor plan. Floats are single until the gap is under
2e-6. An order of the reds' ranks that has no weight is left out between checks, which leaves 3 of
12 for n = 4. Sums round differently with the number of threads, so strategies differ slightly
between machines.
"""
