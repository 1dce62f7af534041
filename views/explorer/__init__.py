"""The page on which a reader explores an algorithm: its Python, its markup and its scripts."""
