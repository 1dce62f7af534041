// Each algorithm maps its data and a stream to the chance that it takes each arrival, over all of
// its coins. Given `random`, it may draw some of those coins, so that the result is right on average.

/** From each arrival's chance if it is reached, add `weight` times its chance of being the pick. */
function addPicks(picks, weight, stopAt) {
  for (let at = 0; at < picks.length && weight > 0; at++) {
    const stop = stopAt(at);
    picks[at] += weight * stop;
    weight *= 1 - stop;
  }
  return picks;
}

const noPicks = (stream) => new Float64Array(stream.times.length);

/** The cell of `knots` that holds a time, and how far through that cell the time is. */
function cellOf(knots, time) {
  let cell = 0;
  while (cell < knots.length - 2 && knots[cell + 1] <= time) cell++;
  return [cell, (time - knots[cell]) / (knots[cell + 1] - knots[cell] || 1)];
}

const NO_HISTORY = { row: 0, column: 0, columns: 1, slot: 0 };

/** Where a history is in a table of discretize/tree.py after one more arrival, and its `stop`. */
function nextHistory({ stops, siblingStarts, lastSlots }, history, at, anySlot, soFar) {
  const slot = Math.min(anySlot, lastSlots[at]),
    row = siblingStarts[at][history.row] + slot - history.slot,
    column = history.column * (at + 1) + soFar - 1,
    columns = history.columns * (at + 1);
  return { row, column, columns, slot, stop: stops[at][row * columns + column] };
}

/** A table over histories. It takes the last arrival if all else fails. */
function tablePicks(table, stream) {
  const { stops, slots, knots } = table,
    picks = noPicks(stream),
    soFar = ranksSoFar(stream.ranks, picks.length);
  const follow = (weight, slotAt) => {
    let history = NO_HISTORY;
    addPicks(picks, weight, (at) => {
      if (at === stops.length) return 1;
      history = nextHistory(table, history, at, slotAt(at), soFar[at]);
      return history.stop;
    });
  };
  if (!knots) {
    follow(1, (at) => slotOf(stream.times[at], slots));
    return picks;
  }
  // One secret shift rounds all times to knots. Between two cuts it rounds them all alike.
  const places = stream.times.map((time) => cellOf(knots, time));
  const cuts = [0, ...places.map(([, share]) => 1 - share), 1].sort((a, b) => a - b);
  for (const piece of range(cuts.length - 1)) {
    const slotAt = (at) => places[at][0] + (1 - places[at][1] <= cuts[piece]);
    follow(cuts[piece + 1] - cuts[piece], slotAt);
  }
  return picks;
}

/** For each rank so far, the first arrival that it takes. It takes the last one if all else fails. */
function cutoffPicks({ cutoffs }, stream) {
  const soFar = ranksSoFar(stream.ranks, cutoffs.length);
  return addPicks(
    noPicks(stream),
    1,
    (at) => +(at + 1 >= (cutoffs[soFar[at] - 1] ?? soFar.length)),
  );
}

/** A mixture of rules that ignore all before their start, and have a time for each rank since. */
function thresholdPicks({ rules }, stream) {
  const picks = noPicks(stream);
  for (const { weight, start, times } of rules) {
    const skipped = stream.times.findLastIndex((time) => time < start) + 1;
    const soFar = ranksSoFar(stream.ranks.slice(skipped), times.length);
    addPicks(picks, weight, (at) => +(stream.times[at] >= (times[soFar[at - skipped] - 1] ?? 2)));
  }
  return picks;
}

/** From its start it counts the arrivals within a drawn rank, and takes one of the first `among`. */
function candidatePicks({ start, ranks: [first, last], among }, stream) {
  const picks = noPicks(stream),
    soFar = ranksSoFar(stream.ranks, last);
  for (let rank = first; rank <= last; rank++) {
    let left = among;
    addPicks(picks, 1 / (last - first + 1), (at) =>
      stream.times[at] >= start && soFar[at] <= rank ? 1 / left-- : 0,
    );
  }
  return picks;
}

/** Dynkin's rule: pass about n/e arrivals, and then take the first best so far. */
function classicalPicks(_, stream) {
  let passes = stream.ranks.length - 1;
  for (let tail = 0; passes && tail + 1 / passes <= 1; ) tail += 1 / passes--;
  const soFar = ranksSoFar(stream.ranks, 1);
  return addPicks(noPicks(stream), 1, (at) => +(at >= passes && soFar[at] === 1));
}

const KINDS = {
  table: tablePicks,
  cutoffs: cutoffPicks,
  thresholds: thresholdPicks,
  candidates: candidatePicks,
  counting: countingPicks,
  timed: timedPicks,
  classical: classicalPicks,
};

const CLASSICAL = { kind: "classical" };
const picksOf = (algorithm, stream, random) => KINDS[algorithm.kind](algorithm, stream, random);

/** If an algorithm sees of a time only which of a few `breaks` it is past: those. */
const BREAKS = {
  classical: () => [],
  cutoffs: () => [],
  counting: ({ ticks }) => (ticks ? null : []),
  thresholds: ({ rules }) => rules.flatMap(({ start, times }) => [start, ...times]),
  candidates: ({ start }) => [start],
};
const breaksOf = (algorithm) => BREAKS[algorithm.kind]?.(algorithm);
