// The live flow pictures: what gives on the left, what takes on the right, and moving lines between them.

import { html, svg, watts } from "./dom.js";

const WIDTH = 360, ROW = 66, RADIUS = 20, INSET = 106, IDLE = 5;

// Strokes on a 24 by 24 grid.
const ICONS = {
  sun: "M12 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.4 1.4M19 19l-1.4-1.4M5 19l1.4-1.4M19 5l-1.4 1.4",
  grid: "M7 22l4-19h2l4 19M5 8h14M6 13h12M9 13l7 7M15 13l-7 7",
  battery: "M3 7h16v10H3zM22 10v4M7 10v4M11 10v4",
  house: "M3 11l9-8 9 8M5 10v10h5v-6h4v6h5V10",
  heat_pump: "M2 5h20v14H2zM10 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8M10 12h.1M17 9h2M17 12h2M17 15h2",
  boiler: "M12 2c1 5 6 7 6 13a6 6 0 0 1-12 0c0-2 1-4 2-5l2 2c2-3 2-6 2-10",
  radiator: "M6 4v16M10 4v16M14 4v16M18 4v16M3 8h18M3 16h18",
  water: "M12 3l5 8a6 6 0 1 1-10 0z",
  cold: "M12 2v20M3 7l18 10M3 17l18-10M9 4l3 2 3-2M9 20l3-2 3 2",
};

const shortened = (text) => (text.length > 13 ? `${text.slice(0, 12)}…` : text);

function drawNode(node, side, y, hub, largest) {
  const x = side < 0 ? INSET : WIDTH - INSET, edge = x - side * RADIUS, bend = (edge + WIDTH / 2) / 2;
  const size = Math.abs(node.power ?? 0), active = size >= IDLE;
  const [from, to] = side < 0 ? [`${edge} ${y}`, `${WIDTH / 2} ${hub}`] : [`${WIDTH / 2} ${hub}`, `${edge} ${y}`];
  const d = `M${from}C${bend} ${side < 0 ? y : hub} ${bend} ${side < 0 ? hub : y} ${to}`;
  const thickness = Math.round(2 + 3 * Math.sqrt(size / largest));
  // A remark names the direction of a two-way flow. Elsewhere a negative figure is news, and keeps its sign.
  const twoWay = node.icon === "grid" || node.icon === "battery";
  const lines = [
    [shortened(node.label), "label"],
    [node.power == null ? "no data" : watts(twoWay ? size : node.power), node.power == null ? "label" : "power"],
    ...(node.remark ? [[node.remark, "remark"]] : []),
  ];
  return svg("g", { class: active ? "node" : "node idle", color: node.colour },
    svg("title", {}, node.label),
    svg("path", { d, class: "wire" }),
    active && svg("path", { d, class: node.power > 0 ? "moving" : "moving back", "stroke-width": thickness }),
    svg("circle", { cx: x, cy: y, r: RADIUS }),
    svg("path", { d: ICONS[node.icon], class: "icon", transform: `translate(${x - 12} ${y - 12})` }),
    lines.map(([text, style], n) => svg("text", {
      x: x + side * (RADIUS + 7),
      y: y + 5 + 16 * (n - (lines.length - 1) / 2),
      class: style,
      "text-anchor": side < 0 ? "end" : "start",
    }, text)));
}

function drawing({ title, left, right }) {
  const height = ROW * Math.max(left.length, right.length);
  const largest = Math.max(IDLE, ...[...left, ...right].map((node) => Math.abs(node.power ?? 0)));
  const column = (nodes, side) =>
    nodes.map((node, n) => drawNode(node, side, height / 2 + ROW * (n - (nodes.length - 1) / 2), height / 2, largest));
  return svg("svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "group", "aria-label": `${title} flows` },
    column(left, -1), column(right, 1), svg("circle", { cx: WIDTH / 2, cy: height / 2, r: 5, class: "hub" }));
}

export const flowCard = (picture) =>
  html("section", "card", html("h2", "", `${picture.title} now`),
    picture.left.length + picture.right.length > 0 && drawing(picture),
    picture.remark && html("p", "note", picture.remark));
