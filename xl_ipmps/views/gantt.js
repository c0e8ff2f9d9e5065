// Draws the data that page.py writes. Times are clock minutes. Only what is in view is drawn, on a
// canvas, so that tens of thousands of operations still move freely. Names are only ever text.
"use strict";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const [chart, canvas, tip] = ["chart", "gantt", "tip"].map(byId);
const pen = canvas.getContext("2d");
const ROW = 28, SCALE = 26, DAY = 1440, FONT = "12px system-ui, sans-serif";
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
// The plant's dates have no time zone. Taken as UTC, they read the same wherever the page is opened.
const zero = plan.zero && Date.parse(plan.zero + "Z") / 60000;

const view = { from: 0, to: 1, rows: plan.rows, job: null, names: 0, width: 0, height: 0 };

const xOf = (time) => view.names + (time - view.from) / minutesPerPixel();
const timeAt = (x) => view.from + (x - view.names) * minutesPerPixel();
const minutesPerPixel = () => (view.to - view.from) / (view.width - view.names);

function dateParts(time) {
  const date = new Date(Math.round((zero + time) * 60) * 1000);
  const day = `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  return [day, date.toISOString().slice(11, 16)];
}

function timeText(time) {
  return plan.zero ? dateParts(time).join(" ") : `${time.toLocaleString("en")} min`;
}

// Round times at least 90 pixels apart, as [time, label]. Weeks begin on Monday.
function ticks() {
  const least = 90 * minutesPerPixel(), power = 10 ** Math.floor(Math.log10(least));
  const clock = [1, 5, 15, 30, 60, 120, 240, 360, 720, DAY, 2 * DAY];
  const step = plan.zero
    ? clock.find((minutes) => minutes >= least) ?? 7 * DAY * Math.ceil(least / (7 * DAY))
    : [1, 2, 5, 10].map((lead) => lead * power).find((minutes) => minutes >= least);
  const offset = plan.zero ? zero + 3 * DAY : 0, found = [];
  const first = Math.ceil((view.from + offset) / step) * step - offset;
  for (let n = 0; n < 100 && first + n * step < view.to; n++) {
    const time = first + n * step, [day, hour] = plan.zero ? dateParts(time) : [timeText(time + 0)];
    const inDay = hour && hour !== "00:00";
    found.push([time, inDay ? (n ? hour : `${day} ${hour}`) : day]);
  }
  return found;
}

function box(colour, from, to, top, height, least = 0) {
  const left = Math.max(xOf(from), view.names), right = Math.min(xOf(to), view.width);
  if (right < left) return [left, 0];
  pen.fillStyle = colour;
  pen.fillRect(left, top, Math.max(right - left - least, least), height);
  return [left, right - left];
}

function write(text, colour, x, y, room) {
  while (text && pen.measureText(text).width > room) {
    text = text.length > 3 ? "\u2026" + text.slice(Math.ceil(text.length / 4) + 1) : "";
  }
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

function drawRow(row, top) {
  const names = [];
  for (const [begin, start, end, colour, number] of row.bars) {
    if (end < view.from || begin > view.to) continue;
    const [fill, ink] = plan.colours[colour];
    if (start > begin) box("#8E96A1", begin, start, top + 4, ROW - 8);
    const [left, width] = box(fill, start, end, top + 4, ROW - 8, 1);
    if (width > 24) names.push([plan.operations[number].job, ink, left + 3, top + ROW / 2, width - 6]);
  }
  for (const [from, to] of plan.closed[row.closed]) box("#E1E4E8B0", from, to, top, ROW);
  for (const name of names) write(...name);
  write(row.name, "#1F2933", 8, top + ROW / 2, view.names - 15);
  box("#D5DBE3", view.from, view.to, top + ROW - 1, 0.5);
}

function draw() {
  pen.clearRect(0, 0, view.width, view.height);
  const marks = ticks(), first = Math.floor(chart.scrollTop / ROW);
  for (const [time] of marks) box("#E8ECF1", time, time, SCALE, view.height, 1);
  view.rows.slice(first, first + view.height / ROW + 2).forEach((row, n) => {
    drawRow(row, SCALE + (first + n) * ROW - chart.scrollTop);
  });
  pen.fillStyle = "#1F3A5F";
  pen.fillRect(0, 0, view.width, SCALE);
  for (const [time, label] of marks) write(label, "#FFF", xOf(time) + 2, SCALE / 2, Infinity);
  canvas.setAttribute("aria-label", `Gantt chart, ${timeText(view.from)} to ${timeText(view.to)}`);
}

function resize() {
  const dots = window.devicePixelRatio;
  [view.width, view.height] = [Math.max(chart.clientWidth, 120), chart.clientHeight];
  [canvas.width, canvas.height] = [view.width * dots, view.height * dots];
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  pen.scale(dots, dots);
  Object.assign(pen, { font: FONT, textBaseline: "middle" });
  const widest = plan.rows.reduce((most, row) => Math.max(most, pen.measureText(row.name).width), 0);
  view.names = Math.min(widest + 16, view.width / 3);
  draw();
}

// Show `minutes` from the time `from`, as far as that stays within the plan.
function show(from, minutes) {
  const [first, last] = plan.span;
  minutes = Math.min(minutes, last - first);
  view.from = Math.max(first, Math.min(from, last - minutes));
  view.to = view.from + minutes;
  draw();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  const before = view.to - view.from, after = Math.max(before * factor, 1);
  show(around - ((around - view.from) * after) / before, after);
}

function fit() {
  let [from, to] = [Infinity, -Infinity];
  for (const row of view.rows) {
    for (const [begin, , end] of row.bars) [from, to] = [Math.min(from, begin), Math.max(to, end)];
  }
  [from, to] = from <= to ? [from, to] : plan.span;
  show(from, Math.max(to - from, 1));
}

function filter() {
  const words = byId("find").value.trim().toLowerCase(), resource = byId("resource").value;
  const late = byId("late").checked;
  const wanted = plan.operations.map(({ job, facts }) => {
    const named = view.job === null
      ? [job, facts.Product, facts.For ?? ""].some((name) => name.toLowerCase().includes(words))
      : job === view.job;
    return named && (!late || "Late by" in facts);
  });
  view.rows = plan.rows
    .filter((row) => !resource || row.resource === resource)
    .map((row) => ({ ...row, bars: row.bars.filter((bar) => wanted[bar[4]]) }))
    .filter((row) => row.bars.length || !(words || late));
  const shown = new Set(view.rows.flatMap((row) => row.bars.map((bar) => bar[4])));
  const [some, all] = [shown.size, wanted.length].map((count) => count.toLocaleString("en"));
  byId("count").textContent = `${some} of ${all} operations`;
  byId("rows").style.height = `${SCALE + view.rows.length * ROW}px`;
  tip.hidden = true;
  draw();
}

// The operation under the pointer, or else the nearest within three pixels.
function operationAt({ offsetX: x, offsetY: y }) {
  const row = view.rows[Math.floor((y - SCALE + chart.scrollTop) / ROW)];
  if (!row || y < SCALE || x < view.names) return null;
  let [nearest, least] = [null, 3];
  for (const [begin, , end, , number] of row.bars) {
    const distance = Math.max(xOf(begin) - x, x - xOf(end), 0);
    if (distance <= least) [nearest, least] = [plan.operations[number], distance];
  }
  return nearest;
}

function describe(event) {
  const operation = operationAt(event);
  tip.hidden = !operation;
  tip.replaceChildren();
  for (const [label, value] of Object.entries(operation?.facts ?? {})) {
    const line = tip.insertRow();
    line.appendChild(document.createElement("th")).textContent = label;
    line.insertCell().textContent = typeof value === "number" ? timeText(value) : value;
  }
  const beside = (at, size, room) => `${Math.max(0, at + size + 14 < room ? at + 14 : at - size - 14)}px`;
  tip.style.left = beside(event.clientX, tip.offsetWidth, innerWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

// A click follows one order, and a second lets it go. A finger has no hover, so a tap describes.
function choose(event) {
  if (event.pointerType === "touch") return describe(event);
  const job = operationAt(event)?.job;
  if (job === undefined) return;
  view.job = view.job === null ? job : null;
  byId("find").value = view.job ?? "";
  filter();
}

let drag = null;
canvas.onpointerdown = (event) => {
  drag = { x: event.clientX, y: event.clientY, from: view.from, top: chart.scrollTop, moved: false };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  if (!drag) return describe(event);
  const [across, down] = [event.clientX - drag.x, event.clientY - drag.y];
  drag.moved ||= Math.hypot(across, down) > 4;
  tip.hidden = true;
  chart.scrollTop = drag.top - down;
  show(drag.from - across * minutesPerPixel(), view.to - view.from);
};
canvas.onpointerup = (event) => {
  if (drag && !drag.moved) choose(event);
  drag = null;
};
canvas.onpointercancel = () => (drag = null);
canvas.onmouseleave = () => (tip.hidden = true);
canvas.addEventListener("wheel", (event) => {
  if (event.offsetX < view.names) return; // over the names, the wheel scrolls the rows
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  show(view.from + event.deltaX * minutesPerPixel(), view.to - view.from);
  zoom(Math.exp(pixels / 400), timeAt(event.offsetX));
  describe(event);
}, { passive: false });
canvas.onkeydown = ({ key }) => {
  const minutes = view.to - view.from, way = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (way) show(view.from + (way * minutes) / 5, minutes);
  if (key === "+" || key === "-") zoom(key === "+" ? 0.5 : 2);
};
chart.onscroll = draw;
byId("in").onclick = () => zoom(0.5);
byId("out").onclick = () => zoom(2);
byId("fit").onclick = fit;
byId("find").oninput = () => {
  view.job = null;
  filter();
};
byId("resource").onchange = byId("late").onchange = filter;
for (const name of new Set(plan.rows.map((row) => row.resource))) {
  byId("resource").add(new Option(name, name));
}
byId("late").parentNode.hidden = !plan.operations.some(({ facts }) => "Due" in facts);
[view.from, view.to] = plan.span;
resize();
filter();
new ResizeObserver(resize).observe(chart);
