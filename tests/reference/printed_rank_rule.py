"""A short rule for a few reds as a reader would program it, from its JSON or its printout alone."""

import re

import numpy as np


def read_printout(text):
    """The printed table and steps, in the form of the JSON."""
    block = text.split("The chance of taking an arrival (exact)\n")[1].split("\n\n")[0]
    header, *lines = block.splitlines()
    cut = re.search("time:|arrival:", header)
    rule = {"knots": list(map(float, header[cut.end() :].split())), "curves": []}
    if parts := re.search(r"into (\d+) equal parts", " ".join(text.split())):
        rule["parts"] = int(parts[1])
    for line in lines:
        rank, best, *_ = *line[: cut.start()].split(), "any"
        chances = list(map(float, line[cut.end() :].split()))
        curve = {"ranks": [int(rank)], "chances": chances if len(set(chances)) > 1 else chances[:1]}
        rule["curves"].append(curve | ({} if best == "any" else {"best_came": best}))
    return rule


def count_numbers(rule):
    return (
        len(rule["knots"]) - 1 + ("parts" in rule) + sum(len(c["chances"]) for c in rule["curves"])
    )


def picks(rule, times, ranks):
    """[stream, arrival]: the chance of taking it. `ranks` are overall, in order of arrival."""
    knots, (streams, n) = rule["knots"], times.shape
    taken, running, best_at = np.zeros((streams, n)), np.ones(streams), np.zeros(streams)
    for place in range(n):
        rank = 1 + (ranks[:, :place] < ranks[:, place, None]).sum(axis=1)
        now = read_at = times[:, place] if "parts" in rule else np.full(streams, place + 1)
        if "parts" in rule:
            part = np.floor(np.interp(now, knots, range(len(knots))) * rule["parts"])
            read_at = np.interp((part + 0.5) / rule["parts"], range(len(knots)), knots)
        chance, came = np.zeros(streams), np.where(best_at < knots[0], "early", "late")
        for curve in rule["curves"]:
            fits = (rank == curve["ranks"][0]) & (came == curve.get("best_came", came))
            at = fits & (now >= knots[0])
            chance[at] = np.interp(read_at[at], knots, np.resize(curve["chances"], len(knots)))
        if "parts" not in rule:
            chance = np.floor(1000 * chance + 1e-6) / 1000 if place < n - 1 else 1
        taken[:, place] = running * chance
        running, best_at = running - taken[:, place], np.where(rank == 1, now, best_at)
    return taken


def wins(rule, target, reds, green_times):
    """For each row of times, against reds given as (time, overall rank)."""
    times, n = green_times.copy(), green_times.shape[1]
    for time, rank in reds:
        times[:, rank - 1] = time
    least_big = sorted(set(range(1, n + 1)) - {rank for _, rank in reds})[target - 1]
    ranks = np.argsort(times, axis=1) + 1
    return (picks(rule, np.sort(times, axis=1), ranks) * (ranks <= least_big)).sum(axis=1)


def searched_worst(rule, n, target, inputs, trials):
    """The mean win on the input that seems worst, from ten times as many fresh trials, and its
    standard error."""
    random = np.random.default_rng(0)
    shared = random.random((trials, n))
    worst = min(inputs, key=lambda reds: wins(rule, target, reds, shared).mean())
    fresh = wins(rule, target, worst, random.random((10 * trials, n)))
    return fresh.mean(), fresh.std() / len(fresh) ** 0.5
