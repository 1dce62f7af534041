"""The size of a game, worked out before anything is allocated, and the refusal of large ones."""

from collections.abc import Callable
from dataclasses import replace
from math import comb, factorial, lcm, lgamma, log, log10, perm
from operator import mul
from typing import TypeVar

from ...support.errors import TooLargeError
from ...support.machine import fits_in_memory, memory_limit
from ...support.numerals import bytes_text, count_text
from .definition import Definition, inputs_with, reds_text

Sized = TypeVar("Sized", bound=Definition)

MOST_TABULATED = 10
"""No game with more elements is built: it has 10! rank sequences for each timing."""

_COMFORTABLE = 2**30


def memory_needed(game: Definition, exactly: bool = False) -> int:
    """The bytes that solving the game takes, or those of evaluating a strategy `exactly` in it."""
    n, length = game.n, game.n - 1
    stack = sum(
        comb(game.slots + reds, reds) * (comb(length, reds) + comb(length, max(reds - 1, 0)))
        for reds, _ in game._blocks()
    )
    patterns = sum(comb(length, reds) for reds in range(game.reds[-1] + 1))
    links = game.count_timings(length) * patterns
    # The futures pair each timing of the reds with each slot that an arrival can have among them.
    most = game.reds[-1]
    links += comb(game.slots + most + 1, most + 1) * min(2**n, 3 * n) * (most > 0) // 2
    seatings = max(comb(n, reds) for reds in game.reds) * factorial(n)
    histories = game.count_histories() * (1 if game.picks == 1 else 1 + game.picks)
    tables = histories, game.count_inputs(), stack * factorial(length), links
    each = (240, 200, 48, 150) if exactly else (19, 60, 16, 9)
    # Only up to a size are tables in double floats, and built and proved in one piece.
    pieces = 7 * min(histories, 2**25) + 60 * min(histories, 2**22) + 32 * min(links, 4 * 10**7)
    return int(sum(map(mul, tables, each))) + (0 if exactly else pieces) + 24 * n * seatings


def matrix_entries(game: Definition) -> int:
    """Roughly the entries of the payoff matrix: one for each outcome, while histories last."""
    histories = game.count_histories()
    return sum(
        inputs_with(game, reds) * min(outcomes_per_input(game, reds), 2 * histories)
        for reds, _ in game._blocks()
    )


def outcomes_per_input(game: Definition, reds: int) -> int:
    """At most how many outcomes one pure input has, counting the orders within slots."""
    greens = game.n - reds
    return int(game.slots**greens) if game.ties == "lose" else perm(game.slots + game.n - 1, greens)


def is_tabulable(game: Definition) -> bool:
    """Whether the game's tables fit in memory, and its counts in the 53 bits of a float."""
    if game.n > MOST_TABULATED:
        return False
    orders = factorial(game.n) * factorial(max(game.n - 2, 0)) if game.ties == "random" else 1
    orders *= game.picks * lcm(*game._levels)
    return orders * game.slots**game.n < 2**53 and fits_in_memory(memory_needed(game))


def is_evaluable(game: Definition) -> bool:
    """Whether a strategy's exact plan and wins, as Python integers, fit in memory."""
    return is_tabulable(game) and fits_in_memory(memory_needed(game, exactly=True))


def check_tabulable(game: Sized, holds: Callable[[Sized], bool] = is_tabulable) -> None:
    """Refuse a game that is too large to build, and name one that the job in hand `holds`."""
    if not is_tabulable(game):
        _refuse(game, "", False, holds)


def check_evaluable(game: Sized, holds: Callable[[Sized], bool] = is_tabulable) -> None:
    """Refuse a game that is too large for exact figures."""
    if not is_evaluable(game):
        _refuse(game, " for exact figures", True, holds)


def _refuse(game: Sized, purpose: str, exactly: bool, holds: Callable[[Sized], bool]) -> None:
    need = ""
    if game.n <= MOST_TABULATED and not fits_in_memory(needed := memory_needed(game, exactly)):
        need = f", and would need about {bytes_text(needed)}"
        need += f" where {bytes_text(memory_limit())} may be used"
    advice = _telling_grid(game, lambda other: _is_comfortable(other) and holds(other))
    raise TooLargeError(
        f"the game ({game}) is too large{purpose}: it has {size_text(game)}{need}",
        f"{advice} would fit",
    )


def _telling_grid(game: Sized, fits: Callable[[Sized], bool]) -> str:
    """`nearest_that_fits`, but with `random` ties where most outcomes would have a collision."""
    near = _nearest(game, fits)
    if near is not None and near.ties == "lose":
        greens = near.n - near.reds[0]
        if 2 * perm(near.slots, greens) < near.slots**greens:
            other = _nearest(replace(game, ties="random"), fits)
            near = other or near
    return _changes(game, near)


def _is_comfortable(game: Definition) -> bool:
    """A game that fills the memory would take hours, so it is no good advice."""
    return is_tabulable(game) and memory_needed(game, exactly=True) <= _COMFORTABLE


def size_text(game: Definition) -> str:
    """The numbers of histories and pure inputs."""
    if game.n > 40 or game.slots > 10**18:
        digits = max(lgamma(game.n) / log(10), log10(game.slots) * (game.n > 1))
        return f"more than 1e{int(digits)} histories"
    histories, inputs = count_text(game.count_histories()), count_text(game.count_inputs())
    return f"{histories} histories and {inputs} pure inputs"


def nearest_that_fits(game: Sized, fits: Callable[[Sized], bool]) -> str:
    """In words, the finest grid that `fits`, for fewer elements if there is none for n."""
    return _changes(game, _nearest(game, fits))


def _nearest(game: Sized, fits: Callable[[Sized], bool]) -> Sized | None:
    for n in range(min(game.n, MOST_TABULATED), game.target + game.picks - 2, -1):
        kept = n == game.n or (not _has_any_reds(game) and game.reds[-1] <= n - game.target)
        reds = game.reds if kept else None
        good, bad = 0, min(game.slots, 2**53) + 1
        while bad - good > 1:
            slots = (good + bad) // 2
            if fits(type(game)(n, slots, game.ties, reds, game.target, game.picks)):
                good = slots
            else:
                bad = slots
        # With fewer slots than greens, every outcome has a collision.
        if good >= (n - (reds[-1] if reds else n - game.target) if game.ties == "lose" else 1):
            return type(game)(n, good, game.ties, reds, game.target, game.picks)
    return None


def _has_any_reds(game: Definition) -> bool:
    return len(game.reds) == game.n - game.target + 1


def _changes(game: Definition, near: Definition | None) -> str:
    """What turns one game into the other, as in "n = 4, 9 slots and random ties"."""
    if near is None:
        return "no game"
    changes = [f"n = {near.n}"] * (near.n < game.n)
    if near.reds != game.reds and not _has_any_reds(game):
        changes.append(reds_text(near.reds))
    changes.append(f"{near.slots} slot" + "s" * (near.slots > 1))
    if near.ties != game.ties:
        changes.append(f"{near.ties} ties")
    return " and ".join(filter(None, [", ".join(changes[:-1]), changes[-1]]))
