"""The kind of continuous time on a shifted grid: its cells, its job and its solution."""
