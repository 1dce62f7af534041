"""Pictures. Nothing here computes a result."""
