// Read the data that page.py has put in the page, and start the three parts on the reader's case.

async function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if (value.packed === undefined) {
    for (const key of Object.keys(value)) {
      if (typeof value[key] === "object") value[key] = await unpacked(value[key]);
    }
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

function startPage(game, algorithm) {
  const first = firstCase(game),
    length = byId("length");
  let now;
  const save = () => writeAddress(first, now);

  function startParts() {
    length.value = game.n = now.n[0][0];
    refuseLength("");
    for (const part of [startWatching, startPlaying, startAttacking])
      part(game, algorithm, now, save);
  }

  function refuseLength(why) {
    byId("length-refused").textContent = why;
    length.ariaInvalid = Boolean(why);
  }

  function openAddress() {
    const [read, refused] = readAddress(game);
    first.round = [[newSeed(), 0, 0]];
    now = { ...first, ...read };
    byId("trouble").textContent =
      `The address has ${refused.map((key) => `“${key}”`).join(" and ")} in a form that does not ` +
      "fit this page, so that part starts afresh.";
    byId("trouble").hidden = !refused.length;
    startParts();
  }

  if (game.lengths) {
    const [min, max] = game.lengths;
    Object.assign(length, { min, max }).onchange = () => {
      if (!length.checkValidity()) {
        const allowed = `a whole number from ${count(min)} to ${count(max)}`;
        return refuseLength(`The length must be ${allowed}, so it stays ${count(game.n)}.`);
      }
      if (length.valueAsNumber === game.n) return refuseLength("");
      Object.assign(now, { n: [[length.valueAsNumber]], round: [[newSeed(), 0, 0]] });
      startParts();
    };
    byId("length-line").hidden = false;
  }
  // Browsers limit how often an address may change, so a drag is saved only when it ends.
  for (const type of ["click", "pointerup", "keyup", "change"]) addEventListener(type, save);
  addEventListener("hashchange", openAddress);
  byId("kept").hidden = !HAS_ADDRESS;
  openAddress();
  document.querySelector("main").hidden = false;
}

const ready = unpacked(JSON.parse(byId("data").textContent)).then(({ game, algorithm }) => {
  startPage(game, algorithm);
  return { game, algorithm };
});
