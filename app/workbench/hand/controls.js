// The side of the editor that holds the table: the way back, Undo and Redo, and a new search.

import { button, fill, html } from "../dom.js";
import { LAYER_CHOICES } from "../methods/shared.js";
import { fromOne } from "../wording.js";
import { LayerTable } from "./table.js";

/** @import { History } from "./history.js" */
/** @import { Change, Draft } from "./types.js" */

/**
 * @typedef {object} Actions
 * @property {Change} change
 * @property {(step: -1 | 1) => void} go Undoes or redoes.
 * @property {(layers: number | string) => void} search
 * @property {() => void} back
 */

const HINT = "Drag the model's lines, or focus one and use the arrow keys. Click a reading to leave it out.";
const SMOOTH_HINT = "A smooth model is refitted on these thicknesses, with no locks or bounds.";

export class Controls {
  #table;
  #undo;
  #redo;
  #hints = html("div", { class: "quiet" });

  /** @param {Actions} on */
  constructor(on) {
    this.#table = new LayerTable(on.change);
    this.#undo = button("Undo", () => on.go(-1), { title: "Ctrl-Z", "aria-keyshortcuts": "Control+Z" });
    this.#redo = button("Redo", () => on.go(1), { title: "Ctrl-Shift-Z", "aria-keyshortcuts": "Control+Shift+Z" });
    const steps = html("div", { class: "menus" }, this.#undo, this.#redo);
    const sections = [
      html("section", { class: "toolbar" }, button("Back to the inversion", on.back), steps),
      html("section", {}, this.#table.element, this.#hints),
      html("section", {}, search(on.search)),
    ];
    const about = { class: "inputs", role: "form", "aria-label": "Model" };
    this.element = html("div", about, html("div", { class: "sections" }, sections));
    addEventListener("keydown", (event) => this.#onKey(event, on.go));
  }

  /** @param {History} history */
  show(history) {
    // Not `disabled`, which would drop the focus at either end of the history.
    this.#undo.ariaDisabled = String(!history.canGo(-1));
    this.#redo.ariaDisabled = String(!history.canGo(1));
    this.#table.element.hidden = !history.draft;
    if (!history.draft) return;
    this.#table.show(history.draft);
    fill(
      this.#hints,
      hintsOf(history.draft).map((text) => text && html("p", {}, text)),
    );
  }

  /**
   * Text that is still being typed has the browser's own undo.
   * @param {KeyboardEvent} event
   * @param {Actions["go"]} go
   */
  #onKey(event, go) {
    const { target, shiftKey } = event;
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    const isTyping = target instanceof HTMLInputElement && target.value !== target.defaultValue;
    if ((key !== "z" && key !== "y") || isTyping || !this.element.offsetParent) return;
    event.preventDefault();
    go(key === "y" || shiftKey ? 1 : -1);
  }
}

/** @param {Draft} draft */
function hintsOf({ exclude, isSmooth }) {
  const leftOut = `Left out: ${exclude.length > 1 ? "readings" : "reading"} ${fromOne(exclude.join(", "))}.`;
  return [exclude.length > 0 && leftOut, HINT, isSmooth && SMOOTH_HINT];
}

/** @param {Actions["search"]} start */
function search(start) {
  const select = html(
    "select",
    {},
    LAYER_CHOICES.map(([, label]) => html("option", {}, label)),
  );
  const label = html("label", { class: "field" }, html("span", {}, "Layers of a new search"), select);
  const go = button("Search", () => start(LAYER_CHOICES[select.selectedIndex][0]));
  return html("div", { class: "fields" }, label, html("div", {}, go));
}
