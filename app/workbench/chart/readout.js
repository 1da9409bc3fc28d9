// The values under a pointer or a finger, or at the point that the arrow keys have reached.

import { fill, find, html, svg } from "../dom.js";
import { between, brief } from "../numbers.js";
import { cellAt, firstCell, nextCell, soundingAt } from "./cells.js";
import { pointsOf } from "./curves.js";

/** @import { Child } from "../dom.js" */
/** @import { Cell } from "./cells.js" */
/** @import { Scale } from "./scale.js" */
/** @import { AxisName, Box, Curve, Image, Panel, Position, Targets } from "./types.js" */

/** @typedef {Position & { lines: () => Child[], sounding?: number, reading?: number }} Readout */

/** @type {Record<string, [down: number, along: number]>} */
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const DIGITS = 5;
// A pointer within this many pixels of a reading means that reading.
const REACH = 14;
/**
 * For each plot: where its arrow keys have reached, and how to go on from such a place.
 * @type {WeakMap<HTMLElement, { cursor: () => Cell | null, resume: (cursor: Cell) => void }>}
 */
const readouts = new WeakMap();

/**
 * A plot that is drawn anew takes over the focus, and the point that the keys had reached.
 * @param {HTMLElement} old
 * @param {HTMLElement} [plot]
 */
export function resumeReadout(old, plot) {
  const cursor = readouts.get(old)?.cursor();
  plot?.focus({ preventScroll: true });
  if (plot && cursor) readouts.get(plot)?.resume(cursor);
}

/**
 * @param {HTMLElement} plot
 * @param {Panel} panel
 * @param {Box} box
 * @param {Scale} x
 * @param {Scale} y
 * @param {Targets} targets
 */
export function addReadout(plot, panel, box, x, y, { soundings, readings }) {
  const ring = svg("circle", { class: "ring", r: 5, visibility: "hidden" });
  const tip = html("div", { class: "readout", "aria-live": "polite" });
  find("svg", SVGElement, plot).append(ring);
  plot.append(tip);

  /** @type {(pixel: number, first: number, length: number) => boolean} */
  const isBetween = (pixel, first, length) => pixel >= first - 1 && pixel <= first + length + 1;
  /** @param {Position} position */
  const isInside = ({ left, top }) => isBetween(left, box.left, box.width) && isBetween(top, box.top, box.height);
  const series = panel.curves
    .map((curve) => readoutsOf(curve, panel, x, y).filter(isInside))
    .filter((points) => points.length);

  /** @type {number | undefined} */
  let sounding;
  /** @type {number | undefined} */
  let reading;
  function act() {
    if (sounding !== undefined) soundings?.open(sounding);
    if (reading !== undefined) readings?.toggle(reading);
  }

  /** @param {Readout | null} point */
  function show(point) {
    sounding = point?.sounding;
    reading = readings && point?.reading;
    plot.classList.toggle("opens", (Boolean(soundings) && sounding !== undefined) || reading !== undefined);
    const use = reading !== undefined && `Reading ${reading + 1}, ${readings?.isLeftOut(reading) ? "left out" : "in use"}`;
    const name = sounding !== undefined && soundings && html("strong", {}, soundings.nameOf(sounding));
    ring.setAttribute("visibility", point ? "visible" : "hidden");
    fill(tip, point && [name, ...point.lines(), use].map((line) => line && html("div", {}, line)));
    if (!point) return;
    ring.setAttribute("transform", `translate(${point.left},${point.top})`);
    /** @type {(at: number, size: number, room: number) => string} */
    const beside = (at, size, room) => `${Math.max(at + 12 + size > room ? at - 12 - size : at + 12, 0)}px`;
    tip.style.left = beside(point.left, tip.offsetWidth, plot.clientWidth);
    tip.style.top = beside(point.top, tip.offsetHeight, plot.clientHeight);
  }

  /** @param {PointerEvent} event */
  function onPointer({ clientX, clientY }) {
    const corner = plot.getBoundingClientRect();
    const at = { left: clientX - corner.left, top: clientY - corner.top };
    if (!isInside(at)) show(null);
    else show(panel.image ? cellOf(panel, at, x, y) : pointAt(series.flat(), at, Boolean(readings)));
  }

  /** @type {Cell | null} */
  let cursor = null;
  /** @type {(down: number, along: number) => void} */
  function stepOnCurves(down, along) {
    if (!series.length) return;
    /** @type {(index: number, length: number) => number} */
    const within = (index, length) => Math.min(Math.max(index, 0), length - 1);
    const row = within(cursor ? cursor.row + down : series.length - 1, series.length);
    cursor = { row, column: within(cursor ? cursor.column + along : 0, series[row].length) };
    show(series[row][cursor.column]);
  }

  /** @type {(image: Image, down: number, along: number) => void} */
  function stepOnImage(image, down, along) {
    const rows = panel.y.reversed ? down : -down;
    cursor = cursor ? nextCell(image, cursor, rows, along) : firstCell(image, image.values.length >> 1);
    if (!cursor) return;
    /** @type {(scale: Scale, edges: number[], index: number) => number} */
    const middle = (scale, edges, index) => (scale.pixel(edges[index]) + scale.pixel(edges[index + 1])) / 2;
    show(cellOf(panel, { left: middle(x, image.x, cursor.column), top: middle(y, image.y, cursor.row) }, x, y));
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (event.key === "Escape") show(null);
    if (event.key === "Enter") act();
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    if (panel.image) stepOnImage(panel.image, ...STEPS[event.key]);
    else stepOnCurves(...STEPS[event.key]);
  }

  // A finger cannot hover, so its first tap only reads the values.
  let wasShown = false;
  /** @param {PointerEvent} event */
  function onPress(event) {
    const before = sounding;
    if (readings) cursor = null;
    onPointer(event);
    wasShown = event.pointerType !== "touch" || sounding === before;
  }

  plot.addEventListener("pointermove", onPointer);
  plot.addEventListener("pointerdown", onPress);
  plot.addEventListener("click", () => wasShown && act());
  plot.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || show(null));
  plot.addEventListener("blur", () => show(null));
  plot.addEventListener("keydown", onKey);
  /** @param {Cell} from */
  const resume = (from) => {
    cursor = from;
    stepOnCurves(0, 0);
  };
  readouts.set(plot, { cursor: () => cursor, resume });
}

/** @type {(curve: Curve, panel: Panel, x: Scale, y: Scale) => Readout[]} */
function readoutsOf(curve, panel, x, y) {
  return pointsOf(curve, x, y).flatMap((point, index) => {
    if (!point) return [];
    /** @param {AxisName} axis */
    const line = (axis) => {
      const [low, high] = (curve.band ?? "y") === axis ? [curve.low?.[index], curve.high?.[index]] : [];
      const spread = low != null && high != null ? ` (${between(low, high)})` : "";
      return `${panel[axis].label}: ${brief(point[axis], DIGITS)}${spread}`;
    };
    const lines = () => [curve.label && html("strong", {}, curve.label), line("x"), line("y")];
    return { left: point.left, top: point.top, lines, reading: curve.readings?.[index] };
  });
}

/**
 * The nearest. Where readings can be picked, one within reach comes first, and one beyond it is only read.
 * @type {(points: Readout[], at: Position, picksReadings: boolean) => Readout | null}
 */
function pointAt(points, at, picksReadings) {
  /** @param {Position} position */
  const distance = ({ left, top }) => Math.hypot(left - at.left, top - at.top);
  /** @param {Readout[]} some */
  const nearest = (some) => some.reduce((best, point) => (distance(best) < distance(point) ? best : point));
  const reached = points.filter((point) => picksReadings && point.reading !== undefined && distance(point) <= REACH);
  if (reached.length) return nearest(reached);
  return points.length ? { ...nearest(points), reading: undefined } : null;
}

/** @type {(panel: Panel, at: Position, x: Scale, y: Scale) => Readout | null} */
function cellOf(panel, at, x, y) {
  const { image } = panel;
  if (!image) return null;
  const [column, row] = [cellAt(image.x, x.value(at.left)), cellAt(image.y, y.value(at.top))];
  const value = image.values[row]?.[column];
  if (value == null) return null;
  /** @type {(axis: AxisName, index: number) => string} */
  const edges = (axis, index) => {
    const [low, high] = image[axis].slice(index, index + 2);
    // A map's coordinates need more digits than usual to tell its cells apart.
    const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.abs(high) / (high - low))) + 1, 4), 15);
    return `${panel[axis].label}: ${brief(low, digits)} to ${brief(high, digits)}`;
  };
  const lines = () => [
    html("strong", {}, `${image.scale.label}: ${brief(value, DIGITS)}`),
    edges("x", column),
    edges("y", row),
    image.faded?.[row][column] && "Below what the data see",
  ];
  const sounding = soundingAt(image, { row, column });
  return { ...at, lines, sounding: sounding < 0 ? undefined : sounding };
}
