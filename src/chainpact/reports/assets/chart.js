// Draws the Gantt chart for `view`. Only what is in sight becomes elements, so a large plan stays quick.

const LABELS = 200;
const MARGIN = 14;
const LANE = 17;
const TRANSPORT = "#7f8c9a";
const [axis, chart, scroller] = ["axis", "chart", "scroller"].map((id) => document.getElementById(id));

const jobs = data.jobs.map(([name, orders, onward, isLot]) => ({ name, orders, onward, isLot }));
const bars = data.bars.map(([row, lane, start, end, aboard, note, setUpFrom, changeover], id) => (
  { id, row, lane, start, end, note, setUpFrom, changeover, jobs: aboard, orders: aboard.flatMap((job) => jobs[job].orders) }));
const finalBars = data.final.map((id) => bars[id]);
const view = { from: 0, to: 1, width: 1, order: null, round: null, narrow: false };

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

// Keeps the end, which is often a number that tells like names apart.
function cut(text, length) {
  const letters = [...text];
  if (letters.length <= length) return text;
  return `${letters.slice(0, length - 3).join("")}…${letters.slice(-2).join("")}`;
}

function xOf(time) {
  return LABELS + (view.width * (time - view.from)) / (view.to - view.from);
}

function isPast(bar) {
  return view.round !== null && bar.start < view.round.at - 1e-5;
}

function isLit(bar) {
  return bar.orders.includes(view.order);
}

// In a round: what had begun by then, and what that round planned.
function shownBars() {
  return view.round ? [...finalBars.filter(isPast), ...view.round.bars.map((id) => bars[id])] : finalBars;
}

// The top and height of each row that is shown, by the row's number.
function layOut(shown) {
  const wanted = view.narrow && view.order !== null && new Set(shown.filter(isLit).map((bar) => bar.row));
  const places = new Map();
  const lanes = data.rows.map(() => 1);
  for (const bar of shown) lanes[bar.row] = Math.max(lanes[bar.row], bar.lane + 1);
  let [top, site, band, second] = [0, null, false, false];
  data.rows.forEach((row, number) => {
    if (wanted && !wanted.has(number)) return;
    const first = row.site !== site;
    const lane = lanes[number] > 2 ? Math.min(Math.max(Math.floor(72 / lanes[number]), 2), 12) : LANE;
    const height = Math.max(lanes[number] * lane, LANE) + 5;
    [site, band] = [row.site, band !== first];
    places.set(number, { row, top, first, second: second && !first, band, lane, height });
    [top, second] = [top + height, first];
  });
  return { places, height: top };
}

function drawRow(layer, place) {
  const y = place.top + 11;
  if (place.band) shape(layer, "rect", { class: "band", y: place.top, width: "100%", height: place.height });
  if (place.first) shape(layer, "text", { class: "site", x: 4, y }, cut(place.row.site, 13));
  if (place.second && place.row.entity !== place.row.site) {
    shape(layer, "text", { class: "entity", x: 4, y }, cut(place.row.entity, 15));
  }
  shape(layer, "text", { class: `${place.row.kind}-name`, x: 98, y }, cut(place.row.name, 17));
}

function barBox(bar, place) {
  const x = Math.max(xOf(bar.start), LABELS - 2);
  const width = Math.max(Math.min(xOf(bar.end), LABELS + view.width + MARGIN) - x, 1.5);
  return { x, y: place.top + 3 + bar.lane * place.lane, width, height: place.lane - 1 };
}

// Labels have a layer of their own, above the shading of closed hours.
function drawBar(layer, labels, bar, place) {
  const box = barBox(bar, place);
  const carried = place.row.kind === "transport";
  const state = view.order === null ? "" : isLit(bar) ? "lit" : "dim";
  const order = state === "lit" ? view.order : bar.orders[0];
  const ofOneOrder = state === "lit" || (!carried && bar.orders.length === 1);
  const fill = ofOneOrder ? data.palette[order % data.palette.length] : carried ? TRANSPORT : data.shared;
  const classes = `bar ${state} ${isPast(bar) ? "past" : ""} ${box.width < 4 ? "thin" : ""}`;
  shape(layer, "rect", { ...box, fill, class: classes, rx: carried ? 5 : 2, "data-bar": bar.id });
  if (bar.changeover && bar.setUpFrom < bar.start) {
    const setup = barBox({ start: bar.setUpFrom, end: bar.start, lane: bar.lane }, place);
    shape(layer, "rect", { ...setup, x: Math.min(setup.x, box.x - 1.5), class: `setup ${state}`, "data-bar": bar.id });
  }
  const { name, isLot } = jobs[bar.jobs[0]];
  const whole = carried ? bar.note : isLot ? name : data.orders[order]?.name ?? "";
  const label = whole.replace(/.* (?=(lot|call-off) \d+$)/, "");
  const room = Math.floor((box.width - 2) / 6.2);
  if (room >= Math.min(label.length, 6) && box.height > 9) {
    const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    shape(labels, "text", { ...middle, class: `label ${state}` }, cut(label, room));
  }
}

// Joins each step of the chosen order to the next: stage to stage, onto the transport, into the assembly.
function drawPath(layer, shown, places) {
  const steps = new Map();
  for (const bar of shown.filter(isLit).sort((a, b) => a.start - b.start || a.end - b.end)) {
    for (const job of bar.jobs.map((each) => jobs[each]).filter(({ orders }) => orders.includes(view.order))) {
      steps.set(job.name, { job, own: [...(steps.get(job.name)?.own ?? []), bar] });
    }
  }
  const yOf = (bar) => barBox(bar, places.get(bar.row)).y + places.get(bar.row).lane / 2;
  const join = (bar, next) => (
    shape(layer, "path", { class: "path", d: `M${xOf(bar.end)} ${yOf(bar)} V${yOf(next)} H${xOf(next.start)}` }));
  for (const { job, own } of steps.values()) {
    own.slice(1).forEach((next, n) => join(own[n], next));
    for (const name of job.onward.filter((each) => steps.has(each))) {
      const later = steps.get(name).own;
      join(own.at(-1), later.find((bar) => bar.start >= own.at(-1).end - 1e-4) ?? later[0]);
    }
  }
}

// One path for each row. Closed times that are too short to see are left out.
function drawClosed(layer, place) {
  const boxes = data.closed[place.row.closed]
    .filter(([start, end]) => end > view.from && start < view.to && xOf(end) - xOf(start) >= 1)
    .map(([start, end]) => barBox({ start, end, lane: 0 }, place))
    .map(({ x, width }) => `M${x} ${place.top}h${width}v${place.height}h${-width}z`);
  if (boxes.length) shape(layer, "path", { class: "closed", d: boxes.join("") });
}

function drawStops(layer, places) {
  for (const [row, start, end, cause] of data.stops) {
    const place = places.get(row);
    const known = cause === "downtime" || !view.round || start <= view.round.at;
    if (!place || !known || end < view.from || start > view.to) continue;
    const { x, width } = barBox({ start, end, lane: 0 }, place);
    const stop = shape(layer, "rect", { class: `stop ${cause}`, x, width, y: place.top, height: place.height });
    shape(stop, "title", {}, `${cause}, ${showTime(start)} to ${showTime(end)}`);
  }
}

function drawMoment(layer, kind, time) {
  shape(layer, "line", { class: kind, x1: xOf(time), x2: xOf(time), y2: "100%" });
}

function drawMoments(layer) {
  const events = data.events.filter(({ at }) => view.from <= at && at <= Math.min(view.to, view.round?.at ?? view.to));
  if (events.length <= 40) events.forEach(({ at }) => drawMoment(layer, "event", at));
  if (view.round) drawMoment(layer, "now", view.round.at);
  const due = data.orders[view.order]?.due;
  if (due !== undefined) drawMoment(layer, "due", due);
}

function drawAxis(layer) {
  axis.replaceChildren();
  shape(axis, "text", { x: 40, y: 16 }, dateFormat ? "" : `time in ${clock.unit}s`);
  for (const { time, label } of ticks(view.from, view.to, Math.ceil(view.width / 85))) {
    if (xOf(time) + 3.4 * label.length < axis.clientWidth) shape(axis, "text", { x: xOf(time), y: 16 }, label);
    drawMoment(layer, "grid", time);
  }
}

// Of bars in order of time, leaves out those that would add no pixel to their lane.
function distinct(some) {
  const edges = new Map();
  return some.filter((bar) => {
    const [lane, left, right] = [`${bar.row} ${bar.lane}`, xOf(bar.start), xOf(bar.end)];
    if (right - left < 1.5 && right <= edges.get(lane)) return false;
    edges.set(lane, Math.max(right, left + 1.5));
    return true;
  });
}

function draw() {
  view.width = Math.max(scroller.clientWidth - LABELS - MARGIN, 50);
  const shown = shownBars();
  const { places, height } = layOut(shown);
  chart.setAttribute("height", height);
  const [top, bottom] = [scroller.scrollTop - 200, scroller.scrollTop + scroller.clientHeight + 200];
  const inSight = (place) => place && place.top + place.height >= top && place.top <= bottom;
  const frame = document.createDocumentFragment();
  [...places.values()].filter(inSight).forEach((place) => drawRow(frame, place));
  shape(shape(frame, "clipPath", { id: "plot" }), "rect", { x: LABELS - 1, width: "100%", height });
  const layer = shape(frame, "g", { "clip-path": "url(#plot)" });
  drawAxis(layer);
  const labels = shape(frame, "g", { "clip-path": "url(#plot)" });
  const visible = shown.filter((bar) => (
    bar.end >= view.from && (bar.setUpFrom ?? bar.start) <= view.to && inSight(places.get(bar.row))));
  distinct(visible.filter((bar) => !isLit(bar))).forEach((bar) => drawBar(layer, labels, bar, places.get(bar.row)));
  drawPath(layer, shown, places);
  visible.filter(isLit).forEach((bar) => drawBar(layer, labels, bar, places.get(bar.row)));
  [...places.values()].filter(inSight).forEach((place) => drawClosed(layer, place));
  drawStops(layer, places);
  drawMoments(layer);
  chart.replaceChildren(frame);
}
