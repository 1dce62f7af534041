// Part 3: the reader plays rounds against the solution's adversary, beside the algorithm.

function startPlaying(game, algorithm) {
  const section = byId("play"), board = new Board(section, game);
  const depth = game.reds.at(-1) + game.target, wins = [0, 0];
  let rounds = 0, stream, soFar, at;

  /** The first `seen` arrivals by their ranks among themselves. `describe` gives a mark's looks. */
  function draw(seen, describe) {
    board.field.querySelectorAll(".mark").forEach((node) => node.remove());
    const others = [];
    range(seen).sort((a, b) => stream.ranks[a] - stream.ranks[b]).forEach((index, place) => {
      const [className, name, note] = describe(index), time = stream.times[index];
      if (board.hasRest && place + 1 >= board.rows && !note) return others.push(time);
      const node = add(board.field, "div", `mark ${className}`, name);
      board.place({ node, time, row: Math.min(place + 1, board.rows) }, note);
    });
    board.drawOthers(others);
  }

  function say(text, isOver) {
    byId("prompt").textContent = text;
    byId("take").hidden = byId("pass").hidden = isOver;
    byId("again").hidden = !isOver;
    const row = (name, won) =>
      [name, `${won} of ${rounds}`, ...(rounds ? [figure(won / rounds), intervalText(won, rounds)] : ["–", "–"])];
    fillTable(section, [row("You", wins[0]), row("Algorithm", wins[1])]);
  }

  function offerNext() {
    const before = at;
    at = soFar.findIndex((rank, index) => index > before && rank <= depth);
    if (at < 0) return finish();
    draw(at + 1, (index) => (index === at ? ["chosen", "?", "now"] : ["passed", "", ""]));
    const skipped = at - before - 1;
    say(
      `Arrival ${count(at + 1)} of ${count(game.n)} comes at ${board.unit} ` +
        `${board.when(stream.times[at])}, and is the ${rankName(soFar[at])} so far.` +
        (skipped ? ` (${count(skipped)} that could not be big went by.)` : ""),
      false,
    );
  }

  function finish() {
    const picks = [at, drawIndex(picksOf(algorithm, stream))], names = ["You", "The algorithm"];
    const isRed = (index) => stream.redRanks.includes(stream.ranks[index]);
    const isBig = (index) => stream.ranks[index] <= stream.lastBig;
    const verdicts = picks.map((pick, player) => {
      const isWon = isBig(pick) && !stream.isLost;
      wins[player] += isWon;
      const taken = pick < 0 ? "nothing" : `arrival ${count(pick + 1)}, ${isRed(pick) ? "a red" : "a green"} ` +
        `that was ${isBig(pick) ? "big" : "not big"} (${rankName(stream.ranks[pick])} of all)`;
      return `${names[player]} ${isWon ? "won" : "lost"}, with ${taken}.`;
    });
    if (stream.isLost) verdicts.unshift("A green shared its slot, and that loses this game.");
    rounds++;
    draw(game.n, (index) => [
      `${isRed(index) ? "red" : "green"} ${index === at ? "chosen" : ""}`,
      isRed(index) ? "R" : "G",
      [isBig(index) && stream.ranks[index] < MOST_ROWS && "★", index === at && "you", index === picks[1] && "alg."]
        .filter(Boolean).join(" "),
    ]);
    say(verdicts.join(" "), true);
    byId("again").focus({ preventScroll: true });
  }

  function begin() {
    stream = drawStream(game, anyOf(game.inputs));
    [soFar, at] = [ranksSoFar(stream.ranks, depth), -1];
    offerNext();
  }

  byId("take").onclick = finish;
  byId("pass").onclick = offerNext;
  byId("again").onclick = () => {
    begin();
    byId("pass").focus({ preventScroll: true });
  };
  byId("opponent").textContent = game.upper === null
    ? "These rules come with no optimal adversary, so each round has one of their worst known inputs."
    : `Each round has one of ${count(game.inputs.length)} secret draws from the solution's adversary.`;
  byId("ceiling").textContent = `Against that adversary the algorithm wins at least ${game.lower}` + (
    game.upper === null ? " (proved)."
    : game.n >= (game.upperFrom ?? Infinity) ? `, and nobody wins more than ${game.upper} (proved).`
    : `. Nobody wins more than ${game.upper} at the game's full length (proved), but this stream is shorter.`);
  begin();
}
