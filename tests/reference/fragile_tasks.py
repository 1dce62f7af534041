"""Tasks for other processes, which must be able to import them."""

import os


def die_unless_marked(mark):
    """Kill the worker, leaving a mark if there is a path for one; with the mark there, succeed."""
    if mark is not None:
        if mark.exists():
            return mark.name
        mark.touch()
    os._exit(1)
