// The layer table.

import { button, html } from "../dom.js";
import { slotForNotes, textInput } from "./controls.js";
import { isObject } from "./paths.js";

const NEW_THICKNESS = 10;

export function layerTable(form, field) {
  const given = form.get(field.path);
  const layers = Array.isArray(given) ? given : [];
  const headers = field.columns.map(({ label, unit }) => html("th", { scope: "col" }, label, html("small", {}, unit)));
  const head = html("thead", {}, html("tr", {}, html("td"), headers, html("td")));
  const table = html(
    "table",
    { class: `layers of-${field.notation ?? "number"}`, tabindex: -1 },
    head,
    layers.map((_, index) => row(form, field, index)),
  );
  const slot = slotForNotes();
  form.register({ ...field, isGroup: true }, table, slot);
  const first = !layers.length && button("Add a layer", () => form.reshape({ [field.path]: [{}] }));
  return [html("div", { class: "wide layer-table" }, table, first), slot];
}

function row(form, field, index) {
  const count = form.get(field.path).length;
  const name = `Layer ${index + 1}`;
  const slot = slotForNotes();
  const cell = (column) => {
    const path = `${field.path}.${index}.${column.name}`;
    const isUnbounded = column.name === "thickness" && index === count - 1 && form.get(path) == null;
    if (isUnbounded) return html("span", { class: "half-space" }, "half-space");
    const about = { "aria-label": `${name} ${column.label.toLowerCase()}` };
    return textInput(form, { path, notation: field.notation ?? "number" }, slot, about);
  };
  const change = (symbol, label, edit, disabled) => {
    const apply = () => form.reshape({ [field.path]: edit(form.get(field.path), index) });
    return button(symbol, apply, { "aria-label": label, title: label, class: "icon", disabled });
  };
  const actions = [
    change("+", `Add a layer above layer ${index + 1}`, withCopy),
    change("×", `Remove layer ${index + 1}`, without, count === 1),
  ];
  const cells = field.columns.map((column) =>
    html("td", { "data-label": `${column.label} (${column.unit})` }, cell(column)),
  );
  const inputs = html(
    "tr",
    {},
    html("th", { scope: "row" }, index + 1),
    cells,
    html("td", { class: "actions" }, actions),
  );
  form.register({ path: `${field.path}.${index}`, isGroup: true }, inputs.querySelector("input"), slot);
  return html("tbody", {}, inputs, html("tr", {}, html("td", { colspan: cells.length + 2 }, slot)));
}

function withCopy(layers, index) {
  const copy = { thickness: NEW_THICKNESS, ...structuredClone(layers[index]) };
  return [...layers.slice(0, index), copy, ...layers.slice(index)];
}

function without(layers, index) {
  const rest = layers.filter((_, each) => each !== index);
  if (isObject(rest.at(-1))) delete rest.at(-1).thickness;
  return rest;
}
