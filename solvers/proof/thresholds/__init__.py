"""The proof of what a mixture of threshold rules wins. It imports nothing of the search."""
