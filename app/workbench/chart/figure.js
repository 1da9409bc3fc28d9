// A chart of schemas/chart.py, laid out for the room that it has.

import { fill, html } from "../dom.js";
import { curveSwatch, marksSwatch } from "./curves.js";
import { withPins } from "./overlay.js";
import { drawPanel } from "./panel.js";
import { resumeReadout } from "./readout.js";

/** @import { Pin } from "../results/pins.js" */
/** @import { Chart, Panel, Targets } from "./types.js" */

const NARROWEST = { panel: 280, map: 420 };
// The pixels of a section: those of its axes, and of a `height` of 1.
const SECTION = { margins: 60, usual: 240 };
const HEIGHT = { least: 220, most: 560, shareOfWindow: 0.55, shareOfWidth: 1.3 };

export class Figure {
  element = html("figure", { class: "chart" });
  /** @type {Chart | undefined} */
  #chart;
  /** @type {Pin[]} */
  #pins = [];
  /** @type {Targets} */
  #targets = {};
  #redraw = fitted(this.element, (width) => this.#draw(width));
  #height;

  /** @param {number} [height] That of each panel, in pixels, if it is not to follow the window. */
  constructor(height) {
    this.#height = height;
  }

  /**
   * @param {Chart | undefined} chart
   * @param {Pin[]} pins
   * @param {Targets} [targets]
   */
  show(chart, pins, targets = {}) {
    this.#targets = targets;
    this.#chart = chart;
    this.#pins = pins;
    this.#redraw();
  }

  /** @param {number} whole */
  #draw(whole) {
    if (!this.#chart || !whole) {
      fill(this.element);
      return;
    }
    const { title, note, panels } = this.#chart;
    const narrowest = panels[0].is_map ? NARROWEST.map : NARROWEST.panel;
    const columns = Math.max(Math.min(this.#chart.columns, Math.floor(whole / narrowest)), 1);
    const width = Math.max(Math.floor(whole / columns), NARROWEST.panel);
    const room = Math.min(HEIGHT.shareOfWindow * Math.min(innerHeight, innerWidth), HEIGHT.most);
    const usual = Math.max(
      Math.min(room / Math.ceil(panels.length / columns), HEIGHT.shareOfWidth * width),
      HEIGHT.least,
    );
    /** @param {Panel} panel */
    const titled = (panel) => {
      const height = panel.height ? SECTION.margins + SECTION.usual * panel.height : panel.is_map ? room : usual;
      return titledPanel(panel, { width, height: Math.round(this.#height ?? height) }, this.#targets);
    };
    const grid = html("div", { class: "panels" }, withPins(this.#chart, this.#pins).map(titled));
    grid.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    const caption = title && html("figcaption", {}, html("h2", {}, title), note && html("p", { class: "quiet" }, note));
    const before = plotsIn(this.element);
    const focused = this.#targets.readings ? before.findIndex((plot) => plot === document.activeElement) : -1;
    fill(this.element, caption, grid);
    if (focused >= 0) resumeReadout(before[focused], plotsIn(grid)[focused]);
  }
}

/** @param {HTMLElement} element */
const plotsIn = (element) => [...element.querySelectorAll(".plot")].filter((each) => each instanceof HTMLElement);

/**
 * Returns a function that draws at the element's width. It is called again whenever that changes.
 * @param {HTMLElement} element
 * @param {(width: number) => void} draw
 */
export function fitted(element, draw) {
  let width = 0;
  const redraw = () => draw((width = element.clientWidth));
  // On the next frame, because drawing changes the very size that is observed.
  new ResizeObserver(() => requestAnimationFrame(() => element.clientWidth !== width && redraw())).observe(element);
  return redraw;
}

/**
 * @param {Panel} panel
 * @param {{ width: number, height: number }} room
 * @param {Targets} [targets]
 */
export function titledPanel(panel, room, targets = {}) {
  return html("div", { class: "panel" }, html("h3", {}, panel.title), drawPanel(panel, room, targets), legend(panel));
}

/**
 * Pins have their own list.
 * @param {Panel} panel
 */
function legend({ curves, marks }) {
  /** @type {Map<string, SVGElement>} */
  const entries = new Map();
  for (const curve of curves) if (curve.label && !curve.pin) entries.set(curve.label, curveSwatch(curve));
  for (const { label } of marks) entries.set(label, marksSwatch());
  return html(
    "ul",
    { class: "legend" },
    [...entries].map(([label, swatch]) => html("li", {}, swatch, label)),
  );
}
