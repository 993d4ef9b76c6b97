"use strict";
// The page's data, and its times as people read them. Names only ever reach the page as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const clock = data.clock;
const DAY = 86400;
const DATE_STEPS = [1, 10, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  ...[1, 2, 7, 14, 28, 91, 364].map((days) => days * DAY)];
const dateFormat = clock.zone && new Intl.DateTimeFormat("sv-SE", {
  timeZone: clock.zone, dateStyle: "short", timeStyle: "medium",
});

function showNumber(value) {
  return String(Number(value.toFixed(3)));
}

function showTime(time) {
  const date = new Date(1000 * Math.round(clock.epoch + time * clock.seconds));
  return dateFormat && !Number.isNaN(date.getTime()) ? dateFormat.format(date).replace(/:00$/, "") : showNumber(time);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

// About `count` round times between `from` and `to`, each with its label.
function ticks(from, to, count) {
  const least = (to - from) / count;
  const seconds = dateFormat && DATE_STEPS.find((step) => step >= 1.4 * least * clock.seconds);
  const step = seconds ? seconds / clock.seconds : roundStep(least);
  const origin = seconds ? -(clock.wall % DAY) / clock.seconds : 0;
  const first = Math.ceil((from - origin) / step);
  const times = Array.from({ length: count + 1 }, (_, n) => origin + (first + n) * step);
  const label = (time) => (seconds >= DAY ? showTime(time + 3600 / clock.seconds).slice(0, 10) : showTime(time));
  return times.filter((time) => time <= to).map((time) => ({ time, label: label(time) }));
}
