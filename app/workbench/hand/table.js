// The draft's layers as a table: each parameter with its lock and its bounds, and the depth of each base.

import { button, fill, html, svg } from "../dom.js";
import { messageOf } from "../errors.js";
import { NOTATIONS } from "../forms/notations.js";
import { isObject } from "../forms/paths.js";
import { brief } from "../numbers.js";
import { baseRange, canRemove, canSplit, depthsOf, isWithin, removed, split, withBase, withParameter } from "./edits.js";

/** @import { Child } from "../dom.js" */
/** @import { Bounds, Change, Draft } from "./types.js" */

const COLUMNS = { Resistivity: "Ω m", Thickness: "m", "Depth of base": "m" };
/** @type {Record<string, string>} */
const PROPERTIES = {
  anisotropy: "Anisotropy",
  chargeability: "Chargeability",
  time_constant: "Time constant (s)",
  exponent: "Exponent",
};

/** @type {(index: number, name: string) => string} */
const labelOf = (index, name) => `Layer ${index + 1} ${name.replace("_", " ")}`;

/** @param {Bounds} bounds */
const spanOf = ({ min, max }) => (max < Infinity ? `${brief(min)} to ${brief(max)}` : `at least ${brief(min)}`);

/** @type {(text: string, bounds?: Bounds) => number} */
function readValue(text, bounds) {
  const value = NOTATIONS.number.read(text);
  if (typeof value !== "number" || value <= 0) throw new RangeError("Give a number above zero.");
  if (bounds && !isWithin(value, bounds)) throw new RangeError(`It can be ${spanOf(bounds)}.`);
  return value;
}

/** @type {(text: string) => Bounds | undefined} */
function readBounds(text) {
  if (!text.trim()) return undefined;
  const bounds = /\sto\s/.test(text) && NOTATIONS.bounds.read(text);
  const [min, max] = isObject(bounds) ? [Number(bounds.min), Number(bounds.max)] : [0, 0];
  if (!(min > 0 && min < max)) throw new RangeError("Give two rising numbers above zero, as in 2 to 30.");
  return { min, max };
}

function padlock() {
  const parts = [svg("path", { class: "shackle", d: "M4,7V4.5a3,3 0 0 1 6,0V7" }), svg("path", { d: "M2,7h10v7H2z" })];
  return svg("svg", { width: 14, height: 15, "aria-hidden": "true" }, parts);
}

export class LayerTable {
  #table = html("table", { class: "layers", "aria-label": "Layers", tabindex: -1 });
  #fault = html("p", { class: "fault", role: "alert" });
  #remark = html("p", { class: "remark", "aria-live": "polite" });
  element = html("div", { class: "hand-layers" }, this.#table, this.#fault, this.#remark);
  #change;
  /** @type {Draft | undefined} */
  #draft;
  #shape = "";
  /**
   * Each brings one control up to date. The rows stay while a value changes, and so does the focus.
   * @type {((draft: Draft) => void)[]}
   */
  #updates = [];

  /** @param {Change} change */
  constructor(change) {
    this.#change = change;
  }

  /** @param {Draft} draft */
  show(draft) {
    const rows = draft.layers.map(({ parameters, isKnown }) => [
      isKnown,
      Object.keys(parameters),
      parameters.anisotropy?.isShared,
    ]);
    const shape = JSON.stringify([draft.isSmooth, rows]);
    if (shape !== this.#shape) this.#build(draft);
    this.#shape = shape;
    this.#updates.forEach((update) => update(draft));
    this.#draft = draft;
    this.#say();
  }

  /** @type {(fault?: string, remark?: string | false) => void} */
  #say(fault, remark) {
    fill(this.#fault, fault || null);
    fill(this.#remark, remark);
  }

  /** @param {Draft} draft */
  #build(draft) {
    const focused = this.#table.contains(document.activeElement) && document.activeElement?.ariaLabel;
    const headers = Object.entries(COLUMNS).map(([label, unit]) =>
      html("th", { scope: "col" }, label, html("small", {}, unit)),
    );
    this.#updates = [];
    fill(
      this.#table,
      html("thead", {}, html("tr", {}, html("td"), headers, html("td"))),
      draft.layers.map((_, index) => html("tbody", {}, this.#row(draft, index), this.#properties(draft, index))),
    );
    const controls = [...this.#table.querySelectorAll("input"), ...this.#table.querySelectorAll("button")];
    if (focused) (controls.find((each) => each.ariaLabel === focused && !each.disabled) ?? this.#table).focus();
  }

  /** @type {(draft: Draft, index: number) => Child} */
  #row(draft, index) {
    const { parameters, isKnown } = draft.layers[index];
    /** @type {(symbol: string, verb: string, edit: typeof split, isPossible: boolean) => Child} */
    const action = (symbol, verb, edit, isPossible) => {
      const label = `${verb} layer ${index + 1}`;
      const about = { class: "icon", "aria-label": label, title: label, disabled: !isPossible };
      return button(symbol, () => this.#change((now) => edit(now, index)), about);
    };
    const actions = [action("+", "Split", split, canSplit(draft)), action("×", "Remove", removed, canRemove(draft))];
    return html(
      "tr",
      {},
      html("th", { scope: "row" }, index + 1),
      this.#cell(draft, index, "resistivity"),
      parameters.thickness
        ? [this.#cell(draft, index, "thickness"), html("td", {}, this.#base(index))]
        : html("td", { colspan: 2 }, html("span", { class: "half-space" }, "half-space")),
      html("td", { class: "actions" }, isKnown ? html("span", { class: "half-space" }, "known") : actions),
    );
  }

  /**
   * An anisotropy that layers share stands once, beneath the last of them.
   * @type {(draft: Draft, index: number) => Child}
   */
  #properties(draft, index) {
    return Object.entries(draft.layers[index].parameters).map(([name, { isShared }]) => {
      const isRepeated = isShared && draft.layers.slice(index + 1).some((each) => each.parameters[name]?.isShared);
      if (!PROPERTIES[name] || isRepeated) return null;
      const label = html("th", { scope: "row", colspan: 2 }, PROPERTIES[name], isShared && ", shared");
      return html("tr", { class: "property" }, label, this.#cell(draft, index, name), html("td", { colspan: 2 }));
    });
  }

  /** @type {(draft: Draft, index: number, name: string) => Child} */
  #cell({ layers, isSmooth }, index, name) {
    /** @param {Draft} draft */
    const own = (draft) => draft.layers[index].parameters[name];
    const value = this.#input(
      labelOf(index, name),
      (draft) => brief(own(draft).value),
      (draft, text) => withParameter(draft, index, name, { value: readValue(text, own(draft).bounds) }),
    );
    if (isSmooth || layers[index].isKnown) return html("td", {}, value);
    const bounds = !layers[index].parameters[name].isShared && this.#bounds(index, name);
    return html("td", {}, html("div", { class: "parameter" }, value, this.#lock(index, name), bounds));
  }

  /** @type {(index: number, name: string) => Child} */
  #lock(index, name) {
    const label = `Lock ${labelOf(index, name).toLowerCase()}`;
    /** @param {Draft} draft */
    const isLocked = (draft) => draft.layers[index].parameters[name].isLocked;
    const toggle = () => this.#change((draft) => withParameter(draft, index, name, { isLocked: !isLocked(draft) }));
    const lock = fill(button("", toggle, { class: "icon lock", "aria-label": label, title: label }), padlock());
    this.#updates.push((draft) => lock.setAttribute("aria-pressed", String(isLocked(draft))));
    return lock;
  }

  /** @type {(index: number, name: string) => Child} */
  #bounds(index, name) {
    /** @param {Draft} draft */
    const own = (draft) => draft.layers[index].parameters[name];
    /** @type {(draft: Draft, text: string) => Draft} */
    const bounded = (draft, text) => {
      const [{ value, isLocked }, bounds] = [own(draft), readBounds(text)];
      if (isLocked && !isWithin(value, bounds)) throw new RangeError(`The value is locked at ${brief(value)}.`);
      return withParameter(draft, index, name, { bounds });
    };
    /** @type {(before: Draft, after: Draft) => string | false} */
    const moved = (before, after) => {
      const [from, to] = [own(before).value, own(after).value];
      return from !== to && `${labelOf(index, name)} was moved from ${brief(from)} to ${brief(to)}, its nearer bound.`;
    };
    const label = `${labelOf(index, name)} bounds`;
    const input = this.#input(label, (draft) => NOTATIONS.bounds.write(own(draft).bounds), bounded, moved);
    return Object.assign(input, { className: "bounds", placeholder: "min to max" });
  }

  /** @type {(index: number) => Child} */
  #base(index) {
    return this.#input(
      labelOf(index, "depth of base"),
      (draft) => brief(depthsOf(draft)[index + 1]),
      (draft, text) => withBase(draft, index, readValue(text, baseRange(draft, index))),
    );
  }

  /**
   * Text that `edit` refuses is taken back, so that the table always shows the model that is drawn.
   * @param {string} label
   * @param {(draft: Draft) => string} write
   * @param {(draft: Draft, text: string) => Draft} edit
   * @param {(before: Draft, after: Draft) => string | false} [remark] Tells what else the edit has changed.
   */
  #input(label, write, edit, remark) {
    const input = html("input", { type: "text", "aria-label": label, autocomplete: "off", spellcheck: "false" });
    input.addEventListener("change", () => {
      const before = this.#draft;
      if (!before || input.value === input.defaultValue) return;
      try {
        const after = edit(before, input.value);
        this.#change(() => after);
        this.#say("", remark?.(before, after));
      } catch (error) {
        this.#say(`${label} was not changed. ${messageOf(error)}`);
      }
      input.value = input.defaultValue;
    });
    this.#updates.push((draft) => (input.value = input.defaultValue = write(draft)));
    return input;
  }
}
