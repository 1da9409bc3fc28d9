// How a method declares its tabs. Types only: the browser never loads this file.

/** @import { Child } from "../dom.js" */
/** @import { Section } from "../forms/types.js" */
/** @import { JsonObject } from "../json.js" */

/** @typedef {{ title: string, tasks: Task[], opens?: Opener }} Method */

/**
 * A dropped file with this suffix holds a whole request. The route reads it, and `toTask` says where that leads.
 * @typedef {{ suffix: string, route: string, toTask(read: JsonObject): { to: string, body: JsonObject } }} Opener
 */

/**
 * @typedef {object} TaskFields
 * @property {string} title Its tab.
 * @property {string} route It opens on this route's first example.
 * @property {JsonObject} [overrides] Values by path that replace that example's, such as more points for a curve.
 * @property {Section[]} sections Its form, in the words of forms/fields.js.
 * @property {string} [action] For long work: the button that starts it, as a job. Otherwise each edit runs it.
 * @property {Reader} [reader]
 * @property {NextStep | ByHandStep} [next]
 */

/**
 * One route. Its `summary` turns the JSON result into what is shown under the chart. That and `toRequest` are typed as
 * methods, so that each task may narrow the result to its own route's.
 * @typedef {TaskFields & { summary?(result: JsonObject, open: (sounding: number) => void): Child }} Task
 */

/**
 * The route that reads a field file, and the names of the options that are shown first. If its soundings can be tied
 * together, `footprint` gives about the width (m) of the ground that one senses. `kinds` names its formats.
 * @typedef {{ route: string, usual: string[], kinds?: string, footprint?(sounding: JsonObject): number }} Reader
 */

/**
 * A button that takes the result `to` another task, and may `pin` it there under that name.
 * @typedef {{
 *   label: string,
 *   to: string,
 *   pin?: string,
 *   toRequest(result: JsonObject, request: JsonObject): JsonObject,
 * }} NextStep
 */

/**
 * A button that opens a fitted earth for interpretation by hand, from where a `forward` step may lead on.
 * @typedef {{ label: string, forward?: NextStep }} ByHandStep
 */

export {};
