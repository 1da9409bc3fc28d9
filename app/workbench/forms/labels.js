// What the inputs of a form are called in a message.

import { isWithin } from "./paths.js";

/** @import { Control, Form } from "./form.js" */

// The parts of a range, which a message never names alone.
const OF_RANGE = /\.(start|stop|count|spacing)$/;

/**
 * Without its unit or its hint.
 * @param {HTMLElement} input
 */
function labelOfInput(input) {
  const label = input.closest("label") ?? (input instanceof HTMLFieldSetElement ? input.querySelector("legend") : null);
  const text = input.getAttribute("aria-label") ?? (label?.querySelector("span") ?? label)?.textContent;
  return text?.replace(/ \([^)]*\)|, as [[i].*/g, "");
}

/**
 * A table of layers has no label, and a section goes by its title.
 * @param {Control} control
 */
function labelOfControl({ path, input, isGroup }) {
  if (!isGroup) return labelOfInput(input);
  if (input instanceof HTMLTableElement) return "Layers";
  if (input instanceof HTMLInputElement) return /\.\d+$/.test(path) ? undefined : labelOfInput(input)?.split(":")[0];
  const section = input.closest("section, details");
  return section?.querySelector("h2, summary")?.textContent ?? undefined;
}

/**
 * That of the input at a path, in the first form that has one. Failing that, a message may name a field by its last
 * part alone, or name what holds one input.
 * @type {(forms: (Form | undefined)[], path: string) => string | undefined}
 */
export function labelAmong(forms, path) {
  const controls = forms.flatMap((form) => form?.controls ?? []);
  const own = controls.filter((each) => each.path === path);
  const ending = controls.filter((each) => each.path.endsWith(`.${path}`) && !OF_RANGE.test(each.path));
  const inner = controls.filter((each) => isWithin(each.path, path));
  const control = own.find((each) => !each.isGroup) ?? own[0] ?? [ending, inner].find((found) => found.length === 1)?.[0];
  return control && labelOfControl(control);
}
