// The exact chance of a win against given reds, over all times of the greens.
//
// Time is cut into pieces, within each of which the algorithm cannot tell times apart. A piece has a
// `length`, a `time` inside it, its `slot`, and a number of `reds`. Lengths are in slots on a grid.
// The k-th green of a piece that holds j reds has the weight length / (j + k) in each of its
// places, since all orders within a piece are alike. Where collisions lose, each green uses up a slot.

const MOST_WHOLE_STREAMS = 150_000;

/** On a grid: a piece from each of the `edges` to the next, and one for each slot with a red. */
function gridPieces({ slots, collisionsLose }, edges, reds) {
  const redSlots = reds.map(([time]) => slotOf(time, slots));
  const starts = [...new Set([0, slots, ...edges, ...redSlots.flatMap((slot) => [slot, slot + 1])])]
    .filter((slot) => slot <= slots)
    .sort((a, b) => a - b);
  return starts.map((slot, at) => {
    const here = redSlots.filter((each) => each === slot).length;
    const length = here && collisionsLose ? 0 : (starts[at + 1] ?? slot) - slot;
    return { length, slot, time: slot / slots, reds: here };
  });
}

/** In continuous time: a piece between each two breaks or reds, and one of length 0 for each red. */
function timePieces(breaks, reds, slotAt = () => 0) {
  const ends = [...new Set([0, 1, ...breaks, ...reds.map(([time]) => time)])].sort((a, b) => a - b);
  const piece = (time, length, here) => ({ length, slot: slotAt(time), time, reds: here });
  return ends.flatMap((start, at) => [
    ...reds.filter(([time]) => time === start).map(() => piece(start, 0, 1)),
    ...(start < 1 ? [piece((start + ends[at + 1]) / 2, ends[at + 1] - start, 0)] : []),
  ]);
}

/** The ways in which a table cuts time, each as [its weight, its pieces]. */
function tableCuttings(game, { knots }, reds) {
  if (!knots) return [[1, gridPieces(game, range(game.slots), reds)]];
  // Between the shifts at which a red changes its slot, the chance is a polynomial in the shift,
  // of a degree up to the number of greens. So Gauss's rule makes no error.
  const jumps = [...new Set([0, 1, ...reds.map(([time]) => cellOf(knots, time)[1])])];
  const gauss = game.gauss[(game.n - reds.length) >> 1];
  return jumps
    .sort((a, b) => a - b)
    .slice(1)
    .flatMap((end, at) =>
      gauss.map(([node, weight]) => {
        const cut = jumps[at] + node * (end - jumps[at]);
        const edges = knots.slice(1).map((knot, cell) => knots[cell] + cut * (knot - knots[cell]));
        const slotAt = (time) => edges.findLastIndex((edge) => edge <= time) + 1;
        return [weight * (end - jumps[at]), timePieces(edges, reds, slotAt)];
      }),
    );
}

/** Any algorithm, asked about each start of a stream. Worse elements at time 1 stand for the rest. */
function playerOf(algorithm, n) {
  const next = (before, at, piece, _, rank) => {
    const times = before.times.with(at, piece.time),
      ranks = before.ranks.with(at, rank),
      reach = before.reach * (1 - before.stop);
    const stop = clamp(picksOf(algorithm, { times, ranks })[at] / reach, 0, 1);
    return { times, ranks, reach, stop };
  };
  const ranks = range(n).map((at) => n + 1 + at);
  return { first: { times: ranks.map(() => 1), ranks, reach: 1, stop: 0 }, next, decisions: n };
}

/** How to work out an algorithm's chance exactly, with about how much `work`; null if it is too much. */
function exactPlan(game, algorithm, reds) {
  const greens = game.n - reds.length,
    breaks = breaksOf(algorithm);
  const streams = (pieces, greensPlaced) => {
    const open = pieces.filter(({ length }) => length).length;
    return range(greensPlaced).reduce((ways, placed) => ways * (open + placed), 1);
  };
  if (algorithm.kind === "table") {
    // A walk meets each number of the table only a few times, so any table that fits a page will do.
    const cuttings = tableCuttings(game, algorithm, reds);
    const next = (history, at, { slot }, soFar) => nextHistory(algorithm, history, at, slot, soFar);
    const work = cuttings.length * streams(cuttings[0][1], greens);
    return { cuttings, work, player: { first: NO_HISTORY, next, decisions: game.n - 1 } };
  }
  if (!breaks || game.n > 30) return null;
  const pieces = game.slots ? gridPieces(game, [], reds) : timePieces(breaks, reds);
  const work = streams(pieces, greens);
  if (work > MOST_WHOLE_STREAMS) return null;
  return { cuttings: [[1, pieces]], work: 100 * work, player: playerOf(algorithm, game.n) };
}

/** It pauses now and then, and returns the chance. */
function* exactChance(game, { cuttings, player }, reds) {
  const redRanks = reds.map(([, rank]) => rank);
  let chance = 0;
  for (const [weight, pieces] of cuttings) {
    chance += weight * (yield* walk(game, player, pieces, redRanks));
  }
  return chance / (game.slots ?? 1) ** (game.n - reds.length);
}

/** Go through every start of a stream that the player can reach, and add up what it wins there. */
function* walk({ n, target, collisionsLose }, player, pieces, redRanks) {
  const usedUp = +collisionsLose,
    last = lastBig(target, redRanks),
    greenRanks = range(n + 1).filter((rank) => rank && !redRanks.includes(rank)),
    redPlaces = pieces.flatMap(({ reds }, place) => range(reds).map(() => place)),
    redsBy = pieces.map((_, place) => redPlaces.filter((each) => each <= place).length),
    tails = pieces.map(() => 0);
  for (let place = pieces.length - 1; place > 0; place--) {
    tails[place - 1] = tails[place] + pieces[place].length;
  }

  /** The weight of all ways for `toCome` greens to follow: some in this piece, the others later. */
  function future(place, greensHere, redsSeen, toCome) {
    const { length, reds } = pieces[place],
      behind = redsBy[place] - redsSeen;
    let total = 0;
    for (let joining = 0, here = 1; joining <= toCome && here > 0; joining++) {
      let later = 1;
      for (let each = 0; each < toCome - joining; each++) later *= tails[place] - usedUp * each;
      total += here * later;
      here *= ((toCome - joining) / (joining + 1)) * (length - usedUp * (greensHere + joining));
      here *= (behind + joining + 1) / (reds + greensHere + joining + 1);
    }
    return total;
  }

  // `seen` has a bit for each rank that has come.
  const all = 2 ** (n + 1) - 2,
    open = [
      { at: 0, place: 0, greensHere: 0, redsSeen: 0, seen: 0, weight: 1, past: player.first },
    ];
  let won = 0;

  function arrive(from, rank, place, greensHere, redsSeen, weight) {
    let soFar = 1;
    for (let better = from.seen & ((1 << rank) - 1); better; better &= better - 1) soFar++;
    const past = player.next(from.past, from.at, pieces[place], soFar, rank),
      at = from.at + 1,
      seen = from.seen | (1 << rank);
    let share = rank <= last ? past.stop : 0;
    if (at === player.decisions) share += (all ^ seen) & ((2 << last) - 1) ? 1 - past.stop : 0;
    else if (past.stop < 1) {
      open.push({ at, place, greensHere, redsSeen, seen, weight: weight * (1 - past.stop), past });
    }
    const toCome = greenRanks.length - (at - redsSeen);
    if (share) won += weight * share * future(place, greensHere, redsSeen, toCome);
  }

  if (!player.decisions) return future(0, 0, 0, 1);
  for (let steps = 1; open.length; steps++) {
    const from = open.pop(),
      { redsSeen, weight } = from,
      latest = redPlaces[redsSeen] ?? pieces.length - 1;
    for (let place = from.place; place <= latest; place++) {
      const { length, reds } = pieces[place],
        before = place === from.place ? from.greensHere : 0,
        share = (length - usedUp * before) / (reds + before + 1);
      if (place === redPlaces[redsSeen]) {
        arrive(from, redRanks[redsSeen], place, before, redsSeen + 1, weight);
      }
      if (share <= 0) continue;
      for (const rank of greenRanks) {
        if (!(from.seen & (1 << rank)))
          arrive(from, rank, place, before + 1, redsSeen, weight * share);
      }
    }
    if (steps % 100 === 0) yield;
  }
  return won;
}
