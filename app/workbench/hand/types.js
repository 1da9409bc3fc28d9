// A model that is being interpreted by hand. Types only: the browser never loads this file.

/** @import { Fit, Misfit, Notice } from "../api/types.js" */
/** @import { Chart } from "../chart/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Labels } from "../wording.js" */
/** @import { State } from "../workspace.js" */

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

/** @typedef {{ draft: Draft, chart: Chart }} Answer What the service says of a draft. */

/**
 * @typedef {object} Host The workspace that the editor stands in.
 * @property {(isBusy: boolean) => void} onBusy
 * @property {() => void} onBack
 * @property {() => Promise<string | null>} link
 * @property {(route: string, state: State) => void} open
 * @property {() => string | undefined} title That of the file which the readings came from.
 * @property {Labels} labelOf The labels of the inversion's inputs.
 */

/** @typedef {{ tops: number[], resistivities: number[] }} Staircase */

export {};
