// What the three parts share: a board with time across and rank down, tables, and slow work.

const MOST_ROWS = 10;
const MOST_TICKS = 400;
const byId = (id) => document.getElementById(id);
const figure = (chance, places = 3) => clamp(chance, 0, 1).toFixed(places);
const count = (number) => number.toLocaleString("en");
const counted = (number, noun) =>
  `${number ? count(number) : "no"} ${noun}${number === 1 ? "" : "s"}`;
const sentences = (...parts) => parts.filter(Boolean).join(" ");
const rowsOf = (game) => Math.min(game.n, MOST_ROWS);

/** How many reds the game's adversary may use, in words. */
function allowedReds({ reds }) {
  const most = counted(reds.at(-1), "red");
  if (reds.length === reds.at(-1) + 1) return reds.length > 1 ? `at most ${most}` : most;
  return reds.length > 1 ? `${reds.slice(0, -1).join(", ")} or ${most}` : `exactly ${most}`;
}

function add(parent, tag, className = "", text = "") {
  return parent.appendChild(
    Object.assign(document.createElement(tag), { className, textContent: text }),
  );
}

function rankName(rank) {
  const end =
    Math.floor(rank / 10) % 10 === 1 ? "th" : (["th", "st", "nd", "rd"][rank % 10] ?? "th");
  return rank === 1 ? "best" : count(rank) + end;
}

function intervalText([low, high], places = 3) {
  // An end that is a printed bound already must not move by its rounding as a float.
  const unit = 10 ** places,
    ends = [Math.floor(low * unit + 1e-9), Math.ceil(high * unit - 1e-9)];
  return `[${ends.map((end) => figure(end / unit, places)).join(", ")}]`;
}

function fillTable(section, rows) {
  const body = section.querySelector("tbody");
  body.replaceChildren();
  for (const cells of rows) {
    const row = add(body, "tr");
    for (const cell of cells) add(row, "td", "", cell);
  }
}

const running = new Map();

/** Run a generator a little at a time, so that dragging stays smooth. It ends the owner's last one. */
function inSlices(owner, work) {
  clearTimeout(running.get(owner));
  owner.ariaBusy = "true";
  for (const end = performance.now() + 12; !work.next().done; ) {
    if (performance.now() > end) return running.set(owner, setTimeout(inSlices, 0, owner, work));
  }
  owner.ariaBusy = "false";
}

/** A mark has a `time` and a `row`, from 1. On a long stream the last row stands for all the rest. */
class Board {
  constructor(section, game) {
    this.legend = section.querySelector(".legend");
    this.slots = game.slots;
    this.unit = game.slots ? "slot" : "time";
    this.rows = rowsOf(game);
    this.hasRest = game.n > MOST_ROWS;
    section.querySelector(".board").replaceChildren();
    this.field = add(section.querySelector(".board"), "div", "field");
    this.field.style.setProperty("--rows", this.rows);
    this.field.innerHTML = `<svg viewBox="0 0 1 ${this.rows}" preserveAspectRatio="none"
      aria-hidden="true"><path class="others"/></svg>`;
    this.lines = range(this.rows).map((index) => {
      const line = add(this.field, "div", "row");
      line.style.top = this.top(index + 1);
      line.ariaHidden = "true";
      add(line, "span", "", this.isRest(index + 1) ? "the rest" : rankName(index + 1));
      add(line, "i");
      return line;
    });
    const ticks = game.slots > 9999 ? [0] : [0, 0.25, 0.5, 0.75, 1];
    for (const time of new Set(ticks.map((time) => this.snapped(time)))) {
      add(this.field, "span", "tick", game.slots ? this.when(time) : time).style.left =
        `${100 * time}%`;
    }
    add(this.field, "span", "tick name", `${this.unit} →`);
  }

  isRest = (row) => this.hasRest && row >= this.rows;
  top = (row) => `${(100 * (row - 0.4)) / this.rows}%`;
  /** The latest time at which a green can come. */
  lastGreen = () => (this.slots ? (this.slots - 1) / this.slots : 1);
  snapped = (time) => (this.slots ? slotOf(time, this.slots) / this.slots : time);

  when(time) {
    if (this.slots) return count(slotOf(time, this.slots));
    const text = time.toFixed(3);
    return time < text && text - time < 1e-15 ? `just before ${text}` : text;
  }

  /** Say under the board what its last row and its last slot are. */
  explain(rest) {
    this.legend.textContent = sentences(
      this.hasRest && `“The rest” are ${rest}.`,
      this.slots &&
        `Greens come in the slots 0 to ${count(this.slots - 1)}. The last slot, ` +
          `${count(this.slots)}, is the very end of time, where only a red can come.`,
    );
  }

  place(mark, note = "") {
    mark.node.style.setProperty("--time", `${100 * mark.time}%`);
    mark.node.style.top = this.top(mark.row);
    mark.node.dataset.note = note;
  }

  /** Small strokes in the last row, for the elements that have no marks. */
  drawOthers(times) {
    const step = Math.ceil(times.length / MOST_TICKS),
      shown = times.filter((_, at) => at % step === 0);
    const strokes = shown.map((time) => `M${time} ${this.rows - 0.55}v0.3`);
    this.field.querySelector(".others").setAttribute("d", strokes.join(""));
  }

  /** Add a mark that moves by pointer and keys among the first `rows`, and pushes others aside. */
  addMovable(marks, mark, className, rows, onMove) {
    const node = (mark.node = add(this.field, "button", `mark ${className}`, mark.name));
    const moveTo = (time, row) => {
      mark.time = clamp(time, 0, 1);
      for (row = clamp(row, 1, rows); mark.row !== row; ) {
        const next = mark.row + Math.sign(row - mark.row);
        const other = marks.find((each) => each.row === next);
        if (other) other.row = mark.row;
        mark.row = next;
      }
      onMove(mark);
    };
    node.onfocus = () => onMove(mark);
    node.onpointerdown = (event) => {
      node.setPointerCapture(event.pointerId);
      node.focus({ preventScroll: true });
    };
    node.onpointermove = (event) => {
      if (!node.hasPointerCapture(event.pointerId)) return;
      const box = this.field.getBoundingClientRect();
      const row = Math.round((this.rows * (event.clientY - box.top)) / box.height + 0.4);
      moveTo(Math.round((1000 * (event.clientX - box.left)) / box.width) / 1000, row);
    };
    node.onkeydown = (event) => {
      const steps = this.slots && this.slots <= 1000 ? this.slots : event.shiftKey ? 1000 : 100;
      const now = slotOf(mark.time, steps),
        { time, row } = mark;
      const place = {
        ArrowLeft: [(now - (steps === this.slots || now / steps === time)) / steps, row],
        ArrowRight: [(now + 1) / steps, row],
        ArrowUp: [time, row - 1],
        ArrowDown: [time, row + 1],
        Home: [0, row],
        End: [1, row],
      }[event.key];
      if (!place || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      moveTo(...place);
    };
    marks.push(mark);
  }
}

/** Marks in order of arrival. Of two at one time, the one that was added first comes first. */
const inOrder = (marks) => marks.toSorted((a, b) => a.time - b.time);
