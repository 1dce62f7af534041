// Read the data that page.py has put in the page, and start the three parts.

async function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if (value.packed === undefined) {
    for (const key of Object.keys(value)) value[key] = await unpacked(value[key]);
    return value;
  }
  const text = atob(value.packed),
    bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new (value.bytes === 4 ? Float32Array : Float64Array)(
    await new Response(stream).arrayBuffer(),
  );
}

const ready = unpacked(JSON.parse(byId("data").textContent)).then(({ game, algorithm }) => {
  const start = () =>
    [startWatching, startPlaying, startAttacking].forEach((part) => part(game, algorithm));
  byId("claim").textContent =
    "Whatever this game's adversary does, the chance of a win is at least " +
    `${game.lower} (${standing(game, "lower")}).`;
  byId("unchecked").hidden = game.checked.lower && game.checked.upper;
  if (game.slots) {
    byId("grid").textContent =
      `Here time is cut into ${count(game.slots)} slots, and it sees only the slot.` +
      (game.collisionsLose ? " If a green shares its slot, the game is lost." : "");
  }
  if (game.lengths) {
    const [min, max] = game.lengths;
    const length = Object.assign(byId("length"), { min, max, value: game.n });
    length.onchange = () => {
      length.value = game.n = clamp(Math.round(length.valueAsNumber) || game.n, min, max);
      start();
    };
    byId("length-line").hidden = false;
  }
  start();
  byId("trouble").hidden = true;
  document.querySelector("main").hidden = false;
  return { game, algorithm };
});
