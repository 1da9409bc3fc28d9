// Models against depth, and the ratio of two, as panels to draw.

import { ratioPanel } from "../chart/ratio.js";
import { extent } from "../chart/scale.js";
import { valueAt } from "../forms/paths.js";
import { rounded } from "../numbers.js";
import { FIRST_THICKNESS, topsOf } from "./edits.js";

/** @import { Fit } from "../api/types.js" */
/** @import { Axis, Curve, Panel } from "../chart/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Staircase } from "./types.js" */

/** @typedef {Record<"x" | "y", Axis & { limits: [number, number] }>} Axes */
/** @typedef {Staircase & { pin: number, name: string }} Pinned */
/** @typedef {{ depth: number, label?: string | null }} Reach The depth of investigation (m). */

// The factors between the outermost values and the ends of an axis: in new axes, and at least.
const ROOM = { resistivity: 5, depth: 3, least: 1.25 };
// A linear axis would hide the first layer of a model that is this many times as deep.
const DEEP = 15;

/**
 * That of a request's `start`.
 * @param {JsonObject} request
 * @returns {Staircase}
 */
export function staircaseOf(request) {
  const layers = /** @type {Fit["model"]["layers"]} */ (valueAt(request, "start.layers"));
  return {
    // Two sums for one interface can differ in their last digits, which would put a spike in a ratio.
    tops: topsOf(layers.map(({ thickness }) => thickness)).map((top) => rounded(top, 9)),
    resistivities: layers.map(({ resistivity }) => Number(resistivity)),
  };
}

/**
 * With room to drag in. The `present` ones stay while they hold every model, so that the picture keeps still.
 * @param {Staircase[]} models
 * @param {Reach} [reach]
 * @param {Axes} [present]
 * @returns {Axes}
 */
export function axesFor(models, reach, present) {
  const resistivities = models.flatMap((each) => each.resistivities);
  const depths = models.flatMap(({ tops }) => tops.slice(1));
  if (present && holds(present.x, resistivities) && holds(present.y, depths)) return present;
  const [least, greatest] = extent(resistivities);
  // A half-space that fits badly has neither an interface nor a depth of investigation.
  const marked = [...depths, ...(reach?.depth ? [reach.depth] : [])];
  const [shallow, deep] = extent(marked.length ? marked : [FIRST_THICKNESS]);
  const log = deep > DEEP * shallow;
  return {
    x: {
      label: "Resistivity (Ω m)",
      log: true,
      reversed: false,
      limits: [least / ROOM.resistivity, greatest * ROOM.resistivity],
    },
    y: { label: "Depth (m)", log, reversed: true, limits: log ? [shallow / ROOM.depth, 2 * deep] : [0, 1.4 * deep] },
  };
}

/** @type {(axis: Axes["x"], values: number[]) => boolean} */
const holds = ({ limits: [low, high] }, values) =>
  values.every((value) => value >= low * ROOM.least && value <= high / ROOM.least);

/** @type {(model: Staircase, depth: Axes["y"]) => Curve} */
function curveOf({ tops, resistivities }, { limits: [shallow, deep] }) {
  const y = [shallow, ...tops.slice(1).flatMap((top) => [top, top]), deep];
  return { x: resistivities.flatMap((value) => [value, value]), y, style: "line", colour: 1 };
}

/** @type {(model: Staircase, pins: Pinned[], axes: Axes, reach?: Reach) => Panel} */
export function modelPanel(model, pins, { x, y }, reach) {
  /** @type {Curve[]} */
  const guide = reach ? [{ x: x.limits, y: [reach.depth, reach.depth], style: "dashed", label: reach.label }] : [];
  const pinned = pins.map((each) => ({ ...curveOf(each, y), colour: 0, pin: each.pin, label: each.name }));
  return { title: "Model", x, y, curves: [...guide, ...pinned, curveOf(model, y)], marks: [] };
}

/**
 * It steps at the interfaces of both, so they need not have as many layers.
 * @type {(model: Staircase, other: Staircase) => Staircase}
 */
function ratioOf(model, other) {
  const tops = [...new Set([...model.tops, ...other.tops])].sort((a, b) => a - b);
  /** @type {(of: Staircase, depth: number) => number} */
  const at = (of, depth) => of.resistivities[of.tops.filter((top) => top <= depth).length - 1];
  return { tops, resistivities: tops.map((top) => at(model, top) / at(other, top)) };
}

/** @type {(model: Staircase, pins: Pinned[], axes: Axes) => Panel} */
export function depthRatioPanel(model, pins, { y }) {
  const curves = pins.map((each) => ({ ...curveOf(ratioOf(model, each), y), pin: each.pin, label: each.name }));
  return { ...ratioPanel(curves, "x", y), title: "Ratio of resistivities" };
}
