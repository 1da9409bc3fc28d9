// The inputs of each kind of field.

import { choicesOf } from "../api/spec.js";
import { button, fill, find, html, newId } from "../dom.js";
import { rounded } from "../numbers.js";
import { NOTATIONS } from "./notations.js";
import { isObject } from "./paths.js";

/** @import { Attributes, Child } from "../dom.js" */
/** @import { Form } from "./form.js" */
/** @import { AxisField, Choice, ChoiceField, EachField, EitherField, FlagField } from "./types.js" */
/** @import { InputField, SeveralField } from "./types.js" */

const LONGEST_LIST = 2000;

export const slotForNotes = () => html("div", { class: "notes", id: newId() });

/**
 * A text input that keeps one value of the request.
 * @param {Form} form
 * @param {Omit<InputField, "kind" | "label">} field
 * @param {HTMLElement} slot
 * @param {Attributes} [attributes]
 */
export function textInput(form, field, slot, attributes) {
  const notation = NOTATIONS[field.notation];
  const placeholder = field.blank ?? notation.write(form.schemaOf(field.path).default);
  const plain = { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  const own = { ...plain, placeholder, class: field.code && "code", ...attributes };
  const input = field.notation === "rows" ? html("textarea", { ...own, type: undefined, rows: 6 }) : html("input", own);
  input.value = notation.write(form.get(field.path));
  const control = form.register(field, input, slot);
  input.addEventListener("input", () =>
    form.typed(control, input.value, notation, (value) => form.set({ [field.path]: value })),
  );
  return input;
}

/**
 * @param {string[]} labels
 * @param {number} chosen
 * @param {(index: number) => void} onChoose
 * @param {Attributes} [attributes]
 */
function dropDown(labels, chosen, onChoose, attributes) {
  const options = labels.map((label, index) => html("option", { selected: index === chosen }, label));
  const select = html("select", attributes, options);
  select.addEventListener("change", () => onChoose(select.selectedIndex));
  return select;
}

/**
 * @param {{ label: string, wide?: boolean }} field
 * @param {HTMLElement} input
 * @param {HTMLElement} slot
 */
function labelled(field, input, slot) {
  const label = html("label", { class: field.wide ? "field wide" : "field" }, html("span", {}, field.label), input);
  return [label, slot];
}

/** @type {(form: Form, field: InputField) => Child} */
export function input(form, field) {
  const slot = slotForNotes();
  return labelled(field, textInput(form, field, slot), slot);
}

/** @type {(form: Form, field: ChoiceField) => Child} */
export function choice(form, field) {
  const schema = form.schemaOf(field.path);
  const value = form.get(field.path) ?? schema.default;
  /** @type {Choice[]} */
  const choices = field.choices?.slice() ?? choicesOf(schema).map((each) => [each, String(each)]);
  if (field.blank || value === undefined) choices.unshift([undefined, field.blank ?? ""]);
  if (!choices.some(([each]) => each === value)) choices.push([value, "As in the JSON"]);
  const chosen = choices.findIndex(([each]) => each === value);
  const select = dropDown(
    choices.map(([, label]) => label),
    chosen,
    (index) => form.set({ [field.path]: choices[index][0] }),
  );
  const slot = slotForNotes();
  form.register(field, select, slot);
  return labelled(field, select, slot);
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(isOn: boolean) => void} onToggle
 */
function checkBox(label, checked, onToggle) {
  const box = html("input", { type: "checkbox", checked });
  box.addEventListener("change", () => onToggle(box.checked));
  return html("label", { class: "check" }, box, label);
}

/** @type {(form: Form, field: FlagField) => Child} */
export function flag(form, field) {
  const box = checkBox(field.label, form.get(field.path) === true, (isOn) =>
    form.set({ [field.path]: isOn || undefined }),
  );
  const slot = slotForNotes();
  form.register(field, find("input", HTMLInputElement, box), slot);
  return [html("div", { class: "wide" }, box), slot];
}

/** @type {(form: Form, field: SeveralField) => Child} */
export function several(form, field) {
  const schema = form.schemaOf(field.path);
  const chosen = () => [form.get(field.path) ?? schema.default ?? []].flat();
  const boxes = html("div", { class: field.lookUp ? "checks long" : "checks" });
  /** @param {unknown} value */
  const box = (value) => {
    /** @param {unknown} each */
    const same = (each) => JSON.stringify(each) === JSON.stringify(value);
    /** @param {boolean} isOn */
    const set = (isOn) =>
      form.set({ [field.path]: isOn ? [...chosen(), value] : chosen().filter((each) => !same(each)) });
    return checkBox(typeof value === "string" ? value : "Your own weights", chosen().some(same), set);
  };
  /** @param {unknown[]} values */
  const offer = (values) => fill(boxes, [...chosen().filter((each) => !values.includes(each)), ...values].map(box));
  offer(field.choices ?? choicesOf(schema));
  // If the look-up fails then so does the request itself, which says why.
  field.lookUp?.().then(offer, () => {});
  const group = html("fieldset", { class: "wide", tabindex: -1 }, html("legend", {}, field.label), boxes);
  const slot = slotForNotes();
  form.register(field, group, slot);
  return [group, slot];
}

/** @type {(form: Form, field: EitherField) => Child} */
export function either(form, field) {
  const chosen = field.forms.findIndex((each) => each.isChosen(form.body));
  const labels = [...field.forms.map((each) => each.label), ...(chosen < 0 ? [field.blank ?? "As in the JSON"] : [])];
  /** @param {number} index */
  const choose = (index) => {
    const { type, fields, start } = field.forms[index];
    const dropped = field.forms.flatMap((each) => Object.keys(each.start)).map((path) => [path, undefined]);
    const isAlike = fields === field.forms[chosen]?.fields;
    form.setAndRedraw(isAlike && field.path ? { [field.path]: type } : { ...Object.fromEntries(dropped), ...start });
  };
  const select = dropDown(labels, chosen < 0 ? field.forms.length : chosen, choose, { name: field.label });
  const slot = slotForNotes();
  if (field.path) form.register({ ...field, path: field.path }, select, slot);
  return [labelled({ ...field, wide: true }, select, slot), field.forms[chosen]?.fields.map((each) => form.draw(each))];
}

/** @type {(form: Form, field: EachField) => Child} */
export function each(form, { path, label, fieldsAt }) {
  const items = () => [form.get(path) ?? {}].flat();
  /** @param {unknown[]} kept */
  const keep = (kept) => form.setAndRedraw({ [path]: kept.length === 1 ? kept[0] : kept });
  /** @param {string} at */
  const drawn = (at) => fieldsAt(at).map((field) => form.draw(field));
  /** @type {(item: unknown, index: number) => Child} */
  const group = (_, index) => {
    const name = `${label} ${index + 1}`;
    const remove = button(`Remove ${name.toLowerCase()}`, () => keep(items().filter((_, other) => other !== index)));
    const fields = html("div", { class: "fields" }, drawn(`${path}.${index}`), html("div", { class: "wide" }, remove));
    return html("fieldset", { class: "wide item" }, html("legend", {}, name), fields);
  };
  const add = button(`Add a ${label.toLowerCase()}`, () => keep([...items(), items().at(-1)]));
  return [Array.isArray(form.get(path)) ? items().map(group) : drawn(path), html("div", { class: "wide" }, add)];
}

/** @type {(form: Form, field: AxisField) => Child} */
export function axis(form, field) {
  const value = form.get(field.path);
  const spacings = ["list", "linear", "log"];
  const isRange = isObject(value) && ["start", "stop", "count"].some((part) => part in value);
  const spacing = isRange ? (value.spacing ?? "linear") : "list";
  /** @param {number} index */
  const respace = (index) => form.setAndRedraw({ [field.path]: respaced(form.get(field.path), spacings[index]) });
  const about = { "aria-label": `${field.label}: spacing`, class: "slight" };
  const select = dropDown(
    ["List", "Linear", "Log"],
    spacings.findIndex((each) => each === spacing),
    respace,
    about,
  );
  const slot = slotForNotes();
  form.register({ path: `${field.path}.spacing` }, select, slot);
  /** @type {(name: string, label: string) => Child} */
  const part = (name, label) => {
    const path = `${field.path}.${name}`;
    const named = { "aria-label": `${field.label}: ${label}` };
    return html("label", {}, label, textInput(form, { path, notation: "number" }, slot, named));
  };
  const inputs = isRange
    ? html("div", { class: "range" }, part("start", "from"), part("stop", "to"), part("count", "count"))
    : textInput(form, { ...field, notation: "numbers" }, slot, { "aria-label": field.label });
  if (isRange) form.register({ ...field, isGroup: true }, find("input", HTMLInputElement, inputs), slot);
  return [
    html("div", { class: "field wide" }, html("div", { class: "axis" }, html("span", {}, field.label), select), inputs),
    slot,
  ];
}

/**
 * The same span of values, written another way.
 * @param {unknown} value
 * @param {string} spacing
 */
function respaced(value, spacing) {
  if (!isObject(value)) {
    const values = [value]
      .flat()
      .filter((each) => typeof each === "number")
      .sort((a, b) => a - b);
    return { start: values[0], stop: values.at(-1), count: Math.max(values.length, 2), spacing };
  }
  if (spacing !== "list") return { ...value, spacing };
  const { start, stop, count } = value;
  if (typeof start !== "number" || typeof stop !== "number") return [];
  /** @param {number} share */
  const at = (share) => (value.spacing === "log" ? start * (stop / start) ** share : start + share * (stop - start));
  const length = typeof count === "number" && count <= LONGEST_LIST ? count : 2;
  return Array.from({ length }, (_, index) => rounded(at(index / (length - 1 || 1)), 6)).filter(Number.isFinite);
}
