// The readings of one sounding of a survey whose coils were calibrated.

import { valueAt } from "../forms/paths.js";
import { without } from "./draft.js";

/** @import { Calibration, Computed } from "../api/types.js" */
/** @import { JsonObject } from "../json.js" */

/**
 * One sounding cannot be calibrated, so the gains and offsets that its survey found are taken out of its readings.
 * @param {JsonObject} request
 * @param {JsonObject} fit
 * @param {Calibration} calibration
 * @returns {JsonObject}
 */
export function calibrated(request, fit, calibration) {
  const { gain, offset } = calibration;
  const observed = /** @type {Computed} */ (fit.observed);
  const names = /** @type {const} */ (["orientation", "separation", "frequency"]);
  /** @type {(reading: number, channel: number) => boolean} */
  const isOf = (reading, channel) =>
    names.every((name) => calibration[name][channel] === valueAt(fit, `coils.${name}.${reading}`));
  const channels = observed.error.map((_, reading) => gain.error.findIndex((_, channel) => isOf(reading, channel)));
  /** @type {(values?: number[], offsets?: number[]) => number[] | undefined} */
  const corrected = (values, offsets) =>
    values?.map((value, index) => (value - (offsets?.[channels[index]] ?? 0)) / (gain.value?.[channels[index]] ?? 1));
  const readings = corrected(observed.value, offset.value) ?? {
    re: corrected(observed.re, offset.re),
    im: corrected(observed.im, offset.im),
  };
  const errors = { absolute_error: corrected(observed.error) };
  return { ...without(request, ["relative_error"]), [String(fit.quantity)]: readings, ...errors };
}
