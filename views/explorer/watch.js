// Part 1: the algorithm's chances on a stream that the reader arranges.

const UNREACHED = 1e-9;
const CURVE_STEPS = 300;

/** For each arrival of these elements: its chance of being the pick, and that chance if reached. */
function chancesOn(algorithm, elements) {
  const arrivals = inOrder(elements);
  const stream = { times: arrivals.map(({ time }) => time), ranks: arrivals.map(({ row }) => row) };
  let reach = 1;
  return Array.from(picksOf(algorithm, stream), (pick, at) => {
    const ifReached = reach > UNREACHED ? clamp(pick / reach, 0, 1) : null;
    reach -= pick;
    return { element: arrivals[at], pick, ifReached };
  });
}

function startWatching(game, algorithm, now) {
  const section = byId("watch"),
    board = new Board(section, game),
    marks = [];
  const movable = board.rows - board.hasRest;
  const all = range(game.n).map((index) => {
    const [letter, time, isRed] = index < movable ? now.stream[index] : [];
    return { row: index + 1, letter, name: "ABCDEFGHIJ"[letter], time, isRed: Boolean(isRed) };
  });
  const others = all.slice(movable);
  const hasFewestGreens = () => all.filter(({ isRed }) => !isRed).length <= game.target;
  let chosen;

  /** A rule with a large memory takes seconds for the whole curve, so it gets rough ones first. */
  function* drawCurves() {
    const finest = game.n > 1000 ? 40 : Math.min(game.slots ?? CURVE_STEPS, CURVE_STEPS);
    for (const steps of algorithm.memories > 100 ? [12, 50, finest] : [finest]) {
      yield* drawCurve(steps);
    }
  }

  function* drawCurve(steps) {
    let path = "",
      isOpen = false;
    for (const step of range(steps)) {
      const moved = { row: chosen.row, time: (step + 0.5) / steps };
      const chances = chancesOn(
        algorithm,
        all.map((each) => (each === chosen ? moved : each)),
      );
      const { ifReached } = chances.find(({ element }) => element === moved);
      if (ifReached === null) path += isOpen ? "V1" : "";
      else path += `${isOpen ? "" : `M${step / steps} 1`}V${1 - ifReached}H${(step + 1) / steps}`;
      isOpen = ifReached !== null;
      yield;
    }
    byId("curve").setAttribute("d", path + (isOpen ? "V1" : ""));
    byId("curve-name").textContent = chosen.name;
  }

  function show(mark, { pick, ifReached }, isBig) {
    const chance = ifReached === null ? "–" : figure(ifReached),
      when = board.when(mark.time),
      colour = mark.isRed ? "red" : "green",
      star = isBig ? "★ " : "";
    board.place(mark, star + chance);
    mark.node.className = `mark ${colour} ${mark === chosen ? "chosen" : ""}`;
    mark.node.ariaLabel =
      `${mark.name}: ${board.unit} ${when}, ${rankName(mark.row)} of all, ${colour}, ` +
      `${isBig ? "big" : "not big"}, ` +
      (ifReached === null ? "never reached" : `taken with chance ${chance} if reached`);
    Object.assign(mark.toggle, {
      className: colour,
      textContent: (mark.isRed ? "◆" : "●") + mark.name,
      ariaPressed: mark.isRed,
    });
    return [`${mark.name} ${star}`.trim(), when, chance, figure(pick)];
  }

  function update(touched) {
    chosen = touched;
    for (const mark of marks) {
      if (!mark.isRed && game.slots && slotOf(mark.time, game.slots) === game.slots) {
        mark.time = board.lastGreen();
      }
    }
    now.stream = now.stream.map((record, index) => {
      const mark = marks.find(({ row }) => row === index + 1);
      return mark ? [mark.letter, mark.time, +mark.isRed] : record;
    });
    const chances = chancesOn(algorithm, all),
      arrivals = chances.map(({ element }) => element),
      redRanks = marks.filter(({ isRed }) => isRed).map(({ row }) => row);
    const [times, ranks] = ["time", "row"].map((key) => arrivals.map((each) => each[key]));
    const stream = coloured(game, times, ranks, redRanks),
      soFar = ranksSoFar(ranks, movable),
      rows = [];
    arrivals.forEach((mark, at) => {
      if (!mark.node) return;
      const [name, when, ...figures] = show(mark, chances[at], mark.row <= stream.lastBig);
      rows.push([`${count(at + 1)}: ${name}`, when, rankName(soFar[at]), ...figures]);
    });
    const picks = chances.map(({ pick }) => pick),
      unmarked = sum(picks.filter((_, at) => !arrivals[at].node)),
      none = 1 - sum(picks);
    if (others.length) rows.push(["The rest", "", "", "", figure(unmarked)]);
    if (none >= 0.0005) rows.push(["None", "", "", "", figure(none)]);
    fillTable(section, rows);
    byId("win").textContent =
      `Chance of a win: ${figure(winChance(stream, picks))} (exact).` +
      (stream.isLost ? " A green shares its slot, and that loses this game." : "");
    byId("watch-notes").textContent = sentences(
      stream.lastBig > movable && `The rest are big too, down to the ${rankName(stream.lastBig)}.`,
      redRanks.length > game.reds.at(-1) && `This game has ${allowedReds(game)}; you have more.`,
      chances.some(({ element, ifReached }) => element.node && ifReached === null) &&
        "A dash: it has surely stopped before.",
      none >= 0.0005 && "“None”: it takes nothing, and loses.",
    );
    inSlices(section, drawCurves());
  }

  function recolour(mark) {
    const isRefused = !mark.isRed && hasFewestGreens();
    mark.isRed = !mark.isRed && !isRefused;
    update(mark);
    if (!isRefused) return;
    byId("win").append(
      ` ${mark.name} stays green: the game needs ${counted(game.target, "green")}.`,
    );
  }

  function placeOthers() {
    const [[seed]] = now.rest,
      random = seeded(seed);
    for (const each of others) each.time = seed ? random() : firstTime(each.row - 1, 6);
    board.drawOthers(others.map(({ time }) => time));
  }

  // A stream that has been shortened may have too many reds.
  const reds = all.filter(({ isRed }) => isRed);
  for (const mark of reds.slice(game.n - game.target)) mark.isRed = false;
  byId("colours").replaceChildren();
  for (const mark of all.slice(0, movable).sort((a, b) => a.letter - b.letter)) {
    board.addMovable(marks, mark, "", movable, update);
    mark.toggle = add(byId("colours"), "button");
    Object.assign(mark.toggle, { ariaLabel: `${mark.name} is red`, onclick: () => recolour(mark) });
  }
  // Arrivals at one time come in the order of their letters, which a reload keeps.
  all.splice(0, movable, ...marks);
  byId("shuffle").onclick = () => {
    for (const mark of marks) mark.time = Math.floor(1000 * Math.random()) / 1000;
    if (others.length) now.rest = [[newSeed()]];
    placeOthers();
    update(chosen);
  };
  section.querySelector(".unit").textContent = game.slots ? "Slot" : "Time";
  board.explain(
    `the ${counted(others.length, "worse element")}, all green; a stroke shows when one comes`,
  );
  placeOthers();
  update(marks.find(({ row }) => row === 1));
}
