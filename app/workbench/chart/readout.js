// The values under a pointer or a finger, or at the point that the arrow keys have reached.

import { fill, html, svg } from "../dom.js";
import { brief } from "../numbers.js";
import { cellAt } from "./image.js";

const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const DIGITS = 5;

export function addReadout(plot, panel, box, x, y) {
  const ring = svg("circle", { class: "ring", r: 5, visibility: "hidden" });
  const tip = html("div", { class: "readout", "aria-live": "polite" });
  plot.firstChild.append(ring);
  plot.append(tip);

  const isBetween = (pixel, first, length) => pixel >= first - 1 && pixel <= first + length + 1;
  const isInside = ({ left, top }) => isBetween(left, box.left, box.width) && isBetween(top, box.top, box.height);
  const series = panel.curves
    .map((curve) => pointsOf(curve, panel, x, y).filter(isInside))
    .filter((points) => points.length);

  function show(point) {
    ring.setAttribute("visibility", point ? "visible" : "hidden");
    fill(tip, point && point.lines().map((line) => line && html("div", {}, line)));
    if (!point) return;
    ring.setAttribute("transform", `translate(${point.left},${point.top})`);
    const beside = (at, size, room) => `${Math.max(at + 12 + size > room ? at - 12 - size : at + 12, 0)}px`;
    tip.style.left = beside(point.left, tip.offsetWidth, plot.clientWidth);
    tip.style.top = beside(point.top, tip.offsetHeight, plot.clientHeight);
  }

  function follow({ clientX, clientY }) {
    const corner = plot.getBoundingClientRect();
    const at = { left: clientX - corner.left, top: clientY - corner.top };
    show(isInside(at) && (panel.image ? cellOf(panel, at, x, y) : nearest(series.flat(), at)));
  }

  let cursor = null;
  function step(event) {
    if (event.key === "Escape") show(null);
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    const [down, along] = cursor ? STEPS[event.key] : [0, 0];
    const within = (index, length) => Math.min(Math.max(index, 0), length - 1);
    const rows = panel.image ? panel.image.values : series;
    if (!rows.length) return;
    const row = within(cursor ? cursor.row + down : rows.length - 1, rows.length);
    cursor = { row, column: within((cursor?.column ?? 0) + along, rows[row].length) };
    const middle = (scale, edges, index) => (scale.pixel(edges[index]) + scale.pixel(edges[index + 1])) / 2;
    if (!panel.image) show(series[row][cursor.column]);
    else
      show(cellOf(panel, { left: middle(x, panel.image.x, cursor.column), top: middle(y, panel.image.y, row) }, x, y));
  }

  plot.addEventListener("pointermove", follow);
  plot.addEventListener("pointerdown", follow);
  plot.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || show(null));
  plot.addEventListener("blur", () => show(null));
  plot.addEventListener("keydown", step);
}

function pointsOf(curve, panel, x, y) {
  const indices = [...curve.x.keys()].filter((index) => x.holds(curve.x[index]) && y.holds(curve.y[index]));
  return indices.map((index) => {
    const line = (axis) => {
      const [low, high] = (curve.band ?? "y") === axis ? [curve.low?.[index], curve.high?.[index]] : [];
      const spread = low != null && high != null ? ` (${brief(low)} to ${brief(high)})` : "";
      return `${panel[axis].label}: ${brief(curve[axis][index], DIGITS)}${spread}`;
    };
    const lines = () => [curve.label && html("strong", {}, curve.label), line("x"), line("y")];
    return { left: x.pixel(curve.x[index]), top: y.pixel(curve.y[index]), lines };
  });
}

function nearest(points, at) {
  const distance = ({ left, top }) => Math.hypot(left - at.left, top - at.top);
  return points.reduce((best, point) => (best && distance(best) < distance(point) ? best : point), null);
}

function cellOf(panel, at, x, y) {
  const { image } = panel;
  const [column, row] = [cellAt(image.x, x.value(at.left)), cellAt(image.y, y.value(at.top))];
  const value = image.values[row]?.[column];
  const edges = (axis, index) =>
    `${panel[axis].label}: ${brief(image[axis][index])} to ${brief(image[axis][index + 1])}`;
  const lines = () => [
    html("strong", {}, `${image.scale.label}: ${brief(value, DIGITS)}`),
    edges("x", column),
    edges("y", row),
  ];
  return value == null ? null : { ...at, lines };
}
