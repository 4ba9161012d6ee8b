// Keeps the page current, and handles its controls.

import { drawDay, followSize } from "./chart.js";
import { ask, byId, disclosures, html, update } from "./dom.js";
import { flowCard } from "./flows.js";

const CHART_AGE = 30000;
const UNITS = { 1: "", degC: "°C", m3: "m³", "m3/h": "m³/h", "W/m2": "W/m²", "kWh/m2": "kWh/m²" };
const state = { window: "today", date: null, today: null, timezone: "UTC", pause: 5000, charted: 0, timer: 0, turn: 0 };

const badge = (text, tone = "") => text && html("span", `badge ${tone}`, text);
const local = (ts, form) => new Date(ts).toLocaleString("en-GB", { timeZone: state.timezone, ...form });
const moment = (ts) => local(ts, { dateStyle: "medium", timeStyle: "short" });
const shifted = (date, days) => new Date(Date.parse(date) + days * 864e5).toISOString().slice(0, 10);
const row = (...cells) => html("div", "row", cells);

function age(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.round(seconds / size)} ${unit} ago`;
}

const verdict = (figure) => badge(figure.verdict, { true: "good", false: "bad" }[figure.met]);
const amount = (figure) => html("span", "amount", figure.value, html("small", "", ` ${figure.unit}`));

function showFigures({ headline, groups }) {
  const tile = (figure) =>
    html("div", "tile", html("h3", "", figure.title), amount(figure),
      html("div", "", figure.warning ? badge(figure.warning, "warn") : html("span", "note", `${figure.coverage} coverage `), verdict(figure)),
      figure.reason && html("p", "note", figure.reason));
  const line = (figure) =>
    row(html("span", "", figure.title, " ", verdict(figure), badge(figure.estimated, "warn"), figure.reason && html("p", "note", figure.reason)),
      amount(figure), html("span", figure.low_coverage ? "coverage badge warn" : "coverage note", figure.coverage));
  update(byId("headline"), headline.length ? headline.map(tile) : html("p", "note", "No figure has a value in this window yet."));
  disclosures(byId("groups"), groups.map(({ title, rows }) => ({
    summary: [html("span", "", title), html("span", "note", `${rows.length}`)],
    body: [row(html("span"), html("span", "coverage note", "coverage")), ...rows.map(line)],
  })));
}

function showDevices(devices) {
  disclosures(byId("devices"), devices.map((device) => ({
    summary: [
      html("span", "", device.name, " ", html("span", "note", device.kind === "other" ? "" : device.kind.replaceAll("_", " ")),
        device.error && html("p", "note", device.error)),
      device.age != null && html("span", "note", age(device.age)),
      badge(...{ true: ["online", "good"], false: ["offline", "bad"], null: ["waiting"] }[device.online]),
    ],
    body: Object.entries(device.values).map(([point, value]) => {
      const unit = device.units[point] ?? "";
      return row(html("span", "", point), amount({ value: `${+value.toFixed(3)}`, unit: UNITS[unit] ?? unit }));
    }),
  })));
}

function showAlarms(alarms) {
  const tone = (alarm) => (alarm.active && { critical: "bad", warning: "warn" }[alarm.severity]) || "";
  const line = (alarm) =>
    row(html("span", "", alarm.message, html("p", "note", moment(alarm.ts))), badge(alarm.active ? alarm.severity : "cleared", tone(alarm)));
  const active = alarms.filter((alarm) => alarm.active);
  const banners = active.slice(0, 3).map((alarm) => html("p", `banner ${tone(alarm)}`, alarm.message));
  update(byId("active"), banners, active.length > 3 && html("p", "note", `${active.length - 3} more under Alarms`));
  update(byId("alarms"), alarms.length ? alarms.slice(0, active.length + 5).map(line) : html("p", "note", "None."));
}

async function showDay() {
  const wanted = state.date;
  const day = await (await ask(wanted ? `api/day?date=${wanted}` : "api/day")).json();
  if (wanted !== state.date) return;
  if (!wanted) state.today = day.date;
  state.charted = Date.now();
  byId("date").textContent = wanted ? local(day.times[0] * 1000, { dateStyle: "medium" }) : "Today";
  byId("later").disabled = !wanted;
  drawDay(byId("charts"), day, state.timezone);
}

function showStatus(text, isLive) {
  byId("status").textContent = text;
  byId("status").className = `badge ${isLive ? "good" : "bad"}`;
  document.body.classList.toggle("stale", !isLive);
}

async function refresh() {
  const turn = ++state.turn;
  clearTimeout(state.timer);
  if (document.hidden) return;
  try {
    const view = await (await ask(`view/${state.window}`)).json();
    if (turn !== state.turn) return;
    state.timezone = view.site.timezone;
    state.pause = 1000 * Math.min(Math.max(view.site.publish, 1), 10);
    byId("site").textContent = view.site.id;
    document.title = `${view.site.id} · sunledger`;
    showStatus(`Live · ${local(view.ts, { timeStyle: "medium" })}`, true);
    update(byId("flows"), view.flows.map(flowCard));
    showFigures(view.figures);
    showDevices(view.devices);
    showAlarms(view.alarms);
    if (Date.now() - state.charted > CHART_AGE) await showDay();
  } catch (error) {
    showStatus(`Not live: ${error.message}`, false);
  }
  if (turn === state.turn) state.timer = setTimeout(refresh, state.pause);
}

function chooseWindow(name) {
  state.window = name;
  for (const tab of byId("windows").querySelectorAll("button")) tab.setAttribute("aria-pressed", tab.value === name);
  refresh();
}

function stepDay(days) {
  if (!state.today) return;
  const date = shifted(state.date ?? state.today, days);
  state.date = date < state.today ? date : null;
  state.charted = 0;
  refresh();
}

async function vote(score) {
  const buttons = [...byId("vote").children];
  buttons.forEach((button) => (button.disabled = true));
  try {
    await ask("api/vote", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ scores: [score] }) });
    byId("voted").textContent = `Thank you. Your ${score} out of 5 is counted.`;
  } catch (error) {
    byId("voted").textContent = `Not counted: ${error.message}.`;
  }
  setTimeout(() => buttons.forEach((button) => (button.disabled = false)), 3000); // a double tap is one vote
}

async function download(event) {
  event.preventDefault();
  const query = new URLSearchParams([...new FormData(event.target)].filter(([, value]) => value));
  byId("reported").textContent = "Making the report…";
  try {
    if (query.has("to")) query.set("to", shifted(query.get("to"), 1)); // the API leaves the end out
    const response = await ask(`api/report?${query}`, { signal: null });
    const link = html("a");
    link.href = URL.createObjectURL(await response.blob());
    link.download = `${byId("site").textContent}-report.${query.get("format")}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    byId("reported").textContent = "";
  } catch (error) {
    byId("reported").textContent = `No report: ${error.message}.`;
  }
}

for (const tab of byId("windows").querySelectorAll("button")) tab.onclick = () => chooseWindow(tab.value);
for (const button of byId("vote").children) button.onclick = () => vote(Number(button.value));
byId("earlier").onclick = () => stepDay(-1);
byId("later").onclick = () => stepDay(1);
byId("report").onsubmit = download;
document.addEventListener("visibilitychange", refresh);
followSize(byId("charts"));
chooseWindow(state.window);
