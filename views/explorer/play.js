// Part 3: the reader plays rounds against the solution's adversary, beside the algorithm.

function startPlaying(game, algorithm) {
  const section = byId("play"),
    board = new Board(section, game);
  const depth = game.reds.at(-1) + game.target,
    wins = [0, 0];
  let rounds = 0,
    stream,
    soFar,
    at;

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
    byId("take").hidden = byId("pass").hidden = isOver;
    byId("again").hidden = !isOver;
    const row = (name, won) => [
      name,
      `${won} of ${rounds}`,
      ...(rounds ? [figure(won / rounds), intervalText(won, rounds)] : ["–", "–"]),
    ];
    fillTable(section, [row("You", wins[0]), row("Algorithm", wins[1])]);
  }

  function offerNext() {
    const before = at;
    at = soFar.findIndex((rank, index) => index > before && rank <= depth);
    if (at < 0) return finish(before + 1 < game.n);
    draw(at + 1, (index) => (index === at ? ["chosen", "?", "now"] : ["passed", "", ""]));
    const skipped = at - before - 1;
    say(
      `Arrival ${count(at + 1)} of ${count(game.n)} comes at ${board.unit} ` +
        `${board.when(stream.times[at])}, and is the ${rankName(soFar[at])} so far.` +
        (skipped ? ` (${count(skipped)} that could not be big went by.)` : ""),
      false,
    );
  }

  function finish(wasSkipped) {
    const picks = [at, drawIndex(picksOf(algorithm, stream))],
      names = ["You", "The algorithm"];
    const isRed = (index) => stream.redRanks.includes(stream.ranks[index]);
    const isBig = (index) => stream.ranks[index] <= stream.lastBig;
    const verdicts = picks.map((pick, player) => {
      const isWon = isBig(pick) && !stream.isLost;
      wins[player] += isWon;
      const taken =
        pick < 0
          ? "nothing"
          : `arrival ${count(pick + 1)}, ${isRed(pick) ? "a red" : "a green"} ` +
            `that was ${isBig(pick) ? "big" : "not big"} (${rankName(stream.ranks[pick])} of all)`;
      return `${names[player]} ${isWon ? "won" : "lost"}, with ${taken}.`;
    });
    if (stream.isLost) verdicts.unshift("A green shared its slot, and that loses this game.");
    rounds++;
    if (wasSkipped) verdicts.unshift("No later arrival could be big.");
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
    byId("again").focus({ preventScroll: true });
  }

  function begin() {
    stream = drawStream(game, anyOf(game.inputs));
    [soFar, at] = [ranksSoFar(stream.ranks, depth), -1];
    offerNext();
  }

  byId("take").onclick = () => finish(false);
  byId("pass").onclick = offerNext;
  byId("again").onclick = () => {
    begin();
    byId("pass").focus({ preventScroll: true });
  };
  const hasReds = game.inputs.some((reds) => reds.length);
  byId("opponent").textContent = !hasReds
    ? "These rounds have no reds."
    : game.upper === null
      ? "These rules have no optimal adversary, so each round has one of their worst known inputs."
      : "In each round the solution's adversary places the reds, in secret.";
  const isFullLength = game.n >= (game.upperFrom ?? Infinity);
  byId("ceiling").textContent = [
    `In the long run the algorithm wins at least ${game.lower} (${standing(game, "lower")}).`,
    game.upper &&
      `Against the solution's adversary nobody wins more than ${game.upper} ` +
        `(${standing(game, "upper")})` +
        (isFullLength ? "." : " at the game's full length, but this stream is shorter."),
    game.upper &&
      hasReds &&
      `This page holds ${count(game.inputs.length)} draws from it, which may allow a little more.`,
  ]
    .filter(Boolean)
    .join(" ");
  begin();
}
