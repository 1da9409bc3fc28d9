// The words in which a method describes its form. Each gives plain data, which controls.js draws.

import { valueAt } from "./paths.js";

/** @import { JsonObject } from "../json.js" */
/** @import { AxisField, ChoiceField, Column, EachField, EitherField, Field, FlagField } from "./types.js" */
/** @import { InputField, LayersField, Section, SeveralField, Variant } from "./types.js" */

/**
 * @template {Field} F
 * @typedef {(path: string, label: string, more?: Partial<F>) => F} Builder
 */

/** @type {(defaults: Pick<InputField, "notation" | "wide" | "code">) => Builder<InputField>} */
const input = (defaults) => (path, label, more) => ({ kind: "input", path, label, ...defaults, ...more });

export const number = input({ notation: "number" });
/** One number, or several. */
export const numbers = input({ notation: "numbers" });
/** Always a list, even of one. */
export const list = input({ notation: "list", wide: true });
/** A list of lists, with a line for each. It takes columns that are pasted from a spreadsheet. */
export const rows = input({ notation: "rows", wide: true, code: true });
export const text = input({ notation: "text" });
export const formula = input({ notation: "text", wide: true, code: true });
export const json = input({ notation: "json", wide: true, code: true });

/**
 * A list, or a linear or logarithmic range.
 * @type {Builder<AxisField>}
 */
export const axis = (path, label, more) => ({ kind: "axis", path, label, ...more });

/**
 * Its `choices` are the API's unless they are given.
 * @type {Builder<ChoiceField>}
 */
export const choice = (path, label, more) => ({ kind: "choice", path, label, ...more });

/** @type {Builder<FlagField>} */
export const flag = (path, label, more) => ({ kind: "flag", path, label, ...more });

/**
 * Several choices: the API's, or those that `lookUp` fetches.
 * @type {Builder<SeveralField>}
 */
export const several = (path, label, more) => ({ kind: "several", path, label, ...more });

/**
 * Each column is a field of a layer. The last layer has no `thickness`.
 * @type {(path: string, columns: Column[], more?: Partial<LayersField>) => LayersField}
 */
export const layers = (path, columns, more) => ({ kind: "layers", path, columns, ...more });

/**
 * A choice among forms. The chosen one is that whose first `start` value the request has.
 * @param {string} label
 * @param {Omit<Variant, "isChosen">[]} forms
 * @returns {EitherField}
 */
export function either(label, forms) {
  /** @type {(form: { start: JsonObject }) => Variant["isChosen"]} */
  const isChosen = (form) => (body) => valueAt(body, Object.keys(form.start)[0]) !== undefined;
  return { kind: "either", label, forms: forms.map((form) => ({ isChosen: isChosen(form), ...form })) };
}

/**
 * The same for an object that has a `type`. Each form's `start` is the rest of that object.
 * Types that share one list of `fields` keep their values from each other.
 * @param {string} path
 * @param {string} label
 * @param {Record<string, { label: string, fields: Field[], start?: JsonObject }>} types
 * @returns {EitherField}
 */
export function byType(path, label, types) {
  const forms = Object.entries(types).map(([type, form]) => ({
    ...form,
    type,
    start: { [path]: { type, ...form.start } },
    isChosen: (/** @type {JsonObject} */ body) => valueAt(body, `${path}.type`) === type,
  }));
  return { kind: "either", path: `${path}.type`, label, forms };
}

/**
 * One object, or a list of them. `fieldsAt` gives the fields of the one at a path.
 * @type {(path: string, label: string, fieldsAt: EachField["fieldsAt"], more?: Partial<EachField>) => EachField}
 */
export const each = (path, label, fieldsAt, more) => ({ kind: "each", path, label, fieldsAt, ...more });

/** @type {(title: string, fields: Field[], more?: Partial<Section>) => Section} */
export const section = (title, fields, more) => ({ title, fields, ...more });

/** @type {(start: number, stop: number, count: number, spacing?: "linear" | "log") => JsonObject} */
export const range = (start, stop, count, spacing = "linear") => ({ start, stop, count, spacing });
