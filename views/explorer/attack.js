// Part 2: the reader places the reds, and the page works out or estimates who wins.

const FEWEST_TRIALS = 400;
const MOST_TRIALS = 50000;
const MOST_MILLISECONDS = 4000;
/** In half widths of the 95% interval. Chance does not take an estimate so far from the truth. */
const IMPOSSIBLY_FAR = 3;

/**
 * An estimate, with what is proved of the chance: that it lies in [least, most]. Cutting the interval
 * there keeps the truth inside it just as often. One that lies outside is moved in, which is no worse.
 */
function estimateWithin(wins, trials, [least, most]) {
  const mean = wins / trials,
    [low, high] = interval(wins, trials),
    half = (high - low) / 2,
    chance = clamp(mean, least, most);
  if (Math.abs(chance - mean) > IMPOSSIBLY_FAR * half) {
    return { chance: mean, ends: [low, high], trials, isAtOdds: true };
  }
  const ends = [Math.min(low, chance - half), Math.max(high, chance + half)];
  return {
    chance,
    ends: ends.map((end) => clamp(end, least, most)),
    trials,
    isCut: ends[0] < least || ends[1] > most,
  };
}

function startAttacking(game, algorithm, now, save) {
  const section = byId("attack"),
    board = new Board(section, game),
    marks = [];
  // One red more than the guarantee covers may be tried, to see it fail.
  const mostReds = Math.min(game.reds.at(-1) + 1, game.n - game.target, board.rows);
  const isCovered = () => game.reds.includes(marks.length);
  const input = () => inOrder(marks).map(({ time, row }) => [time, row]);
  let judged,
    worst = game.worst;

  /** Where the algorithm's chance on the present input is proved to lie. */
  function proved() {
    const isOnlyInput =
      !marks.length && !game.reds.at(-1) && game.n >= (game.upperFrom ?? Infinity);
    const least = Math.max(
      isCovered() && game.checked.lower ? game.lower : 0,
      (!marks.length && game.checked.consistency && game.consistency) || 0,
    );
    return [least, isOnlyInput && game.checked.upper ? +(game.upper ?? 1) : 1];
  }

  function verdict({ chance, ends, isAtOdds }) {
    if (isAtOdds) return "These streams contradict a proved bound. That is a fault in byzsec.";
    if (!isCovered()) return `No guarantee: it is only for ${allowedReds(game)}.`;
    const [low, high] = ends ?? [chance, chance].map((end) => +figure(end, 4));
    if (high < game.lower) {
      if (game.checked.lower) return "Under a proved guarantee. That is a fault in byzsec.";
      return sentences(
        "Under the guarantee, which is only as saved.",
        ends && "Sampling alone puts an interval just under it up to one time in 40.",
      );
    }
    if (ends)
      return low > game.lower
        ? "Above the guarantee."
        : "At the guarantee, within the error of sampling.";
    // The guarantee is printed rounded down.
    if (chance - game.lower < 1e-4) return "Right at the guarantee, and not under it.";
    return `Above the guarantee, by ${figure(low - game.lower, 4)}.`;
  }

  function show([own, classical], isDone) {
    const row = (name, found) =>
      found
        ? [name, figure(found.chance, 4), found.ends ? intervalText(found.ends, 4) : "exact"]
        : [name, "…", ""];
    fillTable(section, [
      row("Algorithm", own),
      isCovered()
        ? ["Guarantee", `≥ ${game.lower}`, standing(game, "lower")]
        : ["Guarantee", "none", ""],
      row("Classical rule", classical),
    ]);
    const trials = own?.trials ?? classical?.trials;
    byId("verdict").textContent = own ? verdict(own) : "";
    byId("trials").textContent = sentences(
      own && !own.trials && "“Exact” is over all times of the greens, and rounded for print.",
      trials &&
        `A figure with a 95% interval is an estimate from ${count(trials)} streams${isDone ? "" : " so far"}.`,
      own?.isCut &&
        "The algorithm's is cut off at what is proved, as the truth cannot lie beyond that.",
    );
  }

  function* judge(reds) {
    const players = [algorithm, CLASSICAL],
      found = [null, null],
      sampled = [];
    show(found);
    for (const [player, each] of players.entries()) {
      const plan = exactPlan(game, each, reds);
      if (plan) found[player] = { chance: yield* exactChance(game, plan, reds) };
      else if (each === algorithm && !reds.length && game.onlyChance)
        found[0] = { chance: game.onlyChance };
      else sampled.push(player);
      show(found);
    }
    const wins = [0, 0],
      end = performance.now() + MOST_MILLISECONDS;
    const firstShown = game.n > 1000 ? 1 : 50;
    for (let trials = 1, shown = -Infinity; sampled.length; trials++) {
      const stream = drawStream(game, reds, Math.random);
      for (const player of sampled) {
        wins[player] += winChance(stream, picksOf(players[player], stream, Math.random));
      }
      const time = performance.now();
      const isDone = trials === MOST_TRIALS || (trials >= FEWEST_TRIALS && time > end);
      if (isDone || (trials >= firstShown && time > shown + 100)) {
        for (const player of sampled) {
          found[player] = estimateWithin(wins[player], trials, player ? [0, 1] : proved());
        }
        show(found, isDone);
        shown = time;
      }
      if (isDone) return;
      yield;
    }
  }

  function whyNoMore() {
    if (marks.length < mostReds) return "";
    if (mostReds === game.n - game.target) {
      return `No more reds can be added, as ${counted(game.target, "element")} must stay green.`;
    }
    return mostReds === board.rows
      ? "No more reds can be added, as each row has one."
      : "No more reds can be added: this is one more than the game allows already.";
  }

  function aboutWorst() {
    if (!worst || String(worst) !== String(input())) return "";
    if (!game.reds.at(-1)) return "With no reds allowed, this is the game's only input.";
    if (game.worst) return "This is the worst input: on no other does the algorithm win less.";
    return (
      "This is the worst input that a search found. It is the same each time. " +
      (game.reds.at(-1) > board.rows
        ? `The search keeps to the ${board.rows} reds that fit the board, and more may do more harm.`
        : "A worse one may exist, but none under a proved guarantee.")
    );
  }

  /** Draw the reds. If they have changed, the result is the work of judging them. */
  function redrawn() {
    now.reds = input();
    const reds = withRanks(game, now.reds),
      last = lastBig(
        game.target,
        reds.map(([, rank]) => rank),
      );
    const rankOf = (row) => withRanks(game, [[0, row]])[0][1],
      star = (row) => (rankOf(row) <= last ? "★ " : "");
    board.lines.forEach((line, index) => {
      const isRest = board.isRest(index + 1);
      const isGreen = isRest || !marks.some(({ row }) => row === index + 1);
      line.classList.toggle("green", isGreen);
      const stars = isRest && index < last ? `★ down to the ${rankName(last)}; ` : star(index + 1);
      line.querySelector("i").textContent = isGreen ? `${stars}green, at any time` : "";
    });
    for (const mark of marks) {
      const when = `${board.unit} ${board.when(mark.time)}`;
      board.place(mark, star(mark.row) + when);
      mark.node.ariaLabel = `Red: ${when}, ${rankName(rankOf(mark.row))} of all, ${star(mark.row) ? "big" : "not big"}`;
    }
    byId("add-red").ariaDisabled = marks.length >= mostReds;
    byId("remove-red").ariaDisabled = !marks.length;
    byId("buttons-note").textContent = sentences(
      whyNoMore(),
      !marks.length && "There is no red to remove.",
    );
    if (judged === String(reds)) return null;
    judged = String(reds);
    byId("worst-note").textContent = aboutWorst();
    return judge(reds);
  }

  function update() {
    const work = redrawn();
    if (work) inSlices(section, work);
  }

  /** A row that is taken, or that a shorter stream has not got, gives way to the last free one. */
  function addRed(time, wanted) {
    const free = range(board.rows + 1).filter(
      (each) => each && !marks.some(({ row }) => row === each),
    );
    const row = free.includes(wanted) ? wanted : free.at(-1);
    if (marks.length < mostReds)
      board.addMovable(marks, { name: "R", time, row }, "red", board.rows, update);
  }

  function* showWorst() {
    judged = null; // Whatever the reader does with the reds meanwhile ends the search.
    const report = (share) => {
      byId("worst-note").textContent = `Searching for the worst input: ${Math.floor(100 * share)}%`;
    };
    worst ??= yield* searchWorst(game, algorithm, report);
    for (const mark of marks.splice(0)) mark.node.remove();
    for (const red of worst) addRed(...red);
    const work = redrawn();
    save();
    yield* work;
  }

  byId("add-red").onclick = () => {
    addRed(0.5);
    update();
  };
  byId("remove-red").onclick = () => {
    marks.pop()?.node.remove();
    update();
  };
  byId("worst").onclick = () => inSlices(section, showWorst());
  board.explain(
    `the ranks from ${board.rows} down. They are green, but a red in that row is the worst of all`,
  );
  for (const red of now.reds) addRed(...red);
  update();
}
