// Choosing an order, stepping through the rounds, zooming and panning.

const control = (id) => document.getElementById(id);
let frameAsked = false;

function redraw() {
  if (frameAsked) return;
  frameAsked = true;
  requestAnimationFrame(() => { frameAsked = false; draw(); });
}

function fit(some) {
  const from = some.reduce((least, bar) => Math.min(least, bar.setUpFrom ?? bar.start), Infinity);
  const to = some.reduce((most, bar) => Math.max(most, bar.end), -Infinity);
  const margin = (to - from) * 0.015 || 1;
  Object.assign(view, some.length ? { from: from - margin, to: to + margin } : { from: 0, to: 1 });
  draw();
}

function zoom(factor, share = 0.5) {
  const span = view.to - view.from;
  const wanted = Math.min(Math.max(span * factor, 1e-2), 1e13);
  view.from += (span - wanted) * share;
  view.to = view.from + wanted;
  redraw();
}

function describe(order) {
  if (order.why) return order.why;
  if (!order.status) return "";
  const arrival = order.arrives === null ? "" : `, arrives at ${showTime(order.arrives)}`;
  return `${order.name}: ${order.status}. Due at ${showTime(order.due)}${arrival}.`;
}

function choose(order) {
  view.order = order;
  control("order").value = order ?? "";
  const words = order === null ? "" : describe(data.orders[order]);
  control("detail").textContent = words && view.round ? `In the end, ${words}` : words;
  draw();
}

// Chooses an order by name, when its bars may be out of sight or too small to see.
function follow(order) {
  choose(order);
  const path = shownBars().filter(isLit);
  if (!path.length) return;
  const tops = path.map((bar) => bar.row).sort((a, b) => a - b);
  scroller.scrollTop = layOut(shownBars()).places.get(tops[0]).top - 40;
  const hidden = path.some((bar) => bar.end < view.from || bar.start > view.to);
  if (hidden || path.every((bar) => xOf(bar.end) - xOf(bar.start) < 6)) fit(path);
  else draw();
}

function setUpOrders() {
  const numbers = new Map(data.orders.map(({ name }, number) => [name, number]));
  data.orders.forEach(({ name, status }, number) => {
    control("order").add(new Option(status && status !== "on time" ? `${name} (${status})` : name, number));
  });
  control("order").onchange = ({ target }) => follow(target.value === "" ? null : Number(target.value));
  control("narrow").onchange = ({ target }) => { view.narrow = target.checked; draw(); };
  for (const table of document.querySelectorAll("table")) {
    if (table.tHead.rows[0].cells[0].textContent !== "Order") continue;
    for (const { cells: [cell] } of table.tBodies[0].rows) linkOrder(cell, numbers.get(cell.textContent));
  }
}

function linkOrder(cell, order) {
  if (order === undefined) return;
  const button = Object.assign(document.createElement("button"), { className: "link", textContent: cell.textContent });
  button.onclick = () => { follow(order); chart.closest("section").scrollIntoView({ block: "nearest" }); };
  cell.replaceChildren(button);
}

// The slider has one stop for each round, and a last one for what really happened.
function showRound(stop) {
  control("round").value = stop;
  view.round = data.rounds[stop] ?? null;
  const since = data.rounds[stop - 1]?.at ?? -Infinity;
  const news = data.events.filter(({ at }) => view.round && since < at && at <= view.round.at);
  const head = view.round ? `${showTime(view.round.at)} · ${view.round.text}` : "What really happened. Slide left for the plan of each round.";
  control("caption").textContent = [head, ...news.map(({ at, text }) => `${showTime(at)} · ${text}`)].join("\n");
  choose(view.order);
}

function markEvent({ at, text }) {
  const found = data.rounds.findIndex((round) => round.at >= at);
  const stop = found < 0 ? data.rounds.length : found;
  const [before, after] = [data.rounds[stop - 1]?.at, data.rounds[stop]?.at];
  const early = before === undefined ? 0 : after === undefined ? 0.5 : (after - at) / (after - before);
  const mark = Object.assign(document.createElement("button"), { textContent: "▼", title: `${showTime(at)} · ${text}` });
  mark.style.left = `${(100 * (stop - early)) / data.rounds.length}%`;
  mark.onclick = () => showRound(stop);
  control("marks").append(mark);
}

function setUpRounds() {
  if (!data.rounds.length) return;
  control("rounds").hidden = false;
  control("round").max = data.rounds.length;
  control("round").oninput = ({ target }) => showRound(Number(target.value));
  data.events.forEach(markEvent);
  showRound(data.rounds.length);
}

function showTip(event) {
  const bar = bars[event.target.dataset.bar];
  const tip = control("tip");
  tip.hidden = !bar;
  if (!bar) return;
  const { site, name } = data.rows[bar.row];
  const names = bar.jobs.slice(0, 12).map((job) => jobs[job].name);
  const more = bar.jobs.length > names.length ? ` and ${bar.jobs.length - names.length} more` : "";
  const served = bar.orders.slice(0, 12).map((order) => data.orders[order].name).join(", ");
  const shared = jobs[bar.jobs[0]].isLot && served ? `, for ${served}${bar.orders.length > 12 ? ", …" : ""}` : "";
  const setup = bar.changeover ? `\nChangeover ${bar.changeover}, from ${showTime(bar.setUpFrom)}` : "";
  tip.textContent = `${names.join(", ")}${more}${shared}\n${site}, ${name}, ${bar.note}\n${showTime(bar.start)} to ${showTime(bar.end)}${setup}`;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY - tip.offsetHeight - 10}px`;
}

function setUpPointer() {
  let press = null;
  chart.onpointerdown = (event) => { press = { x: event.clientX, bar: bars[event.target.dataset.bar], moved: false }; };
  chart.onpointerleave = () => { press = null; control("tip").hidden = true; };
  chart.onpointermove = (event) => {
    showTip(event);
    if (!press || (!press.moved && Math.abs(event.clientX - press.x) < 4)) return;
    const shift = ((press.x - event.clientX) * (view.to - view.from)) / view.width;
    Object.assign(view, { from: view.from + shift, to: view.to + shift });
    Object.assign(press, { x: event.clientX, moved: true });
    redraw();
  };
  chart.onpointerup = () => {
    if (press && !press.moved) choose(press.bar && !isLit(press.bar) ? press.bar.orders[0] ?? null : null);
    press = null;
  };
  chart.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, (event.clientX - chart.getBoundingClientRect().left - LABELS) / view.width);
  }, { passive: false });
}

setUpOrders();
setUpPointer();
setUpRounds();
control("zoom-in").onclick = () => zoom(0.5);
control("zoom-out").onclick = () => zoom(2);
control("fit").onclick = () => fit(bars);
scroller.onscroll = redraw;
addEventListener("resize", redraw);
fit(bars);
