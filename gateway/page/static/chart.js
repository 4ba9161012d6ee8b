// The day's charts, in the site's time zone whatever the phone's is.

import { html, watts } from "./dom.js";

const SLOT = 900, HEIGHT = 170;
let plots = [], drawn = "";

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

function plot(parent, chart, timezone, data) {
  const clock = new Intl.DateTimeFormat("en-GB", { timeZone: timezone, hour: "2-digit", minute: "2-digit" });
  const time = (seconds) => clock.format(seconds * 1000);
  const isPower = chart.unit === "W";
  const worded = (value) => (isPower ? watts(value) : `${value.toFixed(1)} °C`);
  const axis = { stroke: () => colour("--muted"), font: "11px system-ui, sans-serif", ticks: { show: false } };
  const grid = { stroke: () => colour("--rule"), width: 1 };
  const hours = (u) => u.data[0].filter((t) => time(t).endsWith(":00") && time(t).slice(0, 2) % (u.width > 520 ? 3 : 6) === 0);
  const figure = parent.appendChild(html("figure", "", html("figcaption", "", `${chart.title}, ${isPower ? "kW" : "°C"}`)));
  return new uPlot({
    width: parent.clientWidth,
    height: isPower ? HEIGHT : HEIGHT - 50,
    padding: [8, 6, 0, 0],
    cursor: { y: false, drag: { x: false }, sync: { key: "day" } },
    scales: {
      x: { time: false, range: (u) => [u.data[0][0], u.data[0].at(-1)] },
      y: { range: (u, low, high) => (isPower ? uPlot.rangeNum(Math.min(low, 0), Math.max(high, 100), 0.1, true) : [Math.floor(low) - 1, Math.ceil(high) + 1]) },
    },
    axes: [
      { ...axis, grid, size: 24, splits: hours, values: (u, ticks) => ticks.map(time) },
      { ...axis, grid, size: 38, space: 28, values: (u, ticks) => ticks.map((tick) => (isPower ? tick / 1000 : tick)) },
    ],
    series: [
      { label: "", class: "time", value: (u, t) => (t == null ? "" : time(t - (t % SLOT))) },
      ...chart.series.map((series) => ({
        label: series.label,
        stroke: series.colour,
        fill: isPower ? `${series.colour}26` : undefined,
        width: 1.5,
        points: { show: false },
        value: (u, value) => (value == null ? "" : worded(value)),
      })),
    ],
  }, data, figure);
}

export function drawDay(parent, day, timezone) {
  const charts = day.charts.filter((chart) => chart.series.some((series) => series.values.some((v) => v != null)));
  // A point at each end of a slot, so that the last one before a gap keeps its width.
  const times = day.times.flatMap((start) => [start, start + SLOT - 1]);
  const data = charts.map((chart) => [times, ...chart.series.map((series) => series.values.flatMap((v) => [v, v]))]);
  const layout = JSON.stringify(charts.map((chart) => chart.series.map((series) => series.label)));
  if (layout === drawn) return plots.forEach((each, n) => each.setData(data[n]));
  drawn = layout;
  plots.forEach((each) => each.destroy());
  parent.replaceChildren(charts.length ? "" : html("p", "note", "Nothing is recorded for this day."));
  plots = charts.map((chart, n) => plot(parent, chart, timezone, data[n]));
}

export function followSize(parent) {
  new ResizeObserver(() => plots.forEach((each) => each.setSize({ width: parent.clientWidth, height: each.height }))).observe(parent);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plots.forEach((each) => each.redraw()));
}
