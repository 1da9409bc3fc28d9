// Results that are kept, to compare later ones with.

import { curveSwatch } from "../chart/curves.js";
import { counterparts } from "../chart/overlay.js";
import { button, fill, html } from "../dom.js";

/** Each has a dash pattern of its own in chart.css. */
export const MOST_PINS = 4;

export class Pins {
  element = html("ul", { class: "pins", "aria-label": "Pinned results" });
  /** Each has a `number`, a `name`, its `chart`, and the `path` and `body` of its request. */
  all = [];
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
  }

  get isFull() {
    return this.all.length >= MOST_PINS;
  }

  /** It replaces a pin of the same name or, if there is no room, the oldest. */
  add({ path, body }, chart, name) {
    this.all = this.all.filter((pin) => pin.name !== name).slice(1 - MOST_PINS);
    const isFree = (number) => !this.all.some((pin) => pin.number === number);
    const number = [Number(name?.match(/^Pin ([1-4])$/)?.[1]), 1, 2, 3, 4].find((each) => each && isFree(each));
    this.all.push({ number, name: name ?? `Pin ${number}`, path, body, chart });
  }

  list(chart) {
    fill(
      this.element,
      this.all.map((pin) => this.#entry(pin, chart)),
    );
  }

  #entry(pin, chart) {
    const isDrawn = !chart || counterparts(chart, pin.chart).some(Boolean);
    const remove = () => {
      this.all = this.all.filter((each) => each !== pin);
      this.#onChange();
    };
    return html(
      "li",
      {},
      curveSwatch({ style: "line", pin: pin.number }),
      pin.name,
      !isDrawn && html("span", { class: "quiet" }, "(other axes)"),
      button("×", remove, { class: "icon", "aria-label": `Remove ${pin.name}` }),
    );
  }
}
