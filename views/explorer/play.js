// Part 3: the reader plays rounds against the solution's adversary, beside the algorithm.

function startPlaying(game, algorithm, now) {
  const section = byId("play"),
    board = new Board(section, game);
  const depth = game.reds.at(-1) + game.target;
  let stream, itsPick, soFar, at;

  /** The first `seen` arrivals by their ranks among themselves. `describe` gives a mark's looks. */
  function draw(seen, describe) {
    board.field.querySelectorAll(".mark").forEach((node) => node.remove());
    const others = [];
    range(seen)
      .sort((a, b) => stream.ranks[a] - stream.ranks[b])
      .forEach((index, place) => {
        // Where in its slot an arrival came would tell more than the game does.
        const [className, name, note] = describe(index),
          time = board.snapped(stream.times[index]);
        if (board.isRest(place + 1) && !note) return others.push(time);
        const node = add(board.field, "div", `mark ${className}`, name);
        board.place({ node, time, row: Math.min(place + 1, board.rows) }, note);
      });
    board.drawOthers(others);
  }

  function say(text, isOver) {
    byId("prompt").textContent = text;
    // Each button keeps its own place, so the second half of a double click meets no other.
    for (const id of ["take", "pass", "again"]) {
      byId(id).style.visibility = (id === "again") === isOver ? "" : "hidden";
    }
    const [[rounds, ...wins]] = now.score;
    const row = (name, won) => [
      name,
      `${won} of ${rounds}`,
      ...(rounds ? [figure(won / rounds), intervalText(interval(won, rounds))] : ["–", "–"]),
    ];
    fillTable(section, [row("You", wins[0]), row("Algorithm", wins[1])]);
  }

  /** Offer the first arrival from this one on that could be big. */
  function offer(from) {
    at = soFar.findIndex((rank, index) => index >= from && rank <= depth);
    if (at < 0) return finish(from);
    draw(at + 1, (index) => (index === at ? ["chosen", "?", "now"] : ["passed", "", ""]));
    const skipped = at - from;
    say(
      `Arrival ${count(at + 1)} of ${count(game.n)} comes at ${board.unit} ` +
        `${board.when(stream.times[at])}, and is the ${rankName(soFar[at])} so far.` +
        (skipped ? ` (${count(skipped)} that could not be big went by.)` : ""),
      false,
    );
  }

  const hasWon = (pick) => stream.ranks[pick] <= stream.lastBig && !stream.isLost;

  /** Show the colours. `from` is the first arrival that the reader has not passed. */
  function finish(from) {
    const picks = [at, itsPick],
      names = ["You", "The algorithm"];
    const isRed = (index) => stream.redRanks.includes(stream.ranks[index]);
    const isBig = (index) => stream.ranks[index] <= stream.lastBig;
    const verdicts = picks.map((pick, player) => {
      const taken =
        pick < 0
          ? "nothing"
          : `arrival ${count(pick + 1)}, ${isRed(pick) ? "a red" : "a green"} ` +
            `that was ${isBig(pick) ? "big" : "not big"} (${rankName(stream.ranks[pick])} of all)`;
      return `${names[player]} ${hasWon(pick) ? "won" : "lost"}, with ${taken}.`;
    });
    if (stream.isLost) verdicts.unshift("A green shared its slot, and that loses this game.");
    if (at < 0 && from < game.n) verdicts.unshift("No later arrival could be big.");
    draw(game.n, (index) => {
      const takers = ["you", "algorithm"].filter((_, player) => picks[player] === index);
      const hasStar = isBig(index) && (takers.length || !board.isRest(stream.ranks[index]));
      return [
        `${isRed(index) ? "red" : "green"} ${index === at ? "chosen" : ""}`,
        isRed(index) ? "R" : "G",
        `${hasStar ? "★ " : ""}${takers.length === 2 ? "both" : takers}`.trim(),
      ];
    });
    say(verdicts.join(" "), true);
  }

  /** Show the round of the reader's case. Its seed decides the stream and the algorithm's coins. */
  function show() {
    const [[seed, from, isTaken]] = now.round,
      random = seeded(seed);
    stream = drawStream(game, anyOf(game.inputs, random), random);
    soFar = ranksSoFar(stream.ranks, depth);
    itsPick = drawIndex(picksOf(algorithm, stream, random), random);
    offer(from);
    if (isTaken && at >= 0) finish(from);
  }

  function answer(isTaken) {
    const [[seed, from]] = now.round;
    now.round = [isTaken ? [seed, from, 1] : [seed, at + 1, 0]];
    show();
    if (!isTaken && at >= 0) return;
    const scored = [1, hasWon(at), hasWon(itsPick)];
    now.score = [now.score[0].map((total, place) => total + scored[place])];
    show();
    byId("again").focus({ preventScroll: true });
  }

  byId("take").onclick = () => answer(true);
  byId("pass").onclick = () => answer(false);
  byId("again").onclick = () => {
    now.round = [[newSeed(), 0, 0]];
    show();
    byId("pass").focus({ preventScroll: true });
  };
  // The focus moves on to the next button, which a key that is held down must not press.
  section.onkeydown = (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  };
  board.explain("all but the best nine so far; a stroke shows when one came");
  const hasReds = game.inputs.some((reds) => reds.length);
  byId("red-legend").hidden = !hasReds;
  byId("opponent").textContent = !hasReds
    ? "These rounds have no reds."
    : game.upper === null
      ? "These rules have no optimal adversary, so each round has one of their worst known inputs."
      : "In each round the solution's adversary places the reds, in secret.";
  const isFullLength = game.n >= (game.upperFrom ?? Infinity);
  byId("ceiling").textContent = sentences(
    "A rate is an estimate, from your rounds so far.",
    `In the long run the algorithm wins at least ${game.lower} (${standing(game, "lower")}).`,
    game.upper &&
      `Against the solution's adversary nobody wins more than ${game.upper} ` +
        `(${standing(game, "upper")})` +
        (isFullLength ? "." : " at the game's full length, but this stream is shorter."),
    game.upper &&
      hasReds &&
      `This page holds ${count(game.inputs.length)} draws from it, which may allow a little more.`,
  );
  show();
}
