// The draft's plot with its handles, and beside it the ratio to the pinned models. It never waits for the service.

import { fitted, titledPanel } from "../chart/figure.js";
import { layoutOf } from "../chart/panel.js";
import { fill, find, html } from "../dom.js";
import { Handles } from "./handles.js";
import { evaluationOf } from "./requests.js";
import { axesFor, depthRatioPanel, modelPanel, staircaseOf } from "./staircases.js";

/** @import { Pin } from "../results/pins.js" */
/** @import { Axes, Reach } from "./staircases.js" */
/** @import { Change, Draft } from "./types.js" */

const HEIGHT = { least: 280, most: 560, shareOfWindow: 0.55 };
// The ratio's share of the width. With fewer pixels than `narrowest` for both, it stands beneath the model.
const RATIO = { share: 0.44, narrowest: 480 };

export class EarthPlot {
  #panels = html("div", { class: "panels" });
  #handles;
  /** @type {() => void} */
  #redraw;
  /** @type {Axes | undefined} */
  #axes;
  /** @type {{ draft: Draft, pins: Pin[], reach?: Reach } | undefined} */
  #shown;

  /** @param {Change} change */
  constructor(change) {
    this.#handles = new Handles(change, () => this.#redraw());
    this.element = html("div", { class: "earth" }, this.#panels, this.#handles.element);
    this.#redraw = fitted(this.element, (width) => this.#draw(width));
  }

  /** The next model gets axes of its own. */
  rescale() {
    if (!this.#handles.isDragging) this.#axes = undefined;
  }

  /**
   * @param {Draft} draft
   * @param {Pin[]} pins
   * @param {Reach} [reach]
   */
  show(draft, pins, reach) {
    this.#shown = { draft, pins, reach };
    this.element.classList.toggle("compared", pins.length > 0);
    this.#redraw();
  }

  /** @param {number} whole */
  #draw(whole) {
    if (!this.#shown || !whole) return;
    const { draft, pins, reach } = this.#shown;
    const model = staircaseOf(evaluationOf(draft));
    const pinned = pins.map(({ body, number, name }) => ({ ...staircaseOf(body), pin: number, name }));
    if (!this.#axes || !this.#handles.isDragging) this.#axes = axesFor([model, ...pinned], reach, this.#axes);
    const usual = HEIGHT.shareOfWindow * Math.min(innerHeight, innerWidth);
    const height = Math.round(Math.min(Math.max(usual, HEIGHT.least), HEIGHT.most));
    const beside = pins.length && whole >= RATIO.narrowest ? Math.round(RATIO.share * whole) : 0;
    const [panel, room] = [modelPanel(model, pinned, this.#axes, reach), { width: whole - beside, height }];
    this.#panels.style.gridTemplateColumns = beside ? `${room.width}px ${beside}px` : `${whole}px`;
    fill(this.#panels, titledPanel(panel, room));
    if (pins.length) {
      const ratio = titledPanel(depthRatioPanel(model, pinned, this.#axes), { width: beside || whole, height });
      ratio.classList.add("ratio");
      this.#panels.append(ratio);
    }
    this.#handles.element.style.top = `${find(".plot", HTMLElement, this.#panels).offsetTop}px`;
    this.#handles.show(draft, layoutOf(panel, room));
  }
}
