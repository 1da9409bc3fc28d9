// What can be done to a draft. Each edit returns a new one.

import { rounded } from "../numbers.js";

/** @import { Bounds, Draft, Layer, Parameter } from "./types.js" */

const MOST_LAYERS = { listed: 20, smooth: 100 };
const THINNEST = 1e-3;
/** That (m) of a layer cut from a model that has no interface to go by. */
export const FIRST_THICKNESS = 10;

/** @type {(value: number, bounds?: Bounds) => number} */
export const clamped = (value, bounds) => (bounds ? Math.min(Math.max(value, bounds.min), bounds.max) : value);

/** @type {(value: number, bounds?: Bounds) => boolean} */
export const isWithin = (value, bounds) => clamped(value, bounds) === value;

/**
 * The depth (m) of the top of each layer.
 * @param {(number | null | undefined)[]} thicknesses
 */
export function topsOf(thicknesses) {
  let depth = 0;
  return [0, ...thicknesses.slice(0, -1).map((each) => (depth += each ?? 0))];
}

/** @param {Draft} draft */
export const depthsOf = ({ layers }) => topsOf(layers.map(({ parameters }) => parameters.thickness?.value));

/** @type {(layer: Layer, name: string, parameter?: Parameter) => Layer} */
function having(layer, name, parameter) {
  const parameters = { ...layer.parameters };
  if (parameter) parameters[name] = parameter;
  else delete parameters[name];
  return { ...layer, parameters };
}

/**
 * A value stays within its bounds, new ones too.
 * @type {(draft: Draft, index: number, name: string, change: Partial<Parameter>) => Draft}
 */
export function withParameter(draft, index, name, change) {
  const changed = { ...draft.layers[index].parameters[name], ...change };
  const parameter = { ...changed, value: clamped(changed.value, changed.bounds) };
  /** @type {(layer: Layer, at: number) => boolean | undefined} */
  const hasIt = (layer, at) => at === index || (parameter.isShared && layer.parameters[name]?.isShared);
  return { ...draft, layers: draft.layers.map((each, at) => (hasIt(each, at) ? having(each, name, parameter) : each)) };
}

/**
 * The thickness of the next layer, if it can take up a change in this one's. If not, deeper layers move along.
 * @type {(draft: Draft, index: number) => Parameter | undefined}
 */
function yielding({ layers }, index) {
  const thickness = layers[index + 1]?.parameters.thickness;
  return thickness?.isLocked ? undefined : thickness;
}

/**
 * The depths (m) that a layer's base can have.
 * @type {(draft: Draft, index: number) => Bounds}
 */
export function baseRange(draft, index) {
  const [top, own, next] = [depthsOf(draft)[index], draft.layers[index].parameters.thickness, yielding(draft, index)];
  const [min, max] = [top + (own.bounds?.min ?? THINNEST), top + (own.bounds?.max ?? Infinity)];
  if (!next) return { min, max };
  const floor = top + own.value + next.value;
  return {
    min: Math.max(min, floor - (next.bounds?.max ?? Infinity)),
    max: Math.min(max, floor - (next.bounds?.min ?? THINNEST)),
  };
}

/** @type {(draft: Draft, index: number, depth: number) => Draft} */
export function withBase(draft, index, depth) {
  const [own, next] = [draft.layers[index].parameters.thickness, yielding(draft, index)];
  const value = rounded(clamped(depth, baseRange(draft, index)) - depthsOf(draft)[index], 12);
  const moved = withParameter(draft, index, "thickness", { value });
  if (!next) return moved;
  return withParameter(moved, index + 1, "thickness", { value: rounded(next.value + own.value - value, 12) });
}

/** @param {Draft} draft */
const unknownLayers = ({ layers }) => layers.filter(({ isKnown }) => !isKnown).length;
/** @param {Draft} draft */
export const canSplit = (draft) => unknownLayers(draft) < MOST_LAYERS[draft.isSmooth ? "smooth" : "listed"];
/** @param {Draft} draft */
export const canRemove = (draft) => unknownLayers(draft) > 1;

/** @type {(draft: Draft, index: number, count: number, ...layers: Layer[]) => Draft} */
const spliced = (draft, index, count, ...layers) => ({
  ...draft,
  layers: [...draft.layers.slice(0, index), ...layers, ...draft.layers.slice(index + count)],
});

/** @type {(thickness: Parameter) => Parameter} */
const halved = ({ value, isLocked, bounds }) => ({
  value: value / 2,
  isLocked,
  bounds: bounds && { min: bounds.min / 2, max: bounds.max / 2 },
});

/**
 * Into two of the same material, so that the curves stay as they are. The half-space is cut at twice its depth.
 * The halves share the thickness's lock and its bounds.
 * @type {(draft: Draft, index: number) => Draft}
 */
export function split(draft, index) {
  const layer = draft.layers[index];
  const { thickness } = layer.parameters;
  const cut = { value: rounded(depthsOf(draft)[index], 2) || FIRST_THICKNESS, isLocked: false };
  const upper = having(layer, "thickness", thickness ? halved(thickness) : cut);
  return spliced(draft, index, 1, upper, thickness ? upper : layer);
}

/**
 * The layer beneath takes its place, if its lock and bounds allow, so that deeper interfaces stay where they are.
 * @type {(draft: Draft, index: number) => Draft}
 */
export function removed(draft, index) {
  const [own, next] = [draft.layers[index].parameters.thickness, yielding(draft, index)];
  if (!own) return spliced(draft, index - 1, 2, having(draft.layers[index - 1], "thickness"));
  const value = own.value + (next?.value ?? 0);
  const canGrow = next && isWithin(value, next.bounds);
  return spliced(canGrow ? withParameter(draft, index + 1, "thickness", { value }) : draft, index, 1);
}

/** @type {(draft: Draft, reading: number) => Draft} */
export function toggled(draft, reading) {
  const others = draft.exclude.filter((each) => each !== reading);
  const exclude = draft.exclude.includes(reading) ? others : [...others, reading].sort((a, b) => a - b);
  return { ...draft, exclude };
}

/**
 * The draft's layers with the values that a refit found. A locked parameter keeps the bounds that the request lacked.
 * @type {(draft: Draft, found: Draft) => Layer[]}
 */
export function refitted(draft, found) {
  return draft.layers.map((layer, index) => {
    const values = found.layers[index].parameters;
    const entries = Object.entries(layer.parameters).map(([name, own]) => [name, { ...own, value: values[name].value }]);
    return { ...layer, parameters: Object.fromEntries(entries) };
  });
}
