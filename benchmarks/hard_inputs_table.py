"""§4.1 where it is meant to work: a search among the distributions of examples/hard_inputs.py.

It makes a section of the results, in about five minutes.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from byzsec.algorithms import KnownDistribution
from byzsec.analysis import Against, Quantity, compare, simulate
from byzsec.discretize import ContinuousGame, Distribution, PureInput
from byzsec.examples.hard_inputs import Recipe
from byzsec.support.numerals import decimal_above

SIZES = 16, 32, 64
WRONG_DEPTHS = {(0, 0.3): (0.7, 1), (0.35, 0.65): (0, 0.3), (0.7, 1): (0, 0.3), (0, 1): (0, 0.3)}
"""Each range of depths that is searched, and the one that is told in its place."""
CHOICES: dict[str, Sequence[Any]] = {
    "baited": (None, (0, 99), (1, 99), (1, 1), (1, 2), (2, 99)),
    "bait_depth": (0, 0.1, 0.25, 0.5, 0.75),
    "greens": (0, 0.25, 0.5, 0.75),
    "depth": tuple(WRONG_DEPTHS),
    "on_top": (True, False),
    "rising": (True, False),
}
STARTS = Recipe(), Recipe(0.5, (0, 1), on_top=False, rising=False, baited=(1, 2), bait_depth=0.5)
NO_REDS = Distribution({PureInput(): 1})
SEARCH_TRIALS, TRIALS = 500, 10_000
KNOWN, TUNED = "known-distribution", "known-distribution-tuned"
COLUMNS = {
    "best-response": "Best response",
    KNOWN: "§4.1",
    "wrong": "Told wrong depths",
    "untold": "Told no reds",
    TUNED: "With L tuned",
    "argue-ordinal": "`argue-ordinal`",
    "random": "A random pick",
}
AIMS: dict[str, Callable[[float, float], tuple[float, float]]] = {
    "fair": lambda told, untold: (round(untold - told, 6), -told),
    "misleading": lambda told, untold: (round(told - untold, 6), told),
    "harsh": lambda told, untold: (told, untold),
}
"""What each search makes least, of the wins when it is told the distribution and when it is not."""


@cache
def wins(told: Distribution, met: Distribution) -> float:
    return simulate(KnownDistribution(told, met.slots), Against(met), SEARCH_TRIALS, 0).mean


def found(n: int, aim: str) -> Recipe:
    """From each start, change one part of the recipe at a time for as long as that helps."""

    def cost(recipe: Recipe) -> tuple[float, ...]:
        met = recipe.distribution(n)
        told, untold = wins(met, met), wins(NO_REDS, met)
        # Both meet the same streams with the same coins, so only the posterior can part them.
        is_idle = abs(told - untold) < 0.01 or len(met) == 1
        return is_idle, *AIMS[aim](told, untold)

    def descended(recipe: Recipe) -> Recipe:
        best = recipe
        for part, choices in CHOICES.items():
            best = min([best, *(replace(best, **{part: each}) for each in choices)], key=cost)
        return best if best == recipe else descended(best)

    return min(map(descended, STARTS), key=cost)


class Row(NamedTuple):
    """What each algorithm wins against one distribution."""

    n: int
    aim: str
    recipe: Recipe
    best_intervals: int
    wins: dict[str, Quantity]


def row(n: int, aim: str) -> Row:
    """On fresh trials, which had no part in the search."""
    recipe = found(n, aim)
    met, wrong = (
        replace(recipe, depth=depth).distribution(n)
        for depth in (recipe.depth, WRONG_DEPTHS[recipe.depth])
    )
    # The optimum is not shown, so it gets next to no time.
    comparison = compare(ContinuousGame(n), met, time_limit=0.1, trials=TRIALS, seed=1)
    misled = simulate(KnownDistribution(wrong), Against(met), TRIALS, 1)
    figures = {name: score.against for name, score in comparison.algorithms.items()}
    figures["wrong"] = Quantity.estimate(misled.mean, misled.low, misled.high)
    figures["untold"] = comparison.lessons[KNOWN].untold
    figures["tuned, untold"] = comparison.lessons[TUNED].untold
    keys = *COLUMNS, "tuned, untold"
    shown = {key: figure for key in keys if (figure := figures[key]) is not None}
    assert comparison.hard_share == 1
    assert shown["best-response"].kind == shown["random"].kind == "exact"
    return Row(n, aim, recipe, comparison.lessons[TUNED].intervals, shown)


def section(table: Callable[[Sequence[str], Iterable[Sequence[object]]], str]) -> str:
    rows = [row(n, aim) for aim in AIMS for n in SIZES]

    def cell(each: Row, key: str) -> str:
        return f"{float(each.wins[key]):.3f}" + f" (L = {each.best_intervals})" * (key == TUNED)

    def listed(aim: str, figure: Callable[[dict[str, Quantity]], float]) -> str:
        *first, last = (f"{figure(each.wins):.2f}" for each in rows if each.aim == aim)
        return f"{', '.join(first)} and {last}"

    def gain(wins: dict[str, Quantity]) -> float:
        return float(wins[KNOWN].value - wins["untold"].value)

    def tuned_gain(wins: dict[str, Quantity]) -> float:
        return float(wins[TUNED].value - wins["tuned, untold"].value)

    figures = [figure for each in rows for figure in each.wins.values()]
    reach = max(max(each.high - each.value, each.value - each.low) for each in figures)
    scores = [(each.aim, each.n, *(cell(each, key) for key in COLUMNS)) for each in rows]
    recipes = [
        (each.aim, each.n, *(f"`{getattr(each.recipe, p)}`" for p in CHOICES)) for each in rows
    ]
    return f"""## The paper's algorithm on hard inputs

The posterior of §4.1 uses only *hard* inputs, which have a big red in each of L = ⌈log n⌉ intervals. The optimal adversaries
have hardly any, and the distributions here have no others. They come from [hard_inputs.py](../../examples/hard_inputs.py), which hides the
two best greens at one of several depths in a pile of early reds, and may put a small red as a bait after each checkpoint.

For each n, a local search of that family looked for three distributions on which the posterior changes the result: a *fair* one, where it
gains most; a *misleading* one, where it loses most; and a *harsh* one, where the algorithm wins least. Others may be more extreme.

{table(("Distribution", "n", *COLUMNS.values()), scores)}

Each figure is a win probability in continuous time. Those of the best response and of the random pick are exact. The others are
estimates from {TRIALS:,} fresh trials, within {decimal_above(reach, 3)} with 95% confidence. The tuned L is the best of 1 to ⌈log n⌉ and of twice and four
times that, and a larger one may win more.

- **The idea works, and more so as n grows.** On the fair distributions the posterior adds {listed("fair", gain)}, and the algorithm beats both
  `argue-ordinal` and a random pick. At n = 16 the baits leave at most ten elements for the first quarter of time, and then only one of the three
  branches uses the posterior.
- **That gain depends on L.** The recipes were chosen for the paper's. With the tuned L the posterior adds only {listed("fair", tuned_gain)},
  as the algorithm then wins {listed("fair", lambda wins: float(wins["tuned, untold"]))} even when it is told no reds.
- **It needs the right distribution.** Told the same recipe with another range of depths, it mostly sees what refutes that, and then plays as if it were told no reds.
- **The truth can also hurt.** With no baits a low threshold is safe. The posterior raises it, which costs {listed("misleading", lambda wins: -gain(wins))}.
- **Its worst figures agree with the paper's bound.** On the harsh distributions it wins {listed("harsh", lambda wins: float(wins[KNOWN]))}, which is far less than a random pick, but
  over 1/log² n. The baits are aimed at the paper's checkpoints, so another L escapes many of them.
- **It is far from the best use of what it is told.** The best response always wins, as the best element comes first in each of these inputs. Any
  short list of inputs hides little from it: only a red comes at one of the listed times, so it knows every colour.

These are the recipes that were found:

{table(("Distribution", "n", *(f"`{part}`" for part in CHOICES)), recipes)}"""
