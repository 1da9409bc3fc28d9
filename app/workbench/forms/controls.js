// The inputs of each kind of field.

import { choicesOf } from "../api/spec.js";
import { fill, html, newId } from "../dom.js";
import { rounded } from "../numbers.js";
import { NOTATIONS } from "./notations.js";
import { isObject } from "./paths.js";

const LONGEST_LIST = 2000;

export const slotForNotes = () => html("div", { class: "notes", id: newId() });

/** A text input that keeps one value of the request. */
export function textInput(form, field, slot, attributes) {
  const notation = NOTATIONS[field.notation];
  const placeholder = field.blank ?? notation.write(form.schemaOf(field.path).default);
  const plain = { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  const input = html("input", { ...plain, placeholder, class: field.code && "code", ...attributes });
  input.value = notation.write(form.get(field.path));
  const control = form.register(field, input, slot);
  input.addEventListener("input", () => form.typed(control, notation, (value) => form.set({ [field.path]: value })));
  return input;
}

function dropDown(labels, chosen, onChoose, attributes) {
  const options = labels.map((label, index) => html("option", { selected: index === chosen }, label));
  return html("select", { onchange: ({ target }) => onChoose(target.selectedIndex), ...attributes }, options);
}

function labelled(field, input, slot) {
  const label = html("label", { class: field.wide ? "field wide" : "field" }, html("span", {}, field.label), input);
  return [label, slot];
}

function input(form, field) {
  const slot = slotForNotes();
  return labelled(field, textInput(form, field, slot), slot);
}

function choice(form, field) {
  const schema = form.schemaOf(field.path);
  const value = form.get(field.path) ?? schema.default;
  const choices = [...(field.choices ?? choicesOf(schema).map((each) => [each, each]))];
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

function checkBox(label, checked, onchange) {
  return html("label", { class: "check" }, html("input", { type: "checkbox", checked, onchange }), label);
}

function flag(form, field) {
  const set = ({ target }) => form.set({ [field.path]: target.checked || undefined });
  const box = checkBox(field.label, form.get(field.path) === true, set);
  const slot = slotForNotes();
  form.register(field, box.firstChild, slot);
  return [html("div", { class: "wide" }, box), slot];
}

function several(form, field) {
  const schema = form.schemaOf(field.path);
  const chosen = () => [form.get(field.path) ?? schema.default ?? []].flat();
  const boxes = html("div", { class: field.lookUp ? "checks long" : "checks" });
  const box = (value) => {
    const same = (each) => JSON.stringify(each) === JSON.stringify(value);
    const set = ({ target }) =>
      form.set({ [field.path]: target.checked ? [...chosen(), value] : chosen().filter((each) => !same(each)) });
    return checkBox(typeof value === "string" ? value : "Your own weights", chosen().some(same), set);
  };
  const offer = (values) => fill(boxes, [...chosen().filter((each) => !values.includes(each)), ...values].map(box));
  offer(field.choices ?? choicesOf(schema));
  // If the look-up fails then so does the request itself, which says why.
  field.lookUp?.().then(offer, () => {});
  const group = html("fieldset", { class: "wide", tabindex: -1 }, html("legend", {}, field.label), boxes);
  const slot = slotForNotes();
  form.register(field, group, slot);
  return [group, slot];
}

function either(form, field) {
  const chosen = field.forms.findIndex((each) => each.isChosen(form.body));
  const labels = [...field.forms.map((each) => each.label), ...(chosen < 0 ? [field.blank ?? "As in the JSON"] : [])];
  const choose = (index) => {
    const { type, fields, start } = field.forms[index];
    const dropped = field.forms.flatMap((each) => Object.keys(each.start)).map((path) => [path, undefined]);
    const isAlike = fields === field.forms[chosen]?.fields;
    form.reshape(isAlike ? { [field.path]: type } : { ...Object.fromEntries(dropped), ...start });
  };
  const select = dropDown(labels, chosen < 0 ? field.forms.length : chosen, choose, { name: field.label });
  const slot = slotForNotes();
  if (field.path) form.register(field, select, slot);
  return [labelled({ ...field, wide: true }, select, slot), field.forms[chosen]?.fields.map((each) => form.draw(each))];
}

function axis(form, field) {
  const value = form.get(field.path);
  const spacings = ["list", "linear", "log"];
  const isRange = isObject(value) && ["start", "stop", "count"].some((part) => part in value);
  const spacing = isRange ? (value.spacing ?? "linear") : "list";
  const respace = (index) => form.reshape({ [field.path]: respaced(form.get(field.path), spacings[index]) });
  const about = { "aria-label": `${field.label}: spacing`, class: "slight" };
  const select = dropDown(["List", "Linear", "Log"], spacings.indexOf(spacing), respace, about);
  const slot = slotForNotes();
  form.register({ path: `${field.path}.spacing` }, select, slot);
  const part = (name, label) => {
    const each = { path: `${field.path}.${name}`, notation: "number" };
    return html("label", {}, label, textInput(form, each, slot, { "aria-label": `${field.label}: ${label}` }));
  };
  const inputs = isRange
    ? html("div", { class: "range" }, part("start", "from"), part("stop", "to"), part("count", "count"))
    : textInput(form, { ...field, notation: "numbers" }, slot, { "aria-label": field.label });
  if (isRange) form.register({ ...field, isGroup: true }, inputs.querySelector("input"), slot);
  return [
    html("div", { class: "field wide" }, html("div", { class: "axis" }, html("span", {}, field.label), select), inputs),
    slot,
  ];
}

/** The same span of values, written another way. */
function respaced(value, spacing) {
  if (!isObject(value)) {
    const values = [value]
      .flat()
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
    return { start: values[0], stop: values.at(-1), count: Math.max(values.length, 2), spacing };
  }
  if (spacing !== "list") return { ...value, spacing };
  const { start, stop, count } = value;
  const at = (share) => (value.spacing === "log" ? start * (stop / start) ** share : start + share * (stop - start));
  const length = count <= LONGEST_LIST ? count : 2;
  return Array.from({ length }, (_, index) => rounded(at(index / (length - 1 || 1)), 6)).filter(Number.isFinite);
}

export const CONTROLS = { input, choice, flag, several, either, axis };
