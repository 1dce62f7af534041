"""The first-order primal-dual method, and its compiled kernels."""
