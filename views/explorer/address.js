// The reader's case, and how the address keeps it: #n=20&reds=0.1_1,0.5_4&score=3_1_2
//
// Each key has a list of records, each of a few numbers.
//   n       the length
//   stream  part 1: for each rank from the best, its letter's place in the alphabet, its time, and 1 for red
//   rest    part 1: the seed of the times of the elements that have no mark, or 0 for the first ones
//   reds    part 2: each red's time and row
//   round   part 3: its seed, how many arrivals have been passed, and 1 once the next on offer is taken
//   score   part 3: the rounds, the reader's wins and the algorithm's

const HAS_ADDRESS = location.protocol !== "about:"; // A notebook's frame has none.

/** The golden ratio spreads the first stream evenly, with its ranks well mixed. */
const firstTime = (index, places) => +((0.57 + 0.618034 * index) % 1).toFixed(places);

function firstCase(game) {
  const times = range(MOST_ROWS).map((index) => firstTime(index, 3)),
    marked = times.slice(0, rowsOf(game) - (game.n > MOST_ROWS)).sort((a, b) => a - b),
    byLetter = [...marked, ...times.slice(marked.length)];
  // Part 2 begins with the early best element that defeats the classical rule.
  const reds = Math.min(game.reds.find((each) => each > 0) ?? 0, rowsOf(game));
  return {
    n: [[game.n]],
    stream: times.map((time) => [byLetter.indexOf(time), time, 0]),
    rest: [[0]],
    reds: range(reds).map((red) => [+(0.1 + (0.8 * red) / reds).toFixed(3), red + 1]),
    round: [[newSeed(), 0, 0]],
    score: [[0, 0, 0]],
  };
}

const recordsText = (records) => records.map((record) => record.join("_")).join(",");

/** The keys of the address that this page can use, and the names of those that it cannot. */
function readAddress(game) {
  const whole = (least, most) => (number) =>
    Number.isInteger(number) && least <= number && number <= most;
  const time = (number) => 0 <= number && number <= 1,
    natural = whole(0, 2 ** 31),
    flag = whole(0, 1);
  const has = (records, ...tests) =>
    records.every((each) => each.length === tests.length && tests.every((is, at) => is(each[at])));
  const one = (records, ...tests) => records.length === 1 && has(records, ...tests);
  const different = (records, at) => new Set(records.map((record) => record[at])).size;
  const checks = {
    n: (records) => one(records, whole(...(game.lengths ?? [game.n, game.n]))),
    stream: (records) =>
      has(records, whole(0, MOST_ROWS - 1), time, flag) &&
      records.length === MOST_ROWS &&
      different(records, 0) === MOST_ROWS,
    rest: (records) => one(records, natural),
    reds: (records) =>
      has(records, time, whole(1, MOST_ROWS)) && different(records, 1) === records.length,
    round: (records) => one(records, natural, natural, flag),
    score: (records) => one(records, natural, ...range(2).map(() => whole(0, records[0]?.[0]))),
  };
  const read = {},
    refused = [];
  for (const [key, text] of new URLSearchParams(location.hash.slice(1))) {
    if (!Object.hasOwn(checks, key)) continue;
    const records = text
      ? text.split(",").map((each) => each.split("_").map((x) => +(x || NaN)))
      : [];
    if (checks[key](records)) read[key] = records;
    else refused.push(key);
  }
  return [read, refused];
}

/** Only what differs from the first case is written. */
function writeAddress(first, now) {
  const changed = Object.keys(now).filter(
    (key) => recordsText(now[key]) !== recordsText(first[key]),
  );
  const text = changed.map((key) => `${key}=${recordsText(now[key])}`).join("&");
  if (!HAS_ADDRESS || text === location.hash.slice(1)) return;
  history.replaceState(null, "", `#${text}`);
}
