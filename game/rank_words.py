"""Positions and ranks in words. Rank 1 is the best."""

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def ordinal(position: int) -> str:
    """A position in words: first, second, ..., 11th, 21st."""
    if position <= len(_ORDINALS):
        return _ORDINALS[position - 1]
    endings = {} if position % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{position}{endings.get(position % 10, 'th')}"


def rank_name(rank: int) -> str:
    """A rank in words: best, second-best, and so on."""
    return "best" if rank == 1 else f"{ordinal(rank)}-best"
