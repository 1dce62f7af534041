// Part 2: the reader places the reds, and the page estimates who wins.

const FEWEST_TRIALS = 400;
const MOST_TRIALS = 50000;
const MOST_MILLISECONDS = 4000;

function startAttacking(game, algorithm) {
  const section = byId("attack"),
    board = new Board(section, game),
    marks = [];
  // One red more than the guarantee covers may be tried, to see it fail.
  const mostReds = Math.min(game.reds.at(-1) + 1, game.n - game.target, board.rows);
  const rankOf = (row) => (board.isRest(row) ? game.n : row);
  const isCovered = () => game.reds.includes(marks.length);
  let estimated;

  function verdict(low, high) {
    if (!isCovered())
      return `The guarantee holds only if the number of reds is ${game.reds.join(" or ")}.`;
    if (low > game.lower) return "The interval is above the guarantee.";
    if (high >= game.lower) return "At the guarantee, within the error of sampling.";
    if (!game.checked.lower) return "The interval is under the guarantee, which is only as saved.";
    return "The interval is under the guarantee. By chance, that happens up to one time in 40.";
  }

  function* estimate(reds) {
    const wins = [0, 0],
      end = performance.now() + MOST_MILLISECONDS;
    const firstShown = game.n > 1000 ? 1 : 50;
    for (let trials = 1, shown = -Infinity; ; trials++) {
      const stream = drawStream(game, reds);
      wins[0] += winChance(stream, picksOf(algorithm, stream, true));
      wins[1] += winChance(stream, classicalPicks(stream));
      const now = performance.now();
      const isDone = trials === MOST_TRIALS || (trials >= FEWEST_TRIALS && now > end);
      if (isDone || (trials >= firstShown && now > shown + 100)) {
        const row = (name, won) => [name, figure(won / trials), intervalText(won, trials)];
        fillTable(section, [
          row("Algorithm", wins[0]),
          isCovered()
            ? ["Guarantee", `≥ ${game.lower}`, standing(game, "lower")]
            : ["Guarantee", "none", ""],
          row("Classical rule", wins[1]),
        ]);
        byId("trials").textContent =
          `Estimates from ${count(trials)} streams${isDone ? "" : " so far"}. The classical rule ` +
          "passes about n/e arrivals, and then takes the first best so far.";
        byId("verdict").textContent = verdict(...interval(wins[0], trials));
        shown = now;
      }
      if (isDone) return;
      yield;
    }
  }

  function update() {
    const reds = inOrder(marks).map(({ time, row }) => [time, rankOf(row)]);
    const last = lastBig(
      game.target,
      reds.map(([, rank]) => rank),
    );
    const star = (row) => (rankOf(row) <= last ? "★ " : "");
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
    if (estimated === String(reds)) return;
    estimated = String(reds);
    byId("verdict").textContent = "";
    inSlices(section, estimate(reds));
  }

  const addRed = (time, row) =>
    board.addMovable(marks, { name: "R", time, row }, "red", board.rows, update);
  const fits = (reds) => !reds.some(([, rank]) => board.isRest(rank));
  const borrowed = game.inputs.filter((reds) => reds.length && fits(reds));
  byId("add-red").onclick = () => {
    const free = range(board.rows).findLast((index) => !marks.some(({ row }) => row === index + 1));
    if (marks.length < mostReds) addRed(0.5, free + 1);
    update();
  };
  byId("remove-red").onclick = () => {
    marks.pop()?.node.remove();
    update();
  };
  byId("borrow").hidden = !borrowed.length;
  byId("borrow").onclick = () => {
    for (const mark of marks.splice(0)) mark.node.remove();
    for (const [time, rank] of anyOf(borrowed)) addRed(time, rank);
    update();
  };
  // It begins with the early best element that defeats the classical rule.
  const first = game.reds.find((reds) => reds > 0) ?? 0;
  for (const red of range(Math.min(first, mostReds))) addRed(0.1 + (0.8 * red) / first, red + 1);
  update();
}
