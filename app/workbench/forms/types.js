// A form as plain data, which fields.js builds and controls.js draws. Types only: the browser never loads this file.

/** @import { JsonObject } from "../json.js" */
/** @import { NOTATIONS } from "./notations.js" */

/** @typedef {keyof typeof NOTATIONS} NotationName */

/**
 * @typedef {object} Options What any field may have.
 * @property {boolean} [wide] Whether it fills its row.
 * @property {string} [blank] What an empty input means, if the API states no default.
 * @property {string[]} [warnings] The codes of those to show beside it.
 */

/** @typedef {Options & { path: string, label: string }} Labelled */
/** @typedef {Labelled & { kind: "input", notation: NotationName, code?: boolean }} InputField */
/** @typedef {Labelled & { kind: "axis" }} AxisField */
/** @typedef {Labelled & { kind: "flag" }} FlagField */
/** @typedef {[value: unknown, label: string]} Choice */
/** @typedef {Labelled & { kind: "choice", choices?: Choice[] }} ChoiceField */
/** @typedef {Labelled & { kind: "several", choices?: string[], lookUp?: () => Promise<string[]> }} SeveralField */

/** @typedef {{ name: string, label: string, unit: string }} Column */
/** @typedef {Options & { kind: "layers", path: string, columns: Column[], notation?: NotationName }} LayersField */

/**
 * @typedef {object} Variant One of the ways to give a part of the request.
 * @property {string} label
 * @property {Field[]} fields
 * @property {JsonObject} start The values that choosing it sets, by path.
 * @property {(body: JsonObject) => boolean} isChosen
 * @property {string} [type]
 */

/** @typedef {Options & { kind: "either", path?: string, label: string, forms: Variant[] }} EitherField */
/** @typedef {Labelled & { kind: "each", fieldsAt: (path: string) => Field[] }} EachField */
/** @typedef {InputField | AxisField | FlagField | ChoiceField | SeveralField | LayersField} Single */
/** @typedef {Single | EitherField | EachField} Field */

/**
 * @typedef {object} Section
 * @property {string} title
 * @property {Field[]} fields
 * @property {boolean} [folded]
 * @property {string} [hint]
 * @property {boolean} [measured] Whether a file replaces it.
 * @property {boolean} [ofSurvey] Whether it is shown only for many soundings.
 * @property {string} [path] It shows the faults within this part of the request.
 * @property {string[]} [warnings] The codes of those to show in it.
 */

export {};
