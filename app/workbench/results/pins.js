// Results that are kept, to compare later ones with.

import { curveSwatch } from "../chart/curves.js";
import { matchingPanels } from "../chart/overlay.js";
import { button, fill, html } from "../dom.js";
import { brief } from "../numbers.js";

/** @import { Misfit, Plot } from "../api/types.js" */
/** @import { Chart } from "../chart/types.js" */
/** @import { JsonObject } from "../json.js" */

/** @typedef {{ name: string, path: string, body: JsonObject, plot?: Plot }} PinRequest What a link holds of a pin. */
/** @typedef {PinRequest & { number: number, chart: Chart }} Pin */

/** Each has a dash pattern of its own in chart.css. */
export const MOST_PINS = 4;

/** @param {Misfit} misfit */
export const misfitText = ({ rms_percent, chi_squared }) => `${brief(rms_percent, 3)} % rms, χ² ${brief(chi_squared, 3)}`;

export class Pins {
  element = html("ul", { class: "pins", "aria-label": "Pinned results" });
  /** @type {Pin[]} */
  all = [];
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  get isFull() {
    return this.all.length >= MOST_PINS;
  }

  /**
   * It replaces a pin of the same name or, if there is no room, the oldest.
   * @param {Omit<PinRequest, "name">} request
   * @param {Chart} chart
   * @param {string} [name]
   */
  add({ path, body, plot }, chart, name) {
    this.all = this.all.filter((pin) => pin.name !== name).slice(1 - MOST_PINS);
    /** @param {number} number */
    const isFree = (number) => !this.all.some((pin) => pin.number === number);
    const [number] = [Number(name?.match(/^Pin ([1-4])$/)?.[1]), 1, 2, 3, 4].filter((each) => each && isFree(each));
    this.all.push({ number, name: name ?? `Pin ${number}`, path, body, plot, chart });
  }

  /** @param {Chart} [chart] */
  list(chart) {
    fill(
      this.element,
      this.all.map((pin) => this.#entry(pin, chart)),
    );
  }

  /**
   * @param {Pin} pin
   * @param {Chart} [chart]
   */
  #entry(pin, chart) {
    const isDrawn = !chart || matchingPanels(chart, pin.chart).some(Boolean);
    const remove = () => {
      this.all = this.all.filter((each) => each !== pin);
      this.#onChange();
    };
    return html(
      "li",
      {},
      curveSwatch({ style: "line", pin: pin.number }),
      pin.name,
      pin.chart.misfit && html("span", { class: "quiet" }, misfitText(pin.chart.misfit)),
      !isDrawn && html("span", { class: "quiet" }, "(other axes)"),
      button("×", remove, { class: "icon", "aria-label": `Remove ${pin.name}` }),
    );
  }
}
