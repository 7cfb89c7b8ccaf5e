// Marks half hours on a week's calendar, by pointer or keyboard, and sends them with its form.

const grid = document.querySelector(".calendar");
const form = grid.closest("form");
const brush = form.querySelector("#brush");
const rows = [...grid.tBodies[0].rows].map((row) => [...row.querySelectorAll("td")]);
const cells = rows.flat().filter((cell) => cell.dataset.start);
const inTime = cells.toSorted((a, b) => a.dataset.start.localeCompare(b.dataset.start));
const MEGAWATTS = /^(\d{1,6}(\.\d{0,6})?|\.\d{1,6})$/;

const marks = () => new Map(inTime.filter((c) => c.dataset.mw).map((c) => [c, c.dataset.mw]));
const placeOf = (cell) => [cell.parentNode.sectionRowIndex, cell.cellIndex - 1];
const canChange = (cell) => cell.ariaReadOnly === "false";
const written = () =>
  JSON.stringify(Object.fromEntries([...marks()].map(([cell, mw]) => [cell.dataset.start, mw])));
const figure = (mw) =>
  Number(mw).toLocaleString("en-GB", { minimumFractionDigits: 2, maximumFractionDigits: 6 });

const saved = grid.dataset.unsaved ? null : written();
let focused = cells[0];
let stroke = null;
let leaving = false;

function draw() {
  const changed = written() !== saved;
  const markLook = changed ? "marked" : grid.dataset.markLook;
  for (let column = 0; column < 7; column++) {
    let above = "";
    for (const cell of rows.map((row) => row[column]).filter((each) => each.dataset.start)) {
      const { mw, look, lookMw, note, away, when } = cell.dataset;
      const power = mw || lookMw;
      const state = power ? `${mw ? markLook : look} ${Number(power)}` : "";
      cell.className = `${mw ? markLook : look} ${away ? "away" : ""}`;
      cell.classList.toggle("joined", state !== "" && state === above);
      cell.replaceChildren();
      if (state && state !== above) {
        const measure = Object.assign(document.createElement("span"), { className: "measure" });
        measure.append(" MW");
        cell.append(figure(power), measure);
      }
      const said = [when, mw && `${figure(mw)} MW marked`, lookMw && `${figure(lookMw)} MW ${note}`];
      cell.title = cell.ariaLabel = [...said, away && "unavailable"].filter(Boolean).join(", ");
      cell.ariaSelected = String(Boolean(mw));
      above = state;
    }
  }
  const hours = marks().size / 2;
  const tally = `${hours} ${hours === 1 ? "hour" : "hours"} marked${changed ? ", not yet sent" : ""}`;
  form.querySelector("#tally")?.replaceChildren(tally);
  form.elements.periods.value = written();
}

// The MW to mark with, or null after saying what is wrong with it.
function brushPower() {
  const text = brush.value.trim();
  const most = Number(brush.dataset.most ?? Infinity);
  let error = "";
  if (!MEGAWATTS.test(text) || Number(text) === 0) error = "Write the MW first, such as 1.5.";
  else if (Number(text) > most) error = `The contract is for ${figure(most)} MW.`;
  brush.ariaInvalid = error ? "true" : null;
  form.querySelector("#brush-slip").textContent = error;
  if (error) brush.focus();
  return error ? null : String(Number(text));
}

function set(cell, mw) {
  if (!canChange(cell)) return;
  if (mw) cell.dataset.mw = mw;
  else delete cell.dataset.mw;
}

// A stroke that starts on a mark of the brush's own power rubs out. Any other marks.
function begin(cell, { rubs = true } = {}) {
  const mw = brush ? brushPower() : null;
  const same = rubs && Number(cell.dataset.mw) === Number(mw);
  stroke = mw && { from: cell, before: marks(), mw: same ? null : mw };
}

function reach(cell) {
  if (!stroke) return;
  const [[row, column], [toRow, toColumn]] = [placeOf(stroke.from), placeOf(cell)];
  const between = (n, a, b) => Math.min(a, b) <= n && n <= Math.max(a, b);
  for (const each of cells) {
    const [r, c] = placeOf(each);
    const inside = between(r, row, toRow) && between(c, column, toColumn);
    set(each, inside ? stroke.mw : stroke.before.get(each));
  }
  draw();
}

function toggle(cell) {
  begin(cell);
  reach(cell);
  stroke = null;
}

function moveTo(cell) {
  focused.tabIndex = -1;
  focused = cell;
  cell.tabIndex = 0;
  cell.focus();
}

function neighbour(cell, down, across) {
  let [row, column] = placeOf(cell);
  do [row, column] = [row + down, column + across];
  while (rows[row]?.[column] && !rows[row][column].dataset.start);
  return rows[row]?.[column] ?? cell;
}

const cellOf = (event) => event.target.closest("td[data-start]");

// A finger that drags is scrolling, so it marks only by a tap.
grid.addEventListener("pointerdown", (event) => {
  const cell = cellOf(event);
  if (!cell || event.button !== 0 || event.pointerType === "touch") return;
  event.preventDefault();
  moveTo(cell);
  begin(cell);
  reach(cell);
});
grid.addEventListener("pointerover", (event) => {
  if (event.buttons && event.pointerType !== "touch" && cellOf(event)) reach(cellOf(event));
});
document.addEventListener("pointerup", (event) => {
  if (event.pointerType === "touch" && cellOf(event)) toggle(cellOf(event));
  stroke = null;
});

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
grid.addEventListener("keydown", (event) => {
  const cell = cellOf(event);
  if (!cell || event.altKey || event.ctrlKey || event.metaKey) return;
  const [, column] = placeOf(cell);
  const ends = { Home: rows[0][column], End: rows.at(-1)[column] };
  const next = STEPS[event.key] ? neighbour(cell, ...STEPS[event.key]) : ends[event.key];
  if (next) {
    if (!event.shiftKey) stroke = null;
    else if (!stroke) begin(cell, { rubs: false });
    if (stroke || !event.shiftKey || !brush) moveTo(next);
    reach(next);
  } else if (event.key === " " || event.key === "Enter") {
    toggle(cell);
  } else if (event.key === "Delete" || event.key === "Backspace") {
    stroke = stroke ? { ...stroke, mw: null } : { from: cell, before: marks(), mw: null };
    reach(cell);
    stroke = null;
  } else {
    return;
  }
  event.preventDefault();
});
grid.addEventListener("focusout", (event) => {
  if (!grid.contains(event.relatedTarget)) stroke = null;
});

// The same hours on several days at once.
function fill(mw) {
  const [from, to] = ["#fill-from", "#fill-to"].map((id) => form.querySelector(id));
  const error = Number(from.value) < Number(to.value) ? "" : "A day runs from 05:00 to 05:00, so choose a later end.";
  form.querySelector("#fill-slip").textContent = error;
  for (const day of form.querySelectorAll(".days input:checked")) {
    for (const row of rows.slice(Number(from.value), Number(to.value))) set(row[day.value], mw);
  }
  draw();
}
form.querySelector("#fill")?.addEventListener("click", () => {
  const mw = brushPower();
  if (mw) fill(mw);
});
form.querySelector("#unfill")?.addEventListener("click", () => fill(null));
form.querySelector("#wipe")?.addEventListener("click", () => {
  for (const cell of cells) set(cell, null);
  draw();
});

// Enter in the MW field leads to the calendar. It must not send a week that is half marked.
brush?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  if (brushPower()) moveTo(focused);
});

form.addEventListener("submit", () => (leaving = true));
window.addEventListener("beforeunload", (event) => {
  if (!leaving && written() !== saved) event.preventDefault();
});

focused.tabIndex = 0;
draw();
