// The buttons above a result.

import { formatsOf } from "../api/spec.js";
import { button, html } from "../dom.js";
import { downloads } from "./takeaway.js";

export class Toolbar {
  #next;
  #downloads;

  /** `on` has what each button does. */
  constructor({ route, action, next }, on) {
    this.run = action && button(action, on.run, { class: "primary" });
    this.pin = button("Pin", on.pin, { title: "Keep these curves, to compare others with" });
    this.#next = next && button(next.label, on.next);
    this.#downloads = menu(
      "Download",
      downloads(formatsOf(route)).map(([format, label]) => [label, () => on.download(format)]),
    );
    const copies = menu("Copy", [
      ["Link to this page", on.copyLink],
      ["As curl", on.copyCurl],
      ["As Python", on.copyPython],
    ]);
    const menus = html("div", { class: "menus" }, this.#downloads, copies);
    this.element = html("div", { class: "toolbar" }, this.run, this.pin, this.#next, menus);
  }

  /** Only a result that answers the form may be pinned, saved or carried on. */
  enable({ isCurrent, shown, pins }) {
    this.#downloads.firstChild.disabled = !isCurrent;
    this.pin.disabled = !isCurrent || pins.isFull;
    if (this.#next) this.#next.disabled = !isCurrent || "soundings" in shown.result;
  }
}

/** A button that unfolds others. Each item is [label, action]. */
function menu(label, items) {
  const opener = button(label, () => unfold(list.hidden), { class: "opener", "aria-expanded": "false" });
  const unfold = (isOpen) => {
    list.hidden = !isOpen;
    opener.setAttribute("aria-expanded", String(isOpen));
  };
  const close = () => {
    opener.focus();
    unfold(false);
  };
  const list = html(
    "div",
    { hidden: true, onclick: close },
    items.map(([text, action]) => button(text, action)),
  );
  const element = html("div", { class: "menu", onkeydown: ({ key }) => key === "Escape" && close() }, opener, list);
  for (const kind of ["pointerdown", "focusin"])
    addEventListener(kind, ({ target }) => element.contains(target) || unfold(false));
  return element;
}
