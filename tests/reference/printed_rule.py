"""A short rule as a reader would program it, from its printout alone."""

import re
from fractions import Fraction
from itertools import pairwise


class PrintedRule:
    def __init__(self, text):
        block = text.split("The chance of taking an arrival (exact)\n")[1].split("\n\n")[0]
        header, *lines = block.splitlines()
        cut = re.search("time:|slot:", header)
        self.knots = [Fraction(word) for word in header[cut.end() :].split()]
        self.has_ranks, self.has_time = "ranks so far" in header, "best came at" in header
        self.rows = {
            tuple(map(Fraction, line[: cut.start()].split())): [
                None if word == "-" else Fraction(word) for word in line[cut.end() :].split()
            ]
            for line in lines
        }

    def numbers(self):
        chances = ([each for each in row if each is not None] for row in self.rows.values())
        return len(self.knots) - 2 + sum(len(row) if len(set(row)) > 1 else 1 for row in chances)

    def rounded(self, time, shift):
        for a, b in pairwise(self.knots):
            if a <= time < b:
                return b if (time - a) / (b - a) + shift >= 1 else a
        return 1

    def chance(self, history):
        """At a history of (slot or rounded time, rank so far)."""
        times, ranks = zip(*history, strict=True)
        key = (len(ranks), *(ranks if self.has_ranks else ranks[-1:]))
        if self.has_time and len(ranks) > 1:
            best = [time for time, rank in history[:-1] if rank == 1][-1]
            key += (max(knot for knot in self.knots if knot <= best),)
        row = dict(zip(self.knots, self.rows[key], strict=True))
        if times[-1] in row:
            return row[times[-1]]
        a, b = next((a, b) for a, b in pairwise(self.knots) if a < times[-1] < b)
        return row[a] + (row[b] - row[a]) * (times[-1] - a) / (b - a)
