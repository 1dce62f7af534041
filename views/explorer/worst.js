// A search for the reds that an algorithm does worst against, where the page is not told them.
// Its seeds and its amount of work are fixed, so it always ends with the same input.
// An input is a list of [time, row] in order of arrival; the last row is the worst rank of all.

/** How many inputs each round judges. It passes the worst on, and later rounds judge more closely. */
const FIELDS = [400, 160, 80, 40, 24, 12, 4];
const ARRIVALS_A_ROUND = 1_500_000;
const MOST_EXACT_WORK = 200_000;
const LONGEST_SEARCHED = 30;

const withRanks = (game, input) =>
  input.map(([time, row]) => [time, row === rowsOf(game) ? game.n : row]);

/** The input with one red given another rank or another time. */
function nudged(input, rows, breaks, step, random) {
  const reds = input.map((red) => [...red]),
    red = anyOf(reds, random),
    lot = random();
  if (lot < 0.2) {
    const row = anyOf(rows, random);
    (reds.find((other) => other[1] === row) ?? red)[1] = red[1];
    red[1] = row;
  } else if (lot < 0.4) {
    // A chance jumps at a break and at another red, so it is often least just before one.
    const time = anyOf([0, 1, ...breaks, ...input.map(([time]) => time)], random);
    red[0] = random() < 0.5 ? time : time * (1 - Number.EPSILON);
  } else red[0] = clamp(+(red[0] + step * (2 * random() - 1)).toFixed(3), 0, 1);
  return reds.sort((a, b) => a[0] - b[0]);
}

/** It reports the share of its work that is done, pauses now and then, and returns the input. */
function* searchWorst(whole, algorithm, report) {
  // An algorithm for every length does much the same on all long streams.
  const n = whole.lengths ? clamp(LONGEST_SEARCHED, whole.lengths[0], whole.n) : whole.n,
    game = { ...whole, n },
    last = rowsOf(game),
    random = seeded(1),
    breaks = breaksOf(algorithm) ?? [];
  const most = game.reds.findLast((each) => each <= last),
    rows = range(last + 1).filter((row) => row && (row <= most + game.target + 1 || row === last));
  if (!most) return [];
  // Where the board has too few small rows, the last reds must be big, and fewer may do more harm.
  const fewest = clamp(last - game.target, 1, most),
    counts = game.reds.filter((each) => fewest <= each && each <= most);
  const drawn = (reds) => {
    // Small reds, and reds in a burst, do much harm and would be rare in uniform draws.
    const left = rows.slice(random() < 0.5 ? 0 : Math.min(game.target, rows.length - reds)),
      anyRow = () => left.splice(Math.floor(random() * left.length), 1)[0],
      anyTime = () => clamp(+(1.2 * random() - 0.1).toFixed(3), 0, 1);
    const times = random() < 0.2 ? Array(reds).fill(anyTime()) : range(reds).map(anyTime);
    return times.sort((a, b) => a - b).map((time) => [time, anyRow()]);
  };
  const isExact =
    exactPlan(game, algorithm, withRanks(game, drawn(counts[0])))?.work <= MOST_EXACT_WORK;
  const fits = (input) =>
    game.reds.includes(input.length) && input.every(([, rank]) => rank < last || rank === n);
  const known = game.hardInputs.filter(fits),
    toRows = (input) => input.map(([time, rank]) => [time, Math.min(rank, last)]);
  // The solver's own search has gone deeper than sampling can.
  if (known.length && !isExact) return toRows(known[0]);
  const rounded = (input) => input.map(([time, rank]) => [+time.toFixed(3), rank]);
  let field = [...known, ...game.inputs.filter((input) => input.length && fits(input)).map(rounded)]
    .slice(0, FIELDS[0] / 4)
    .map(toRows);
  while (field.length < FIELDS[0]) field.push(drawn(counts[field.length % counts.length]));

  function* chanceOn(input, round) {
    const ranked = withRanks(game, input),
      plan = isExact && exactPlan(game, algorithm, ranked);
    if (plan) return yield* exactChance(game, plan, ranked);
    // All inputs of a round meet the same greens, so that chance hardly decides between them.
    const trials = Math.ceil(ARRIVALS_A_ROUND / (n + 20) / field.length),
      greens = seeded(2 + round);
    let wins = 0;
    for (let trial = 1; trial <= trials; trial++) {
      const stream = drawStream(game, ranked, greens);
      wins += winChance(stream, picksOf(algorithm, stream, seeded(1e6 * round + 1e3 * trial)));
      if (trial % 100 === 0) yield;
    }
    return wins / trials;
  }

  for (let round = 0; ; round++) {
    const judged = [];
    for (const input of field) {
      judged.push([yield* chanceOn(input, round), input]);
      report((round + judged.length / field.length) / FIELDS.length);
      yield;
    }
    const worst = judged.sort((a, b) => a[0] - b[0]).map(([, input]) => input);
    if (round === FIELDS.length - 1) return worst[0];
    const size = Math.max(FIELDS[round + 1], isExact ? 80 : 0),
      kept = worst.slice(0, Math.max(size / (isExact ? 8 : 2), 4));
    field = [...kept];
    while (field.length < size) {
      field.push(nudged(anyOf(kept, random), rows, breaks, 0.3 * 0.6 ** round, random));
    }
  }
}
