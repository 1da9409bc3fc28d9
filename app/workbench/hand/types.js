// A model that is being interpreted by hand. Types only: the browser never loads this file.

/** @import { Fit, Misfit, Notice } from "../api/types.js" */
/** @import { JsonObject } from "../json.js" */

/** @typedef {{ min: number, max: number }} Bounds */

/**
 * @typedef {object} Parameter
 * @property {number} value
 * @property {boolean} isLocked Neither a drag nor a refit moves it.
 * @property {Bounds} [bounds]
 * @property {boolean} [isShared] For the one anisotropy that a joint fit gives to many layers.
 */

/**
 * @typedef {object} Layer
 * @property {Record<string, Parameter>} parameters By name. The half-space has no thickness.
 * @property {JsonObject} material What no fit changes, such as its permeability.
 * @property {boolean} isKnown Whether it is of the overburden.
 */

/**
 * @typedef {Fit & JsonObject & { misfit: Misfit, warnings: Notice[], excluded?: number[], outliers?: number[] }} EarthFit
 */

/**
 * @typedef {object} Draft One step of the history. An edit makes a new one.
 * @property {JsonObject} data The inversion's request, without its model.
 * @property {[method: string, readings: number][]} parts Those of a joint sounding, in the order of `exclude`.
 * @property {Layer[]} layers
 * @property {number[]} exclude
 * @property {boolean} isSmooth
 * @property {{ request: JsonObject, result: EarthFit }} [fit] The refit that gave it, until it is edited.
 */

/**
 * Makes an edit. Those of one `gesture`, such as a drag, are undone together.
 * @typedef {(edit: (draft: Draft) => Draft, gesture?: object) => void} Change
 */

/** @typedef {{ tops: number[], resistivities: number[] }} Staircase */

export {};
