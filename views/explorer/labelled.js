// The few-reds rules of discretize/few_reds/rule.py. A `law` has the chance of each memory, jointly
// with nothing being taken yet. A `clock` lists the rows that may be in use, each with its chance.

/** Split a law at an arrival of this rank so far, from 0: the chance that it is taken, and the rest. */
function takeFrom(rule, law, clock, rank) {
  const [stops] = rule.stops,
    passed = law.slice();
  let taken = 0;
  for (const [row, chance] of clock) {
    const first = (row * rule.depth + rank) * law.length;
    for (let memory = 0; memory < law.length; memory++) {
      const part = law[memory] * chance * stops[first + memory];
      taken += part;
      passed[memory] -= part;
    }
  }
  return [taken, passed];
}

/** The law once a passed arrival has been given its label. */
function remember(rule, law, clock, rank) {
  if (rank >= rule.after.length) return law;
  const next = new Float64Array(law.length);
  for (const [row, chance] of clock) {
    const mean = rule.meanLabels[row * rule.after.length + rank],
      below = Math.floor(mean);
    for (const [label, share] of [
      [below, 1 - (mean - below)],
      [below + 1, mean - below],
    ]) {
      if (!share) continue;
      const moves = rule.after[rank][label];
      for (let memory = 0; memory < law.length; memory++) {
        next[moves[memory]] += law[memory] * chance * share;
      }
    }
  }
  return next;
}

const firstLaw = (rule) => new Float64Array(rule.memories).fill(1, 0, 1);

function addLaw(total, law, weight) {
  for (let memory = 0; memory < law.length; memory++) total[memory] += weight * law[memory];
  return total;
}

/** The chance of each number of successes. */
function binomial(trials, chance) {
  let ways = 1;
  return range(trials + 1).map((count) => {
    if (count) ways *= (trials - count + 1) / count;
    return ways * chance ** count * (1 - chance) ** (trials - count);
  });
}

/** The rule that counts arrivals and secret ticks. It has a law for each number of ticks so far. */
function countingPicks(rule, stream, random) {
  if (random) return drawnPicks(rule, stream, random);
  const picks = noPicks(stream);
  let laws = new Map([[0, firstLaw(rule)]]),
    before = 0;
  ranksSoFar(stream.ranks, rule.depth).forEach((soFar, at) => {
    if (soFar > rule.depth) return;
    const share = before < 1 ? (stream.times[at] - before) / (1 - before) : 0,
      ticked = new Map();
    for (const [ticks, law] of laws) {
      for (const [more, chance] of binomial(rule.ticks - ticks, share).entries()) {
        const total = ticked.get(ticks + more) ?? new Float64Array(law.length);
        ticked.set(ticks + more, addLaw(total, law, chance));
      }
    }
    for (const [ticks, law] of ticked) {
      const clock = [[at * (rule.ticks + 1) + ticks, 1]];
      const [taken, passed] = takeFrom(rule, law, clock, soFar - 1);
      picks[at] += taken;
      ticked.set(ticks, remember(rule, passed, clock, soFar - 1));
    }
    [laws, before] = [ticked, stream.times[at]];
  });
  return picks;
}

/** The rows of the two knots around a time. */
function clockAt({ knots, parts }, time) {
  const [cell, share] = cellOf(knots, time);
  const later = (Math.min(Math.floor(share * parts), parts - 1) + 0.5) / parts;
  return [
    [cell, 1 - later],
    [cell + 1, later],
  ];
}

/** Each rank that no element holds yet gets an imagined green at the rate 1/t. */
function imagineGreens(rule, law, free, start, end) {
  const cuts = [start, ...rule.partEnds.filter((time) => start < time && time < end), end];
  for (const part of range(cuts.length - 1)) {
    // Within a part the rates are constant in log t, so sum over the Poisson number of greens.
    const clock = clockAt(rule, (cuts[part] + cuts[part + 1]) / 2);
    const length = Math.log(cuts[part + 1] / cuts[part]);
    let term = addLaw(new Float64Array(law.length), law, Math.exp(-length * free.length));
    law = term.slice();
    for (let count = 1; count <= length * free.length || sum(term) > 1e-16; count++) {
      const next = new Float64Array(law.length);
      for (const rank of free) addLaw(next, remember(rule, term, clock, rank), length / count);
      addLaw(law, (term = next), 1);
    }
  }
  return law;
}

/** The rule for every length, which goes by the time. */
function timedPicks(rule, stream, random) {
  if (random) return drawnPicks(rule, stream, random);
  const picks = noPicks(stream);
  let law = firstLaw(rule);
  ranksSoFar(stream.ranks, rule.depth).forEach((soFar, at) => {
    const time = stream.times[at],
      start = Math.max(stream.times[at - 1] ?? 0, rule.knots[0]);
    if (at < rule.after.length && start < time) {
      law = imagineGreens(rule, law, range(rule.after.length).slice(at), start, time);
    }
    if (soFar > rule.depth || time < rule.knots[0]) return;
    const clock = clockAt(rule, time);
    [picks[at], law] = takeFrom(rule, law, clock, soFar - 1);
    law = remember(rule, law, clock, soFar - 1);
  });
  return picks;
}

/** Either rule with its ticks, labels and imagined greens drawn. So it follows just one memory. */
function drawnPicks(rule, stream, random) {
  const { after, depth, knots, memories } = rule,
    soFar = ranksSoFar(stream.ranks, depth),
    ticks = range(rule.ticks).map(() => random());
  const clockOf = (time, at) =>
    knots.length
      ? clockAt(rule, time)
      : [[at * (ticks.length + 1) + ticks.filter((tick) => tick <= time).length, 1]];
  let memory = 0;
  const label = (clock, rank) => {
    const [row] = clock.at(random() < clock[0][1] ? 0 : -1),
      mean = rule.meanLabels[row * after.length + rank];
    memory = after[rank][Math.floor(mean) + (random() < mean % 1)][memory];
  };
  return addPicks(noPicks(stream), 1, (at) => {
    const time = stream.times[at],
      free = after.length - at,
      rank = soFar[at] - 1;
    if (knots.length && free > 0) {
      let now = Math.max(stream.times[at - 1] ?? 0, knots[0]);
      while ((now /= (1 - random()) ** (1 / free)) < time) {
        label(clockAt(rule, now), at + Math.floor(random() * free));
      }
    }
    if (rank >= depth || time < (knots[0] ?? 0)) return 0;
    const clock = clockOf(time, at);
    const stopIn = (row) => rule.stops[0][(row * depth + rank) * memories + memory];
    const stop = sum(clock.map(([row, chance]) => chance * stopIn(row)));
    if (rank < after.length) label(clock, rank);
    return stop;
  });
}
