// The rules of the game. A stream has its arrivals' `times` and overall `ranks`, where 1 is the best.

const range = (count) => Array.from({ length: count }, (_, index) => index);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const clamp = (number, least, most) => Math.min(Math.max(number, least), most);
const anyOf = (list, random) => list[Math.floor(random() * list.length)];
const newSeed = () => 1 + Math.floor(Math.random() * 1e9);

/** Like Math.random, but the same for the same seed. It is SplitMix32. */
function seeded(state) {
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** What may be said of the "lower" or the "upper" bound. */
const standing = (game, side) => (game.checked[side] ? "proved" : "as saved");

/** An index by its chance, or −1 with the chance that is left. */
function drawIndex(chances, random) {
  let lot = random();
  return chances.findIndex((chance) => (lot -= chance) < 0);
}

/** ⌊N t⌋, where the float nearest to s/N counts as s/N. */
function slotOf(time, slots) {
  const slot = Math.round(time * slots);
  return slot / slots <= time ? slot : slot - 1;
}

/** Each arrival's rank among those so far. Any rank past `depth` is given as Infinity. */
function ranksSoFar(ranks, depth) {
  const best = [];
  return ranks.map((rank) => {
    if (best.length === depth && !(rank < best[depth - 1])) return Infinity;
    let place = best.length;
    while (place && best[place - 1] > rank) place--;
    best.splice(place, 0, rank);
    if (best.length > depth) best.pop();
    return place + 1;
  });
}

/** The worst overall rank that is still big: that of the target-th best green. */
function lastBig(target, redRanks) {
  return redRanks.toSorted((a, b) => a - b).reduce((last, rank) => last + (rank <= last), target);
}

/** Whether a green shares its slot, in a game where that loses. */
function hasCollision({ slots, collisionsLose }, times, ranks, redRanks) {
  const collides = (time, at) =>
    at > 0 &&
    slotOf(time, slots) === slotOf(times[at - 1], slots) &&
    !(redRanks.includes(ranks[at]) && redRanks.includes(ranks[at - 1]));
  return collisionsLose && times.some(collides);
}

/** A stream of these arrivals, with what decides who wins on it. */
function coloured(game, times, ranks, redRanks) {
  const isLost = hasCollision(game, times, ranks, redRanks);
  return { times, ranks, redRanks, isLost, lastBig: lastBig(game.target, redRanks) };
}

/** The stream with these reds, each a [time, rank] in order of arrival, and greens drawn anew. */
function drawStream(game, reds, random) {
  const { n, slots } = game;
  const redRanks = reds.map(([, rank]) => rank);
  let redTimes = reds.map(([time]) => time);
  if (slots) {
    // On a grid, greens are shuffled in among the reds of their slot, whose order stays.
    const within = (time) => Math.min((slotOf(time, slots) + random()) / slots, 1);
    redTimes = redTimes.map(within).sort((a, b) => a - b);
  }
  const greens = [];
  for (let rank = 1; rank <= n; rank++) {
    if (redRanks.includes(rank)) continue;
    const place = Math.floor(random() * (greens.length + 1));
    greens.push(greens[place]);
    greens[place] = rank;
  }
  // Sorted uniform times are the running sums of exponential gaps, over the sum of one gap more.
  let end = 0;
  const addGap = () => (end -= Math.log(1 - random()));
  const sums = greens.map(addGap);
  addGap();
  const greenTimes = sums.map((each) => each / end);
  const times = [],
    ranks = [];
  for (let red = 0, green = 0; red + green < n; ) {
    const isRed = red < reds.length && !(greenTimes[green] < redTimes[red]);
    times.push(isRed ? redTimes[red] : greenTimes[green]);
    ranks.push(isRed ? redRanks[red++] : greens[green++]);
  }
  return coloured(game, times, ranks, redRanks);
}

/** The chance of a win, from the chance of taking each arrival. */
function winChance(stream, picks) {
  const addBig = (total, rank, at) => (rank <= stream.lastBig ? total + picks[at] : total);
  return stream.isLost ? 0 : stream.ranks.reduce(addBig, 0);
}

/** Wilson's 95% interval. It is on the safe side for trials that score between 0 and 1. */
function interval(wins, trials) {
  const z2 = 1.96 ** 2;
  const half = Math.sqrt(z2 * (Math.max(wins * (trials - wins), 0) / trials + z2 / 4));
  return [-half, half].map((side) => clamp((wins + z2 / 2 + side) / (trials + z2), 0, 1));
}
