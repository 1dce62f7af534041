"""A solution in words, as a table and in pictures."""

from dataclasses import replace

from ..discretize import ShortRule
from ..discretize.short_rules import AnyRule
from ..game.interfaces import AlgorithmStrategy, SolvedAdversary
from ..solvers import Solution
from ..solvers.job import Request
from ..solvers.solution import Status
from ..support.errors import InputError
from ..support.files import FilePath
from ..support.numerals import decimal_above, decimal_below, interval_text, short_fraction
from .plots.figures import Figure, finished
from .plots.rule_plot import plot_rule
from .rule_text import printout
from .strategies import adversary_view, algorithm_view
from .tables import Table, rounded_point
from .view import Lines, dumped, standing
from .words.levels import levels_json, levels_table

_STATUSES: dict[Status, str] = {
    "optimal": "optimal",
    "gap_reached": "gap reached",
    "games_solved": "the method has nothing more to try",
    "time_limit": "stopped by the time limit",
    "interrupted": "interrupted",
}
_FALSE_RULE = 'The "rule" in the file does not match its table. It is not proved, and not shown.'
_WIDE = 1e-3
"""A wider interval is printed with fewer digits."""


def solution_lines(solution: Solution, form: str) -> Lines:
    """What `show` prints by default."""
    if form != "json":
        return [str(solution)] if form == "text" else solution_sheet(solution).lines(form)
    own = algorithm_view(solution.algorithm, solution.game).report_json(solution.lower_certificate)
    if (game := solution.game).picks > 1:
        own["levels"] = levels_json(game, adversary_view(solution.adversary, game).levels())
    few = {"consistency": solution.consistency, "checked": solution.is_checked}
    return dumped(own | (few if _report(solution) else solution.to_json()))


def solution_tables(solution: Solution) -> list[Table]:
    algorithm = algorithm_view(solution.algorithm, solution.game)
    adversary = adversary_view(solution.adversary, solution.game)
    more = adversary.facts(solution.lower_certificate)
    if (rule := solution.rule) is not None:
        return [Table([*_rule_facts(solution, rule), *more]), *printout(rule).tables]
    facts = Table([*_facts(solution), *more], note=notice(solution))
    levels = [levels_table(solution.game, adversary.levels())] if solution.game.picks > 1 else []
    return _report(solution) or [facts, algorithm.summary(), *levels, adversary.summary()]


def solution_sheet(solution: Solution) -> Table:
    if (rule := solution.rule) is not None:
        lower, word = decimal_below(solution.lower, 6), standing(solution.lower_certificate)
        sheet, claim = printout(rule).sheet, f"It wins with probability at least {lower} ({word})."
        return replace(sheet, note=f"{sheet.note} {claim}".lstrip())
    sheet = algorithm_view(solution.algorithm, solution.game).sheet()
    return replace(sheet, note=f"{sheet.note} {notice(solution)}".rstrip())


def _report(solution: Solution) -> list[Table]:
    """The algorithm's own report, if it has one and there is no upper bound to speak of."""
    algorithm = algorithm_view(solution.algorithm, solution.game)
    is_alone = solution.upper == 1 and solution.game == solution.algorithm.game
    is_alone &= solution.rule is None
    tables = algorithm.report(solution.lower_certificate) if is_alone else []
    claim = [replace(each, rows=[*each.rows, *_with_no_reds(solution)]) for each in tables[:1]]
    return claim + tables[1:]


def _with_no_reds(solution: Solution) -> list[tuple[str, str]]:
    """No row where the guarantee already says it."""
    if solution.game.picks > 1 or solution.algorithm.game.reds == (0,):
        return []
    wins = solution._with_no_reds.bound
    is_alone = solution._with_no_reds.is_checked and not solution.lower_certificate.is_checked
    word = "checked just now" if is_alone else standing(solution._with_no_reds)
    return [("", f"With no reds the algorithm wins at least {decimal_below(wins, 6)} ({word}).")]


def _facts(solution: Solution) -> list[tuple[str, str]]:
    game, (below, above) = solution.game, solution.certificates
    methods = below.method
    if above.method != below.method:
        methods += f" for the algorithm and {above.method} for the adversary"
    is_rough = solution.loss > _WIDE and not 0 < solution.lower < _WIDE
    value = interval_text(below.bound, above.bound, 6 if is_rough else 12)
    status, claim = _STATUSES[solution.status], "proved bounds"
    cells = solution.to_json().get("cells", {})
    if solution.status == "games_solved" and len(cells) == 2:
        status = "both games solved; only finer cells would narrow it"
    if solution.exact is not None:
        value, claim = f"{value}, and {short_fraction(solution.exact)}", "exact"
    if not solution.is_checked:
        status, claim = f"{status} (as saved)", standing(below, above)
    facts = [
        ("Game", str(game)),
        ("Value", f"in {value} ({claim})"),
        *[("", f"It is {game._ratio_text()}.")] * (game.picks > 1),
        *_with_no_reds(solution),
        *(_frontier_facts(solution) if solution._is_on_a_frontier else []),
        ("Status", f"{status}; {methods}, {solution.seconds:.2f} s"),
    ]
    for side, each in ("Lower", below), ("Upper", above):
        if each.strategy.game != game and 0 < each.bound < 1:
            facts.append((side, f"borrowed from {each.strategy.game}"))
    if cells:
        facts.append(("Cells", ", ".join(f"{count} for the {who}" for who, count in cells.items())))
    return facts


def _frontier_facts(solution: Solution) -> list[tuple[str, str]]:
    *_, gap = rounded_point(solution.lower, solution.consistency or 0, solution.frontier_gap)
    floor, word = decimal_below(solution.adversary.floor, 4), standing(*solution.certificates)
    return [
        ("", f"No algorithm beats both that and its guarantee by more than {gap} ({word}),"),
        ("", f"since the adversary plays no reds with a chance of at least {floor}."),
    ]


def _rule_facts(solution: Solution, rule: AnyRule) -> list[tuple[str, str]]:
    lower, upper = decimal_below(solution.lower, 6), decimal_above(solution.upper, 6)
    limit = " before the time limit" * (solution.status == "time_limit")
    is_out_of_work = solution.algorithm._stated_rule["rule"].get("out_of_work") is True
    limit += " within the limit of work" * is_out_of_work
    found = f"; the best found{limit}, so a better one may exist"
    is_optimal = rule is solution.algorithm and solution.status == "optimal"
    kind, numbers, *_ = printout(rule)
    scope = "It is the endless stream's rule, which suits every n and makes no use of it."
    word = standing(solution.lower_certificate)
    loss = f"at most {decimal_above(solution.loss, 6)}, as none guarantees over {upper}"
    return [
        ("Game", str(solution.game)),
        ("Rule", kind + found * (not is_optimal)),
        *[("", scope)] * (rule.game.is_endless and not solution.game.is_endless),
        ("Numbers", f"{rule.numbers:,}, {numbers}"),
        ("Guarantee", f"at least {lower} ({word}, for exactly this rule)"),
        *_with_no_reds(solution),
        ("Loss", loss if solution.is_checked else f"{loss} ({standing(*solution.certificates)})"),
    ]


def notice(solution: Solution) -> str:
    """What a reader must be told of a file that has been tampered with; else nothing."""
    is_stated = isinstance(solution.algorithm._stated_rule.get("rule"), dict)
    return _FALSE_RULE * (is_stated and solution.rule is None)


def solve_command(request: Request) -> str:
    """A request as the command that makes it."""
    game, grid = request.game, request.game.to_json()
    words = [f"solve -n {game.n}"]
    if grid["slots"] is None:
        most = game.reds[-1]
        words += [f"--reds {most}"] * (not most == game.n - game.target > 0)
    elif len(game.reds) <= game.n - game.target or game.n == game.target:
        words.append(f"--reds {','.join(map(str, game.reds))}")
    words += [f"--target {game.target}"] * (game.target != 2)
    words += [f"--picks {game.picks}"] * (game.picks > 1)
    words.append(
        f"--slots {grid['slots']} --ties {grid['ties']}" if grid["slots"] else "--continuous"
    )
    return " ".join(words + [f"--method {request.method}"] * (request.method != "auto"))


def plot_algorithm(
    strategy: AlgorithmStrategy | Solution,
    path: FilePath | None = None,
    *,
    bare: bool = False,
) -> Figure:
    """Where a strategy stops: for each arrival and rank, over its slot or time and the one before.

    A solution from `simplify` is drawn as its curves. As in every plot function, the figure is
    saved if there is a path, and `bare` leaves out its title and its caption.
    """
    if isinstance(strategy, AlgorithmStrategy):
        return finished(algorithm_view(strategy).plot(), path, bare)
    if not isinstance(strategy, Solution):
        raise InputError("plot_algorithm needs a solution, or a strategy such as its `algorithm`")
    if isinstance(strategy.rule, ShortRule):
        return finished(plot_rule(strategy.rule, strategy.lower_certificate), path, bare)
    return finished(algorithm_view(strategy.algorithm, strategy.game).plot(), path, bare)


def plot_adversary(
    solution: SolvedAdversary | Solution, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """How many elements the adversary makes red, or which, and when it lets each come."""
    if isinstance(solution, SolvedAdversary):
        return finished(adversary_view(solution).plot(), path, bare)
    if not isinstance(solution, Solution):
        raise InputError("plot_adversary needs a solution, or its `adversary`")
    return finished(adversary_view(solution.adversary, solution.game).plot(), path, bare)
