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

function startWatching(game, algorithm) {
  const section = byId("watch"),
    board = new Board(section, game),
    marks = [];
  const movable = board.rows - board.hasRest;
  // The golden ratio spreads the first stream evenly, with its ranks well mixed.
  const all = range(game.n).map((index) => ({
    row: index + 1,
    time: +((0.57 + 0.618034 * index) % 1).toFixed(6),
  }));
  const others = all.slice(movable);
  let chosen;

  function* drawCurve() {
    const steps = game.n > 1000 ? 40 : Math.min(game.slots ?? CURVE_STEPS, CURVE_STEPS);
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

  function update(touched) {
    chosen = touched;
    const chances = chancesOn(algorithm, all),
      rows = [];
    const ranks = chances.map(({ element }) => element.row);
    const soFar = ranksSoFar(ranks, movable);
    chances.forEach(({ element: mark, pick, ifReached }, at) => {
      if (!mark.node) return;
      const chance = ifReached === null ? "–" : figure(ifReached),
        when = board.when(mark.time);
      rows.push([
        `${count(at + 1)}: ${mark.name}`,
        when,
        rankName(soFar[at]),
        chance,
        figure(pick),
      ]);
      board.place(mark, chance);
      mark.node.classList.toggle("chosen", mark === chosen);
      mark.node.ariaLabel = `${mark.name}: ${board.unit} ${when}, ${rankName(mark.row)} of all, ${
        ifReached === null ? "never reached" : `taken with chance ${chance} if reached`
      }`;
    });
    const share = (kept) => sum(kept.map(({ pick }) => pick));
    const unmarked = share(chances.filter(({ element }) => !element.node)),
      none = 1 - share(chances);
    if (others.length) rows.push(["The rest", "", "", "", figure(unmarked)]);
    if (none >= 0.0005) rows.push(["None", "", "", "", figure(none)]);
    fillTable(section, rows);
    const slots = new Set(marks.map(({ time }) => board.when(time)));
    byId("shared-slot").textContent =
      (chances.some(({ element, ifReached }) => element.node && ifReached === null)
        ? "A dash: it has surely stopped before. "
        : "") +
      (game.collisionsLose && slots.size < marks.length
        ? "Two arrivals share a slot, so this game is lost unless both are red."
        : "");
    inSlices(section, drawCurve());
  }

  inOrder(all.slice(0, movable)).forEach((mark, index) => {
    board.addMovable(
      marks,
      Object.assign(mark, { name: "ABCDEFGHIJ"[index] }),
      "",
      movable,
      update,
    );
  });
  const drawOthers = () => board.drawOthers(others.map(({ time }) => time));
  byId("shuffle").onclick = () => {
    for (const each of all) each.time = Math.random();
    drawOthers();
    update(chosen);
  };
  section.querySelector(".unit").textContent = game.slots ? "Slot" : "Time";
  drawOthers();
  update(all[0]);
}
