// The words in which a method describes its form. Each gives plain data, which controls.js draws.
//
// Any field may have: `wide`, to fill its row; `blank`, what an empty input means if the API states no default; and
// `warnings`, the codes of those to show beside it.

import { valueAt } from "./paths.js";

const field = (kind, defaults) => (path, label, more) => ({ kind, path, label, ...defaults, ...more });

export const number = field("input", { notation: "number" });
/** One number, or several. */
export const numbers = field("input", { notation: "numbers" });
/** Always a list, even of one. */
export const list = field("input", { notation: "list", wide: true });
export const text = field("input", { notation: "text" });
export const formula = field("input", { notation: "text", wide: true, code: true });
export const json = field("input", { notation: "json", wide: true, code: true });
/** A list, or a linear or logarithmic range. */
export const axis = field("axis");
/** Its `choices`, each [value, label], are the API's unless they are given. */
export const choice = field("choice");
export const flag = field("flag");
/** Several choices: the API's, or those that `lookUp` fetches. */
export const several = field("several");

/** Each column is a field of a layer. The last layer has no `thickness`. */
export const layers = (path, columns, more) => ({ kind: "layers", path, columns, ...more });

/** A choice among forms. Each has a `label`, its `fields`, and `start`: the values that choosing it sets, by path. */
export function either(label, forms) {
  const isChosen = (form) => (body) => valueAt(body, Object.keys(form.start)[0]) !== undefined;
  return { kind: "either", label, forms: forms.map((form) => ({ isChosen: isChosen(form), ...form })) };
}

/** The same for an object that has a `type`. Each form's `start` is the rest of that object.
 * Types that share one list of `fields` keep their values from each other. */
export function byType(path, label, types) {
  const forms = Object.entries(types).map(([type, form]) => ({
    ...form,
    type,
    start: { [path]: { type, ...form.start } },
    isChosen: (body) => valueAt(body, `${path}.type`) === type,
  }));
  return { kind: "either", path: `${path}.type`, label, forms };
}

/** It may be `folded`, have a `hint`, be `measured` (what a file replaces), and show the faults within a `path`. */
export const section = (title, fields, more) => ({ title, fields, ...more });

export const range = (start, stop, count, spacing = "linear") => ({ start, stop, count, spacing });
