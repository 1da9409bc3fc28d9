// A form over one JSON object. The object is the truth: inputs write into it, and are drawn again from it.

import { fill, html, withCode } from "../dom.js";
import { messageOf } from "../errors.js";
import { nameOfField } from "../wording.js";
import * as controls from "./controls.js";
import { labelAmong } from "./labels.js";
import { layerTable } from "./layers.js";
import { isWithin, setAt, uncovered, valueAt } from "./paths.js";

/** @import { Schema } from "../api/spec.js" */
/** @import { Notice } from "../api/types.js" */
/** @import { Child } from "../dom.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Place } from "../results/messages.js" */
/** @import { Notation } from "./notations.js" */
/** @import { Field, Section } from "./types.js" */

/**
 * @typedef {object} Control An input, tied to a path of the request.
 * @property {string} path
 * @property {HTMLElement} input
 * @property {HTMLElement} slot Where its faults and warnings are shown.
 * @property {string[]} warnings
 * @property {boolean} isGroup
 * @property {string | null} mistake Why its text cannot be read.
 */

/** @param {Element} element */
const nameOf = (element) => element.getAttribute("aria-label") ?? element.getAttribute("name");

export class Form {
  element = html("div");
  /** @type {JsonObject} */
  body = {};
  /** @type {Section[]} */
  #sections = [];
  /** @type {Control[]} */
  #controls = [];
  /** @type {Set<string>} */
  #unfolded = new Set();

  /**
   * `schemaOf` gives the API's schema of a path, and `onEdit` hears of each change, a mistyped one too.
   * @param {(path: string) => Schema} schemaOf
   * @param {() => void} onEdit
   */
  constructor(schemaOf, onEdit) {
    this.schemaOf = schemaOf;
    this.onEdit = onEdit;
  }

  /** @param {JsonObject} body */
  show(body, sections = this.#sections) {
    const active = document.activeElement;
    const focused = active && this.element.contains(active) && nameOf(active);
    this.body = body;
    this.#sections = sections;
    this.#controls = [];
    fill(
      this.element,
      sections.map((section) => this.#section(section)),
    );
    const inputs = [...this.element.querySelectorAll("input, select, button:enabled")].filter(
      (each) => each instanceof HTMLElement,
    );
    if (focused) (inputs.find((each) => nameOf(each) === focused) ?? inputs[0])?.focus();
  }

  /** @param {string} path */
  get(path) {
    return valueAt(this.body, path);
  }

  /**
   * Values by their paths.
   * @param {JsonObject} values
   */
  set(values) {
    for (const [path, value] of Object.entries(values)) setAt(this.body, path, value);
    this.onEdit();
  }

  /**
   * The same, for a change that calls for other inputs.
   * @param {JsonObject} values
   */
  setAndRedraw(values) {
    for (const [path, value] of Object.entries(values)) setAt(this.body, path, value);
    this.show(this.body);
    this.onEdit();
  }

  /**
   * Text that cannot be read leaves the request as it was, and is a fault until it is mended.
   * @template Value
   * @param {{ mistake: string | null }} control
   * @param {string} text
   * @param {Notation<Value>} notation
   * @param {(value: Value) => void} use
   */
  typed(control, text, notation, use) {
    let value;
    try {
      value = notation.read(text);
    } catch (error) {
      control.mistake = messageOf(error);
      this.onEdit();
      return;
    }
    control.mistake = null;
    use(value);
  }

  get mistakes() {
    return this.#controls.flatMap(({ path, mistake }) => (mistake ? [{ field: path, message: mistake }] : []));
  }

  /** The fields of the request that have no input. */
  get unseen() {
    return uncovered(
      this.body,
      this.#controls.filter((each) => !each.isGroup).map((each) => each.path),
    );
  }

  /**
   * @param {Field} field
   * @returns {Child}
   */
  draw(field) {
    switch (field.kind) {
      case "input":
        return controls.input(this, field);
      case "choice":
        return controls.choice(this, field);
      case "flag":
        return controls.flag(this, field);
      case "several":
        return controls.several(this, field);
      case "either":
        return controls.either(this, field);
      case "each":
        return controls.each(this, field);
      case "axis":
        return controls.axis(this, field);
      case "layers":
        return layerTable(this, field);
    }
  }

  /**
   * Ties a path to its input, and to the slot for its faults and warnings. A group only stands for what it holds.
   * @param {{ path: string, warnings?: string[], isGroup?: boolean }} field
   * @param {HTMLElement} input
   * @param {HTMLElement} slot
   * @returns {Control}
   */
  register({ path, warnings = [], isGroup = false }, input, slot) {
    if (!isGroup) {
      input.setAttribute("name", path);
      input.dataset.help = this.schemaOf(path).description ?? "";
      input.setAttribute("aria-describedby", slot.id);
    }
    const control = { path, warnings, isGroup, input, slot, mistake: null };
    this.#controls.push(control);
    return control;
  }

  clearNotes() {
    for (const { input, slot } of this.#controls) {
      input.removeAttribute("aria-invalid");
      fill(slot);
    }
  }

  /** @returns {readonly Control[]} */
  get controls() {
    return this.#controls;
  }

  /**
   * Shows a fault beside the innermost input that holds its field, or else the first within it.
   * @param {string} field
   * @param {string} text
   */
  showFault(field, text) {
    const holders = this.#controls.filter(({ path }) => isWithin(field, path));
    const innermost = holders.sort((a, b) => b.path.length - a.path.length)[0];
    const control = innermost ?? this.#controls.find(({ path }) => isWithin(path, field));
    if (!control) return null;
    if (!control.isGroup) control.input.setAttribute("aria-invalid", "true");
    control.slot.closest("details")?.setAttribute("open", "");
    return this.#note(control, "fault", text);
  }

  /**
   * Beside the input that claims its code, or else that of the field which it says to give, unless that is folded away.
   * @param {Notice} warning
   * @param {string} text
   */
  showWarning({ code, message }, text) {
    const asked = message.match(/\bgive `?(\w+)/i)?.[1];
    const claimed = this.#controls.find(({ warnings }) => warnings.includes(code));
    const control = claimed ?? this.#controls.find(({ path }) => path === asked);
    return control && !control.slot.closest("details:not([open])") ? this.#note(control, "warning", text) : null;
  }

  /**
   * @param {Control} control
   * @param {"fault" | "warning"} kind
   * @param {string} text
   * @returns {Place}
   */
  #note({ path, input, slot }, kind, text) {
    slot.append(html("p", { class: kind }, withCode(text)));
    return { input, label: nameOfField(path, (each) => labelAmong([this], each)) };
  }

  /** @param {Section} section */
  #section({ title, fields, folded, hint, path, warnings }) {
    const slot = html("div", { class: "notes" });
    const grid = html(
      "div",
      { class: "fields", tabindex: -1 },
      fields.map((field) => this.draw(field)),
      slot,
    );
    if (path) this.register({ path, warnings, isGroup: true }, grid, slot);
    const content = [hint && html("p", { class: "quiet" }, hint), grid];
    if (!folded) return html("section", { "aria-label": title }, html("h2", {}, title), content);
    const details = html("details", { open: this.#unfolded.has(title) }, html("summary", {}, title), content);
    details.addEventListener("toggle", () => this.#unfolded[details.open ? "add" : "delete"](title));
    return details;
  }
}
