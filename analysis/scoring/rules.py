"""A user's own rules, as further rows of a comparison."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ...algorithms.given import OnlineFunction, Playable, as_algorithm, as_rule, game_made_for
from ...discretize import Distribution, FiniteGame, PureInput
from ...discretize.finite.distribution import as_distribution, as_finite_game
from ...discretize.payoff import PlanPiece
from ...game import Algorithm, InputError, UniformMatroid
from ...game.interfaces import Game
from ...solvers import Solution
from ...support.errors import blaming
from ...support.numerals import counted
from ..comparison import Score, Scores, is_reserved
from ..evaluate import exact_plan
from ..evaluate_continuous import MOST_ELEMENTS, MOST_REDS, picker_of
from ..judging.finding import Searches
from ..many_items import MOST_SEARCHED, SEARCH_TRIALS
from .exact import plan_score
from .referee import Referee

Rules = Mapping[str, Playable] | Iterable[Playable]
_SHORT, _SHORT_SEARCH = 8, 20
"""Up to this n, the search of a function takes so many streams for each trial."""


def named_rules(rules: Rules) -> dict[str, Playable]:
    """Each under its key, or else its own name. InputError if a table could not tell two apart."""
    if isinstance(rules, Mapping):
        pairs = list(rules.items())
    elif isinstance(rules, Iterable) and not isinstance(rules, str):
        pairs = [
            (getattr(each, "__name__", None) or as_algorithm(each).name, each) for each in rules
        ]
    else:
        raise InputError(f"the rules must be a list or a dictionary, not a {type(rules).__name__}")
    check_names([name for name, _ in pairs])
    return dict(pairs)


def check_names(names: list[str]) -> None:
    for name in names:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"a rule's name must be one line of text, not {name!r:.60}")
        if is_reserved(name):
            raise InputError(f"the comparison has a row named {name} already; rename your rule")
        if names.count(name) > 1:
            raise InputError(f"two rules are named {name}; give each a name of its own")


def check_rules(rules: Mapping[str, Playable], game: Game, has_tables: bool) -> None:
    """Refuse, before the game is solved, a rule that does not fit it or fails at once."""
    for name, rule in rules.items():
        with blaming(name):
            algorithm = _player(rule, game)
            algorithm.check(game.length)
            if algorithm.constraint != UniformMatroid(game.picks):
                raise InputError(
                    f"the game has {counted(game.picks, 'pick')}, so a strategy must be made for "
                    f"as many, and an Algorithm needs the constraint UniformMatroid({game.picks})"
                )
            if has_tables and _plan(rule, game) is not None:
                continue
            no_reds = Distribution({PureInput(): 1})
            Referee(game, no_reds, 1, 0, None).estimate(algorithm)


def add_rules(
    scores: Scores,
    rules: Mapping[str, Playable],
    referee: Referee,
    solution: Solution | None,
    has_tables: bool,
) -> None:
    """Exact figures from a grid's tables, and else estimates."""
    game = referee.game
    for name, rule in rules.items():
        with blaming(name):
            algorithm = _player(rule, game)
            if has_tables and (plan := _plan(rule, game)) is not None:
                against = as_distribution(referee.opponent)
                score = plan_score(as_finite_game(game, "a table"), plan, against)
            else:
                score = _estimated(rule, algorithm, referee, solution)
        scores.algorithms[name] = score
        worst = score.worst_case
        if worst and score.against and worst.low > score.against.high:
            scores.notes.append(
                f"the search has missed the worst input of {name}, as it wins less against this "
                "adversary; more --trials make the search longer"
            )
        if not algorithm.ordinal and game.picks == 1:
            scores.notes.append(
                f"{name} may look at values, which the optimum and the best response do not"
            )


def _player(rule: Playable, game: Game) -> Algorithm:
    """A function's answer holds while a pick is left."""
    algorithm = as_algorithm(rule)
    return replace(algorithm, picks=game.picks) if type(algorithm) is OnlineFunction else algorithm


def _plan(rule: Playable, game: Game) -> Iterator[PlanPiece] | None:
    """None for an Algorithm that takes several items. As with ours, only a search can judge it."""
    if game.picks > 1 and as_rule(rule) is None and game_made_for(as_algorithm(rule)).picks == 1:
        return None
    return exact_plan(rule, as_finite_game(game, "a table"))


def _estimated(
    rule: Playable, algorithm: Algorithm, referee: Referee, solution: Solution | None
) -> Score:
    game = referee.game
    referee.expected += referee.trials
    score = Score(against=referee.estimate(algorithm))
    if game.picks == 1 and algorithm.ordinal and not game.reds[-1]:  # There is one input.
        return replace(score, worst_case=score.against)
    if game.n > MOST_SEARCHED or (game.picks == 1 and isinstance(game, FiniteGame)):
        return score
    if game.picks > 1:
        referee.expected += (1 + SEARCH_TRIALS) * referee.trials
        worst, instance = referee.worst_of_picks(algorithm)
        return replace(score, worst_case=worst, worst_input=instance)

    picker = picker_of(rule) if game.n <= MOST_ELEMENTS and game.reds[-1] <= MOST_REDS else None
    streams = referee.trials * (_SHORT_SEARCH if picker and game.n <= _SHORT else SEARCH_TRIALS)
    work = SEARCH_TRIALS * referee.trials  # A function's streams are quicker than trials.
    referee.expected += work

    def report(share: float) -> None:
        referee.report(int(share * work))

    search = Searches(algorithm, picker, game, None, streams, referee.seed, report)
    found = search.run()
    referee.finish(work)
    if solution is not None and solution.game == game and algorithm.ordinal:
        found = replace(search, progress=None).until_under(solution, found)
    words = found.reds.text(found.sides)
    return Score(found.wins, score.against, found.reds.as_input(), _input_text=words)
