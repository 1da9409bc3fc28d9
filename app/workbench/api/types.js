// What the page reads of the service's responses. Types only: the browser never loads this file.

/** @import { JsonObject } from "../json.js" */

/** @typedef {{ code: string, message: string }} Notice */
/** @typedef {{ field: string, message: string }} Fault */
/** @typedef {{ status?: number, detail?: string, errors?: Fault[] }} Problem */

/** @typedef {Record<string, string | undefined>} Plot The query options that choose a picture, by name. */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {"accepted" | "running" | "successful" | "failed" | "dismissed"} status
 * @property {number} progress From 0 to 1.
 * @property {Problem | null} [error]
 */

/**
 * @typedef {object} ColumnUse
 * @property {string | null} [file]
 * @property {string | null} [sheet]
 * @property {number} column
 * @property {string} header
 * @property {string} meaning
 * @property {string | null} [unit]
 * @property {string | null} [note]
 */

/** @typedef {JsonObject & { name: string, position?: number[] }} Sounding The data of one inversion's request. */

/**
 * @typedef {object} Reading A field file, as a reading route returns it.
 * @property {Sounding[]} soundings
 * @property {ColumnUse[]} columns
 * @property {{ file?: string, format: string, normalisation: string, time_zero: string }[]} [conventions]
 * @property {unknown} [system] For TEM: that which all the soundings share.
 * @property {string[]} missing The options that the file leaves to the user.
 * @property {Notice[]} warnings
 */

/** @typedef {{ low: number, high: number, closed: boolean }} Interval */
/** @typedef {{ chi_squared: number, rms_percent: number }} Misfit */

/**
 * @typedef {object} Equivalence
 * @property {number} layer
 * @property {"conductance" | "transverse_resistance"} kind
 * @property {number} value
 * @property {Interval} interval
 */

/**
 * @typedef {object} Fit Layers fitted to one sounding.
 * @property {{ layers: Record<string, number | null | undefined>[] }} model
 * @property {Record<string, Interval | undefined>[]} intervals For each layer, by the name of the parameter.
 * @property {Equivalence[]} [equivalences]
 * @property {Computed} [height]
 */

/** @typedef {{ name?: string | null, misfit?: Misfit | null, warnings: Notice[], errors?: undefined }} Inverted */
/** @typedef {{ name?: string | null, misfit?: undefined, errors: Fault[] }} Failure */

/**
 * @typedef {object} Lateral The constraints between neighbours that were used.
 * @property {number} strength
 * @property {number} [depth_strength]
 * @property {number} [vertical_strength]
 * @property {number} spacing
 * @property {number[]} down_weighted
 */

/** @typedef {{ value?: number[], re?: number[], im?: number[], error: number[], unit: string }} Computed */

/**
 * @typedef {object} Calibration Each list has an entry for every pair of coils.
 * @property {string[]} orientation
 * @property {number[]} separation
 * @property {number[]} frequency
 * @property {Computed} gain
 * @property {Computed} offset
 */

/** @typedef {{ soundings: (Inverted | Failure)[], lateral?: Lateral, calibration?: Calibration }} ManySoundings */

/**
 * @typedef {object} Design A designed filter. Each reach is in metres.
 * @property {{ base: number[] }} filter
 * @property {{ spacing: number, shift: number }} chosen
 * @property {number} reach
 * @property {number | null} [reach_j1]
 * @property {number} assured_reach
 */

export {};
