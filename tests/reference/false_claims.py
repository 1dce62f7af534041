"""Solutions whose bounds are not what their strategies prove."""

import json
from dataclasses import replace
from fractions import Fraction

from byzsec.solvers import load_solution


def claiming(solution, lower, upper):
    """The solution with other bounds, which pass for checked."""
    below, above = solution.certificates
    return replace(
        solution,
        lower_certificate=replace(below, bound=Fraction(lower)),
        upper_certificate=replace(above, bound=Fraction(upper)),
    )


def edit(path, **fields):
    """Change a file's numbers, as a user with an editor would."""
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))


def as_saved(solution, path, **fields):
    """The solution as it comes back unchecked from a file with these changes."""
    solution.save(path)
    edit(path, **fields)
    return load_solution(path, check=False)
