// A fit and its request, as a draft to edit.

import { isObject, valueAt } from "../forms/paths.js";

/** @import { JsonObject } from "../json.js" */
/** @import { Bounds, Draft, EarthFit, Layer, Parameter } from "./types.js" */

export const POLARISATION = ["chargeability", "time_constant", "exponent"];
const METHODS = ["resistivity", "loops", "tem", "csem"];
const OF_MODEL = ["layers", "start", "overburden", "exclude", "robust"];
// A survey's request may be a whole response of `/read`.
const OF_SURVEY = ["lateral", "calibrate", "columns", "missing", "conventions", "warnings", "meta"];

/** @type {(object: JsonObject, names: string[]) => JsonObject} */
export const without = (object, names) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));

/**
 * Outliers become readings that are left out, so that the misfit is the fit's.
 * @param {EarthFit} fit
 * @param {JsonObject} request
 * @returns {Draft}
 */
export function draftOf(fit, request) {
  const methods = METHODS.filter((name) => fit[name]);
  const parts = Object.fromEntries(methods.map((name) => [name, without(Object(request[name]), ["exclude"])]));
  const above = valueAt(fit, "model.above");
  return {
    data: { ...without(request, [...OF_MODEL, ...OF_SURVEY]), ...parts, ...(isObject(above) && { above }) },
    parts: methods.map((name) => [name, countOf(valueAt(fit, `${name}.observed`))]),
    layers: fit.model.layers.map((_, index) => layerOf(fit, request, index)),
    exclude: [...(fit.excluded ?? []), ...(fit.outliers ?? [])].sort((a, b) => a - b),
    isSmooth: request.layers === "smooth",
  };
}

/**
 * CSEM has an array for each component.
 * @param {unknown} observed
 */
function countOf(observed) {
  const arrays = valueAt(observed, "error") ? [observed] : Object.values(Object(observed));
  return arrays.flatMap(({ error }) => error.flat()).length;
}

/** @type {(fit: EarthFit, request: JsonObject, index: number) => Layer} */
function layerOf(fit, request, index) {
  const { resistivity, thickness, anisotropy, cole_cole, ...material } = fit.model.layers[index];
  const known = Array.isArray(request.overburden) ? request.overburden.length : 0;
  const isKnown = index < known;
  const listed = Array.isArray(request.layers) ? request.layers[index - known] : undefined;
  /** @type {(name: string, value: number) => Parameter} */
  const parameter = (name, value) => {
    if (isKnown) return { value, isLocked: true };
    const isPolarisation = POLARISATION.includes(name);
    const given = valueAt(listed, isPolarisation ? `cole_cole.${name}` : name) ?? valueAt(request.bounds, name);
    if (isObject(given)) return { value, isLocked: false, bounds: /** @type {Bounds} */ (given) };
    if (given != null) return { value, isLocked: true };
    if (name === "anisotropy") return { value, isLocked: !request.anisotropy, isShared: Boolean(request.anisotropy) };
    return { value, isLocked: isPolarisation && !listed && !request.polarisable };
  };
  const values = Object.entries({ resistivity, thickness, anisotropy, ...Object(cole_cole) });
  const parameters = values.flatMap(([name, value]) => (value == null ? [] : [[name, parameter(name, Number(value))]]));
  return { parameters: Object.fromEntries(parameters), material, isKnown };
}
