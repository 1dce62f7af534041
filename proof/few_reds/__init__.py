"""A few reds, on a stream of any length."""
