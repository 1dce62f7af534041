"""The game in the file formats of other solvers. The algorithm is player 1; a win pays 1.

With several picks, an input at the level j pays 1/j for each pick that counts there.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import permutations, product
from math import comb, prod
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array, vstack

from ...support.errors import InputError, TooLargeError
from ...support.files import FilePath, check_writable, write_text
from ...support.numerals import bytes_text
from ..terms import History, PureInput
from .definition import inputs_with
from .distribution import as_finite_game
from .game import FiniteGame, policy_digits, policy_plans
from .size import (
    MOST_TABULATED,
    is_tabulable,
    matrix_entries,
    nearest_that_fits,
    outcomes_per_input,
)
from .ties import game_payoff

LARGEST_FILE = {".efg": 500_000_000, ".nfg": 500_000_000, ".mps": 1_000_000_000}
_WIDEST_RANGE = 2**26
"""No entry is scaled to less than one over this, for solvers drop those under 1e-9."""

_Arrivals = list[tuple[int, int]]
"""The slot and the overall rank of each arrival."""
_Taken = tuple[int, ...]
"""The positions of the arrivals that were taken. The algorithm recalls them."""


def export(game: FiniteGame, path: FilePath, *, minimize: bool = False) -> None:
    """Write the game as its name's ending says: .efg (tree), .nfg (matrix) or .mps (LP).

    The LP's optimum is the value. With `minimize` it is minus the value, and the file needs no
    OBJSENSE section, which GLPK and CBC do not read. An .nfg is only for one pick.
    """
    game = as_finite_game(game, "export")
    writers: dict[str, Callable[[FiniteGame], Iterator[str]]] = {
        ".efg": _extensive_form,
        ".nfg": _normal_form,
        ".mps": partial(_linear_program, minimize=minimize),
    }
    kind = Path(path).suffix.lower()
    if kind not in writers:
        raise InputError(f"cannot export to {path}: the name must end in {', '.join(writers)}")
    if minimize and kind != ".mps":
        raise InputError(f"only an .mps file has an objective to minimize, and {path} is not one")
    if kind == ".nfg":
        game._check_one_pick("an .nfg file")

    def fits(other: FiniteGame) -> bool:
        return is_tabulable(other) and _file_size(other, kind) <= LARGEST_FILE[kind]

    if not fits(game):
        # With more elements than any table holds, even the estimate would take long.
        size = _file_size(game, kind) if game.n <= MOST_TABULATED else 10**40
        cause = f"the game ({game}) is too large to build in this much memory"
        if size > LARGEST_FILE[kind]:
            cause = (
                f"the {kind} file ({game}) would take {'over' if size >= 10**40 else 'about'} "
                f"{bytes_text(min(size, 10**40))}; the limit is {bytes_text(LARGEST_FILE[kind])}"
            )
        raise TooLargeError(f"{cause}; {nearest_that_fits(game, fits)} would fit")
    check_writable(path)
    write_text(path, (f"{line}\n" for line in writers[kind](game)))


def _file_size(game: FiniteGame, kind: str) -> int:
    if kind == ".mps":
        return 40 * matrix_entries(game) + 200 * game.count_histories()
    if kind == ".nfg":
        digits = policy_digits(game) if game.count_histories() < 100_000 else 40
        return int(10 ** min(digits, 40)) * (10 * game.count_inputs() + game.count_histories() // 4)
    outcomes = sum(inputs_with(game, r) * outcomes_per_input(game, r) for r, _ in game._blocks())
    return 55 * comb(game.n, game.picks) * outcomes


def _input_name(pure_input: PureInput) -> str:
    level = [f"level{pure_input.level}"] * (pure_input.level > 1)
    return "_".join([*level, "reds", *(f"{slot}.{rank}" for slot, rank in pure_input.reds)])


def _history_name(history: History) -> str:
    return "_".join(["x", *(f"{slot}.{rank}" for slot, rank in history)])


def _quoted(names: list[str]) -> str:
    return "{ " + " ".join(f'"{name}"' for name in names) + " }"


_PLAYERS = _quoted(["algorithm", "adversary"])
_WIN, _LOSS = 't "" 1 "win" { 1 -1 }', 't "" 2 "loss" { 0 0 }'


def _extensive_form(game: FiniteGame) -> Iterator[str]:
    """The adversary picks an input, chance places the greens, and the algorithm sees histories."""
    inputs = list(game.inputs())
    yield f'EFG 2 R "Byzantine secretary: {game}" {_PLAYERS}'
    yield '""'
    yield f'p "" 2 1 "input" {_quoted([_input_name(each) for each in inputs])} 0'
    moves, ranks_so_far = list(_moves(game.n, game.picks)), cache(_ranks_so_far)
    decisions: dict[tuple[History, _Taken], str] = {}
    endings = {Fraction(1): _WIN, Fraction(0): _LOSS}
    for number, pure_input in enumerate(inputs, 1):
        greens = sorted(set(range(1, game.n + 1)) - {red.rank for red in pure_input.reds})
        outcomes = list(_outcomes(game, pure_input, greens))
        lost = 1 - sum(chance for chance, _ in outcomes)
        branches = [f'"{k}" {chance}' for k, (chance, _) in enumerate(outcomes, 1)]
        branches += [f'"collision" {lost}'] * (lost > 0)
        yield f'c "" {number} "" {{ {" ".join(branches)} }} 0'
        least_big = greens[game.target + pure_input.level - 2]
        scores = (Fraction(count, pure_input.level) for count in range(game.picks + 1))
        ends = [
            endings.setdefault(x, f't "" {len(endings) + 1} "{x}" {{ {x} {-x} }}') for x in scores
        ]
        for _, arrivals in outcomes:
            slots, ranks = zip(*arrivals, strict=True)
            history = tuple(zip(slots, ranks_so_far(ranks), strict=True))
            for position, taken in moves:
                if position is None:
                    yield ends[sum(ranks[each - 1] <= least_big for each in taken)]
                    continue
                if (known := (history[:position], taken)) not in decisions:
                    name = _history_name(known[0]) + "".join(f"_took{each}" for each in taken)
                    decisions[known] = f'p "" 1 {len(decisions) + 1} "{name}" {{ "take" "pass" }} 0'
                yield decisions[known]
        yield from [_LOSS] * (lost > 0)


def _ranks_so_far(ranks: tuple[int, ...]) -> list[int]:
    return [1 + sum(other < rank for other in ranks[:place]) for place, rank in enumerate(ranks)]


def _moves(
    n: int, picks: int, position: int = 1, taken: _Taken = ()
) -> Iterator[tuple[int | None, _Taken]]:
    """The nodes below one outcome, in a file's order: each decision's position, or None at an end.

    Passing gains nothing once the picks left are enough for all the rest, so those are taken.

    >>> list(_moves(3, 2))
    [(1, ()), (2, (1,)), (None, (1, 2)), (None, (1, 3)), (None, (2, 3))]
    """
    if (left := picks - len(taken)) in (0, n + 1 - position):
        yield None, (*taken, *range(position, position + left))
        return
    yield position, taken
    yield from _moves(n, picks, position + 1, (*taken, position))
    yield from _moves(n, picks, position + 1, taken)


def _outcomes(
    game: FiniteGame, pure_input: PureInput, greens: list[int]
) -> Iterator[tuple[Fraction, _Arrivals]]:
    """The outcomes that are not lost to a collision, with their probabilities."""
    red_slots = {red.slot for red in pure_input.reds}
    chance = Fraction(1, game.slots ** len(greens))
    if game.ties == "lose":
        for slots in permutations(sorted(set(range(game.slots)) - red_slots), len(greens)):
            arrivals = [*pure_input.reds, *zip(slots, greens, strict=True)]
            yield chance, sorted(arrivals, key=lambda arrival: arrival[0])
        return
    for slots in product(range(game.slots), repeat=len(greens)):
        everyone = [*(red.slot for red in pure_input.reds), *slots]
        first = len(pure_input.reds)
        places = [everyone[: first + k].count(slot) + 1 for k, slot in enumerate(slots)]
        for choices in product(*map(range, places)):
            arrivals = list(pure_input.reds)
            for slot, rank, choice in zip(slots, greens, choices, strict=True):
                arrivals.insert(sum(other < slot for other, _ in arrivals) + choice, (slot, rank))
            yield chance / prod(places), arrivals


def _normal_form(game: FiniteGame) -> Iterator[str]:
    """Policies are in the order of `FiniteGame.policies`, and vary fastest."""
    payoff = game_payoff(game)
    plans = policy_plans(game)
    sizes = f"{{ {plans.shape[0]} {payoff.inputs.size} }}"
    yield f'NFG 1 R "Byzantine secretary: {game}" {_PLAYERS} {sizes}'
    yield ""
    for wins in payoff.matrix().toarray():
        counts, places = np.unique(plans @ wins, return_inverse=True)
        chances = [Fraction(int(count), payoff.denominator) for count in counts]
        yield " ".join(np.array([f"{chance} {-chance}" for chance in chances])[places])


def _decimal(number: float) -> str:
    """A double in full, or else in as many digits as identify it; CBC reads only 23 places."""
    whole = f"{Decimal.from_float(number):f}"
    return whole if len(whole.partition(".")[2]) <= 22 else repr(number)


def _linear_program(game: FiniteGame, minimize: bool) -> Iterator[str]:
    """The sequence form. An input's row is wins · x − denominator · v ≥ 0, over a power of two.

    With whole numbers in those rows, solvers' absolute tolerances let them stop short of the
    optimum. A power of two keeps every entry exact. With K picks, no x is over 1, and those along
    a path sum to at most K.
    """
    payoff = game_payoff(game)
    tree = payoff.tree
    inputs = [_input_name(each) for each in game.inputs()]
    names = [_history_name(history) for history in game.histories()]
    longest = ["x", *names][-(tree.offsets[-1] - tree.size) :]
    names += [f"{name}_last" for name in longest]
    rows = inputs + [f"path{path}" for path in range(len(longest))]
    wins = payoff.matrix()
    largest = min(payoff.denominator, int(wins.data.min(initial=2**53)) * _WIDEST_RANGE)
    scale = 2.0 ** (1 - largest.bit_length())
    by_entry = csr_array(vstack([wins * scale, tree.paths()]).T)
    decimal = cache(_decimal)
    yield f"* Byzantine secretary: {game}"
    # FREE makes CBC read the file. It would ignore OBJSENSE and report 0, so only this form has it.
    yield from ["NAME byzsec FREE"] if minimize else ["NAME byzsec", "OBJSENSE", "    MAX"]
    yield "ROWS"
    yield " N  value"
    yield from (f" G  {name}" for name in inputs)
    yield from (f" {'E' if game.picks == 1 else 'L'}  {path}" for path in rows[len(inputs) :])
    yield from ("COLUMNS", f"    v  value  {-1 if minimize else 1}")
    yield from (f"    v  {name}  {decimal(-payoff.denominator * scale)}" for name in inputs)
    for entry, name in enumerate(names):
        part = slice(*by_entry.indptr[entry : entry + 2])
        for row, number in zip(by_entry.indices[part], by_entry.data[part].tolist(), strict=True):
            yield f"    {name}  {rows[row]}  {decimal(number)}"
    yield "RHS"
    yield from (f"    rhs  {path}  {game.picks}" for path in rows[len(inputs) :])
    if game.picks > 1:
        yield "BOUNDS"
        yield from (f" UP  bound  {name}  1" for name in names)
    yield "ENDATA"
