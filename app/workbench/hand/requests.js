// A draft as the requests that the inversion's route takes.

import { setAt } from "../forms/paths.js";
import { POLARISATION, without } from "./draft.js";

/** @import { JsonObject } from "../json.js" */
/** @import { Draft, Layer, Parameter } from "./types.js" */

// The service fits a layer's anisotropy only within bounds.
const ANISOTROPY = { min: 0.5, max: 5 };

/** @typedef {(parameter: Parameter, name: string) => unknown} Writer */

/** @type {Writer} */
const asValue = ({ value }) => value;

/** @type {Writer} */
function asUnknown({ value, isLocked, bounds, isShared }, name) {
  if (isLocked) return value;
  return bounds ?? (name === "anisotropy" && !isShared ? ANISOTROPY : undefined);
}

/** @type {(layer: Layer, write: Writer) => JsonObject} */
function written({ parameters, material }, write) {
  const layer = { ...material };
  for (const [name, parameter] of Object.entries(parameters))
    setAt(layer, POLARISATION.includes(name) ? `cole_cole.${name}` : name, write(parameter, name));
  return parameters.chargeability ? { cole_cole: {}, ...layer } : layer;
}

/**
 * Each method of a joint sounding counts its own readings, since a reading that a file lacks is refused otherwise.
 * @param {Draft} draft
 */
function exclusions({ data, parts, exclude }) {
  let end = 0;
  const own = parts.map(([name, count]) => {
    const first = (end += count) - count;
    const within = exclude.filter((each) => each >= first && each < end).map((each) => each - first);
    return [name, { ...Object(data[name]), exclude: within }];
  });
  return parts.length ? Object.fromEntries(own) : { exclude };
}

/**
 * A search that owes nothing to the draft's layers.
 * @param {Draft} draft
 * @param {number | string} layers
 * @returns {JsonObject}
 */
export function searchOf(draft, layers) {
  const overburden = draft.layers.filter(({ isKnown }) => isKnown).map((layer) => written(layer, asValue));
  const data = typeof layers === "number" || layers === "auto" ? draft.data : without(draft.data, ["polarisable"]);
  return { ...data, ...exclusions(draft), ...(overburden.length > 0 && { overburden }), layers };
}

/**
 * The curves and the misfit of the draft as it stands.
 * @param {Draft} draft
 * @returns {JsonObject}
 */
export function evaluationOf(draft) {
  return { ...searchOf(draft, "fixed"), start: { layers: draft.layers.map((layer) => written(layer, asValue)) } };
}

/**
 * All of the draft: its values as `start`, and its locks and bounds as `layers`.
 * @param {Draft} draft
 * @returns {JsonObject}
 */
export function recordOf(draft) {
  if (draft.isSmooth) return { ...evaluationOf(draft), layers: "smooth" };
  const layers = draft.layers.filter(({ isKnown }) => !isKnown).map((layer) => written(layer, asUnknown));
  return { ...without(evaluationOf(draft), ["bounds"]), layers };
}

/**
 * A smooth fit would hold an anisotropy that its start has.
 * @param {Draft} draft
 * @returns {JsonObject}
 */
export function refitOf(draft) {
  if (!draft.isSmooth) return recordOf(draft);
  const layers = draft.layers.map((layer) => written(layer, ({ value, isShared }) => (isShared ? undefined : value)));
  return { ...recordOf(draft), start: { layers } };
}
