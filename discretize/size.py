"""The size of a game, worked out before anything is allocated, and the refusal of large ones."""

from collections.abc import Callable
from math import comb, factorial, lgamma, log, perm
from typing import TypeVar

from ..support.errors import TooLargeError
from ..support.machine import fits_in_memory, memory_limit
from ..support.numerals import bytes_text, count_text
from .definition import Definition, inputs_with

Game = TypeVar("Game", bound=Definition)

MOST_TABULATED = 10
"""No game with more elements is built: it has 10! rank sequences for each timing."""

_COMFORTABLE = 2**30


def memory_needed(game: Definition) -> int:
    """A generous estimate of the bytes that building and solving the game takes."""
    n, length = game.n, game.n - 1
    stack = sum(
        comb(game.slots + reds, reds) * (comb(length, reds) + comb(length, max(reds - 1, 0)))
        for reds in game.reds
    )
    patterns = sum(comb(length, reds) for reds in range(game.reds[-1] + 1))
    links = game.count_timings(length) * patterns
    # The futures pair each timing of the reds with each slot that an arrival can have among them.
    most = game.reds[-1]
    links += comb(game.slots + most + 1, most + 1) * min(2**n, 3 * n) * (most > 0) // 2
    seatings = max(comb(n, reds) for reds in game.reds) * factorial(n)
    return (
        240 * game.count_histories()
        + 200 * game.count_inputs()
        + 48 * stack * factorial(length)
        + 150 * links
        + 24 * n * seatings
    )


def matrix_entries(game: Definition) -> int:
    """Roughly the entries of the payoff matrix: one for each outcome, while histories last."""
    histories = game.count_histories()
    return sum(
        inputs_with(game, reds) * min(outcomes_per_input(game, reds), 2 * histories)
        for reds in game.reds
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
    return orders * game.slots**game.n < 2**53 and fits_in_memory(memory_needed(game))


def check_tabulable(game: Definition) -> None:
    """Refuse a game that is too large to build, and name one that is not."""
    if not is_tabulable(game):
        need = ""
        if game.n <= MOST_TABULATED and not fits_in_memory(memory_needed(game)):
            need = f", and would need about {bytes_text(memory_needed(game))}"
            need += f" where {bytes_text(memory_limit())} may be used"
        raise TooLargeError(
            f"the game ({game}) is too large: it has {size_text(game)}{need}; "
            f"{nearest_that_fits(game, _is_comfortable)} would fit"
        )


def _is_comfortable(game: Definition) -> bool:
    """A game that fills the memory would take hours, so it is no good advice."""
    return is_tabulable(game) and memory_needed(game) <= _COMFORTABLE


def size_text(game: Definition) -> str:
    """The numbers of histories and pure inputs."""
    if game.n > 40 or game.slots > 10**18:
        return f"more than 1e{int(lgamma(game.n) / log(10))} histories"
    histories, inputs = count_text(game.count_histories()), count_text(game.count_inputs())
    return f"{histories} histories and {inputs} pure inputs"


def nearest_that_fits(game: Game, fits: Callable[[Game], bool]) -> str:
    """The options of the finest grid that `fits`, for fewer elements if there is none for n."""
    for n in range(min(game.n, MOST_TABULATED), game.target - 1, -1):
        reds = game.reds if n == game.n else None
        good, bad = 0, min(game.slots, 2**53) + 1
        while bad - good > 1:
            slots = (good + bad) // 2
            if fits(type(game)(n, slots, game.ties, reds, game.target)):
                good = slots
            else:
                bad = slots
        # With fewer slots than greens, every outcome has a collision.
        if good >= (n - (reds[-1] if reds else n - game.target) if game.ties == "lose" else 1):
            return f"--slots {good}" if n == game.n else f"-n {n} --slots {good}"
    return "no game"
