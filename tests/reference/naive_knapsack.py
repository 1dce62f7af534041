"""§3 as printed, with one list entry for each level, and the price rule from its formula."""

import math


class Budgets:
    def __init__(self, chosen, n, capacity, best, start):
        self.chosen, self.n, self.best, self.start = chosen, n, best, start
        self.given = [capacity / chosen.intervals] + [0.0] * (chosen.levels - 1)
        self.left = self.given[:]
        self.dedicated = [0.0] * chosen.levels
        self.interval = 1

    def takes(self, time, value, size):
        chosen = self.chosen
        while time > self.start + (1 - self.start) * self.interval / chosen.intervals:
            unused = [max(0.0, left) for left in self.left]
            inherited = [0.0, *unused[:-1]]
            inherited[-1] += unused[-1]
            self.given = [g - u + i for g, u, i in zip(self.given, unused, inherited, strict=True)]
            self.left = self.given[:]
            self.interval += 1
        if size <= 1 / self.n or value <= self.best * chosen.worthless:
            return size <= 1 / self.n
        top, step = self.best * math.exp(chosen.log_top), math.exp(chosen.log_step)
        level = sum(value / size <= top / step**k for k in range(1, chosen.levels))
        for payer in range(level, chosen.levels):
            if self.left[payer] > 0:
                self.left[payer] -= size
                return True
        spent = self.dedicated
        if spent[level] < chosen.dedicated:
            spent[level] += size
            return True
        return False


def picks(stream, chosen, capacity, random, estimate):
    n, step = len(stream), math.exp(chosen.log_step)
    lucky = None if estimate else random.randrange(n)
    budgets = estimate and Budgets(chosen, n, capacity, estimate, 0)
    slots, passed, answers = [], 0, []
    for position, (time, value, size, _) in enumerate(stream):
        while not estimate and time > (passed + 1) * chosen.epsilon:
            passed += 1
            best = max(each.value for each in stream[:position])
            budgets = budgets or Budgets(chosen, n, capacity, best, passed * chosen.epsilon)
            for level in range(-chosen.value_levels, chosen.value_levels):
                slots += [(best / step ** (level + 1), best / step**level)] * chosen.slots
        take = size <= capacity
        if take and not (budgets and budgets.takes(time, value, size)):
            slot = next((slot for slot in slots if slot[0] < value <= slot[1]), None)
            take = slot is not None or position == lucky
            if slot:
                slots.remove(slot)
        take = take and not (chosen.thinning and random.random() < chosen.thinning)
        capacity -= size * take
        answers.append(take)
    return answers


def priced_picks(stream, capacity):
    """The positions that the default rule takes, as docs/mathematics/knapsack.md states it."""
    watch = min(1 / math.e, 1 / capacity) if capacity < 7 else 0
    width = max(0.8, min(0.4 * math.sqrt(capacity), 0.08 * capacity)) / 2
    sample = [(value / size, size) for time, value, size in stream if time < watch]
    filling = [d for d, _ in sample if sum(s for e, s in sample if e >= d) >= capacity * watch]
    won, spent, taken = 0, 0, []
    for position, (time, value, size) in enumerate(stream, 1):
        factor = math.exp(min(700, math.sinh((spent - capacity * time) / width) / 2))
        price = 2 * won / capacity * factor
        if watch and time < watch + min(2 / capacity, 0.3):
            price = max([price, *filling])
        if time >= watch and value / size >= price and spent + size <= capacity:
            won, spent = won + value, spent + size
            taken.append(position)
    return taken
