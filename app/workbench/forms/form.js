// A form over one JSON object. The object is the truth: inputs write into it, and are drawn again from it.

import { fill, html, prose } from "../dom.js";
import { CONTROLS } from "./controls.js";
import { layerTable } from "./layers.js";
import { isWithin, setAt, unreached, valueAt } from "./paths.js";

const KINDS = { ...CONTROLS, layers: layerTable };
const nameOf = (element) => element.getAttribute("aria-label") ?? element.name;

export class Form {
  element = html("div");
  body = {};
  #sections = [];
  #controls = [];
  #unfolded = new Set();

  /** `schemaOf` gives the API's schema of a path, and `onEdit` hears of each change, a mistyped one too. */
  constructor(schemaOf, onEdit) {
    this.schemaOf = schemaOf;
    this.onEdit = onEdit;
  }

  show(body, sections = this.#sections) {
    const focused = this.element.contains(document.activeElement) && nameOf(document.activeElement);
    this.body = body;
    this.#sections = sections;
    this.#controls = [];
    fill(
      this.element,
      sections.map((section) => this.#section(section)),
    );
    const inputs = [...this.element.querySelectorAll("input, select, button:enabled")];
    if (focused) (inputs.find((each) => nameOf(each) === focused) ?? inputs[0])?.focus();
  }

  get(path) {
    return valueAt(this.body, path);
  }

  /** Values by their paths. */
  set(values) {
    for (const [path, value] of Object.entries(values)) setAt(this.body, path, value);
    this.onEdit();
  }

  /** The same, for a change that calls for other inputs. */
  reshape(values) {
    for (const [path, value] of Object.entries(values)) setAt(this.body, path, value);
    this.show(this.body);
    this.onEdit();
  }

  /** Text that cannot be read leaves the request as it was, and is a fault until it is mended. */
  typed(control, notation, use) {
    let value;
    try {
      value = notation.read(control.input.value);
      control.mistake = null;
    } catch (error) {
      control.mistake = error.message;
    }
    if (control.mistake) this.onEdit();
    else use(value);
  }

  get mistakes() {
    return this.#controls.filter((each) => each.mistake).map((each) => ({ field: each.path, message: each.mistake }));
  }

  /** The fields of the request that have no input. */
  get unseen() {
    return unreached(
      this.body,
      this.#controls.filter((each) => !each.isGroup).map((each) => each.path),
    );
  }

  draw(field) {
    return KINDS[field.kind](this, field);
  }

  /** Ties a path to its input, and to the slot for its faults and warnings. A group only stands for what it holds. */
  register({ path, warnings = [], isGroup = false }, input, slot) {
    if (!isGroup) {
      input.name = path;
      input.dataset.help = this.schemaOf(path).description ?? "";
      input.setAttribute("aria-describedby", slot.id);
    }
    const control = { path, warnings, isGroup, input, slot };
    this.#controls.push(control);
    return control;
  }

  clearNotes() {
    for (const { input, slot } of this.#controls) {
      input.removeAttribute("aria-invalid");
      fill(slot);
    }
  }

  /** Shows a fault beside the innermost input that holds its field, or else the first within it. Returns that input. */
  showFault({ field, message }) {
    const holders = this.#controls.filter(({ path }) => isWithin(field, path));
    const innermost = holders.sort((a, b) => b.path.length - a.path.length)[0];
    const control = innermost ?? this.#controls.find(({ path }) => isWithin(path, field));
    if (!control) return null;
    if (!control.isGroup) control.input.setAttribute("aria-invalid", "true");
    const inner = field.slice(control.path.length + 1);
    this.#note(control, "fault", inner ? `\`${inner}\`: ${message}` : message);
    return control.input;
  }

  /** Beside the input that claims its code, or else that of the field which it says to give. */
  showWarning({ code, message }) {
    const asked = message.match(/\bgive `?(\w+)/i)?.[1];
    const claimed = this.#controls.find(({ warnings }) => warnings.includes(code));
    const control = claimed ?? this.#controls.find(({ path }) => path === asked);
    if (control) this.#note(control, "warning", message);
  }

  #note({ slot }, kind, message) {
    slot.append(html("p", { class: kind }, prose(message)));
    if (kind === "fault") slot.closest("details")?.setAttribute("open", "");
  }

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
    const remember = ({ target }) => this.#unfolded[target.open ? "add" : "delete"](title);
    return html(
      "details",
      { open: this.#unfolded.has(title), ontoggle: remember },
      html("summary", {}, title),
      content,
    );
  }
}
