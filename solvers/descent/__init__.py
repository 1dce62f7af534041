"""The first-order method and its compiled kernels."""
