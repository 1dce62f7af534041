"""The sentences of the page that depend on the solution, as HTML."""

from math import inf
from typing import Any

from ...game.certificates import Certificate
from ...game.interfaces import Game
from ...solvers import Solution
from ...solvers.solution import OPTIMAL_GAP
from ...support.numerals import counted, decimal_above, decimal_below, fraction_text, rank_name
from ..solution import solution_sheet
from ..strategies import algorithm_view

_LONGEST_FRACTION = 24
_UNCHECKED = (
    " A bound that is “as saved” has not been checked; <code>byzsec verify</code> does that."
)

_WITH_REDS = {
    "rules": "Elements arrive one by one. Green ones come at random times, and red ones when an "
    "adversary likes. The algorithm sees no colours, only each time and how the element ranks "
    "among those so far.",
    "colouring": "The algorithm sees no colours, so they change only which are big.",
    "challenge": "Give each red ◆ a time and a rank, in the same way. All other elements are "
    "green, and come at random. A ★ marks the big ones. Can you push the algorithm under "
    "its guarantee?",
}
_WITHOUT_REDS = {
    "rules": "Elements arrive one by one. In this game all are green, which means that they come "
    "at random times. (In others, an adversary times some red ones.) The algorithm sees only each "
    "time and how the element ranks among those so far.",
    "colouring": "This game has no reds, but you may see how one would change which are big.",
    "challenge": "This game has no reds, so its adversary has no choice: every element is green, "
    "and comes at random. The algorithm was not made to withstand a red ◆. Add one all the same, "
    "give it a time and a rank, and see what that costs.",
}


def page_words(solution: Solution, has_tables: bool) -> dict[str, str]:
    """What goes into the gaps of page.html. An algorithm without tables is given in full."""
    game, is_short = solution.game, _is_short(solution)
    is_optimal = solution.loss <= OPTIMAL_GAP and solution.is_checked
    kind = "An optimal algorithm" if is_optimal else "An algorithm"
    return (_WITH_REDS if game.reds[-1] else _WITHOUT_REDS) | {
        "kind": "A simplified rule" if is_short else kind,
        "big": f"the {rank_name(game.target)} green",
        "grid": _grid(game),
        "value": _value(solution),
        "nearness": _nearness(solution),
        "rule": _whole_rule(solution) if is_short or not has_tables else "",
    }


def _standing(*certificates: Certificate[Any]) -> str:
    return "proved" if all(each.is_checked for each in certificates) else "as saved"


def _grid(game: Game) -> str:
    grid = game.to_json()
    if grid["slots"] is None:
        return ""
    ties = {
        "lose": "If a green shares its slot, the game is lost.",
        "random": "A green that shares its slot takes a random place in it.",
    }
    slots = counted(grid["slots"], "slot")
    return f"Here time is cut into {slots}, and it sees only the slot. {ties[grid['ties']]}"


def _value(solution: Solution) -> str:
    ends = f"{decimal_below(solution.lower_certificate.bound, 4)} and "
    ends += decimal_above(solution.upper_certificate.bound, 4)
    text = (
        "The game's <em>value</em> is the best chance of a win that any algorithm can guarantee"
        + ", on ever longer streams" * solution.game.is_endless
        + f". Here <b>the value is between {ends}</b> ({_standing(*solution.certificates)})."
    )
    if solution.exact is not None and solution.is_checked:
        fraction = fraction_text(solution.exact)
        text += f" It is exactly {fraction}." * (len(fraction) <= _LONGEST_FRACTION)
    return text + _UNCHECKED * (not solution.is_checked)


def _nearness(solution: Solution) -> str:
    """What this algorithm is and guarantees, and how much better one can be."""
    below, numbers = solution.lower_certificate, solution.algorithm._numbers
    subject = "This algorithm"
    if solution.rule is not None:
        subject = (
            f"This rule is cut down to {solution.rule.numbers:,} numbers, to be easy to use. It"
        )
    elif _is_short(solution):
        subject = f"This rule is kept to {numbers:,} numbers. It"
    always = ", whatever the adversary does" * bool(solution.game.reds[-1])
    text = f"{subject} wins at least {decimal_below(below.bound, 4)} ({_standing(below)}){always}. "
    word = _standing(*solution.certificates)
    if solution.exact is not None:
        text += f"It is optimal: none guarantees more ({word})."
    elif solution.loss <= OPTIMAL_GAP:
        text += f"It is optimal, to within 10⁻⁹ ({word})."
    elif solution.upper == 1:
        text += "How near the best that is, this file cannot say; <code>byzsec solve</code> can."
    else:
        loss = decimal_above(solution.loss, 6 if solution.loss < 1e-3 else 4)
        text += f"That is at most {loss} short of the best ({word})."
    if solution.game.reds[-1]:
        alone = solution._with_no_reds
        wins = decimal_below(alone.bound, 4)
        text += f" With no reds it wins at least {wins} ({_standing(alone)})."
    return text


def _is_short(solution: Solution) -> bool:
    """Whether the algorithm is made to fit a page. A file's word for that is not enough."""
    algorithm = solution.algorithm
    return solution.rule is not None or (algorithm._numbers < inf and not algorithm._stated_rule)


def _whole_rule(solution: Solution) -> str:
    view = algorithm_view(solution.algorithm, solution.game)
    table = view.summary() if solution.rule is None else solution_sheet(solution)
    return f"<details><summary>The whole rule</summary><div>{table._repr_html_()}</div></details>"
