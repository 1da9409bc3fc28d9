// The grips on a model's plot: one on each layer for its resistivity, and one on each interface for its depth.

import { html } from "../dom.js";
import { brief, rounded } from "../numbers.js";
import { baseRange, clamped, depthsOf, withBase, withParameter } from "./edits.js";

/** @import { Scale } from "../chart/scale.js" */
/** @import { Bounds, Change, Draft } from "./types.js" */

/** @typedef {{ x: Scale, y: Scale }} Scales */
/** @typedef {{ index: number, isBase: boolean }} Grip */

// One press of a key changes a resistivity by this share, or a depth by this share of the thinner layer beside it.
const STEP = 0.05;
const LONG_STEP = 5;
/** @type {Record<string, number | undefined>} */
const ACROSS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: LONG_STEP, PageDown: -LONG_STEP };
/** @type {typeof ACROSS} */
const DOWN = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, PageDown: LONG_STEP, PageUp: -LONG_STEP };

/** @type {(draft: Draft, grip: Grip) => Draft["layers"][number]["parameters"][string]} */
const parameterOf = ({ layers }, { index, isBase }) => layers[index].parameters[isBase ? "thickness" : "resistivity"];

/** @type {(draft: Draft, grip: Grip, value: number) => Draft} */
function movedTo(draft, grip, value) {
  if (parameterOf(draft, grip).isLocked) return draft;
  return grip.isBase ? withBase(draft, grip.index, value) : withParameter(draft, grip.index, "resistivity", { value });
}

/** @type {(draft: Draft, grip: Grip, steps: number) => number} */
function stepped(draft, grip, steps) {
  const { value } = parameterOf(draft, grip);
  if (!grip.isBase) return rounded(value * (1 + STEP) ** steps, 4);
  const thinner = Math.min(value, draft.layers[grip.index + 1].parameters.thickness?.value ?? Infinity);
  return depthsOf(draft)[grip.index + 1] + steps * rounded(STEP * thinner, 2);
}

/**
 * A smooth model's interfaces are only its mesh, and the overburden is known.
 * @param {Draft} draft
 * @returns {Grip[]}
 */
function gripsOf({ layers, isSmooth }) {
  return layers.flatMap(({ parameters, isKnown }, index) => {
    const kinds = isKnown ? [] : parameters.thickness && !isSmooth ? [false, true] : [false];
    return kinds.map((isBase) => ({ index, isBase }));
  });
}

/** @type {(scale: Scale) => Bounds} */
const pixelsOf = ({ from, to }) => ({ min: Math.min(from, to), max: Math.max(from, to) });

export class Handles {
  element = html("div", { class: "handles" });
  /** While it is, the axes must not change under the pointer. */
  isDragging = false;
  #change;
  #onRelease;
  /** @type {Scales | undefined} */
  #scales;
  /**
   * They outlive the plot beneath them, and so keep the pointer and the focus.
   * @type {Map<string, HTMLElement>}
   */
  #handles = new Map();

  /**
   * @param {Change} change
   * @param {() => void} onRelease
   */
  constructor(change, onRelease) {
    this.#change = change;
    this.#onRelease = onRelease;
  }

  /**
   * @param {Draft} draft
   * @param {Scales} scales
   */
  show(draft, scales) {
    this.#scales = scales;
    const grips = gripsOf(draft);
    const labels = grips.map(({ index, isBase }) => `${isBase ? "Base" : "Resistivity"} of layer ${index + 1}`);
    if (String(labels) !== String([...this.#handles.keys()])) {
      this.#handles = new Map(grips.map((grip, at) => [labels[at], this.#handle(grip, labels[at])]));
      this.element.replaceChildren(...this.#handles.values());
      this.isDragging = false;
    }
    this.element.classList.toggle("smooth", draft.isSmooth);
    [...this.#handles.values()].forEach((handle, at) => {
      place(handle, draft, grips[at], scales);
      describe(handle, draft, grips[at], scales);
    });
  }

  /** @type {(grip: Grip, label: string) => HTMLElement} */
  #handle(grip, label) {
    let gesture = {};
    /** @param {KeyboardEvent} event */
    const onkeydown = (event) => {
      const steps = (grip.isBase ? DOWN : ACROSS)[event.key];
      if (!steps || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      if (!event.repeat) gesture = {};
      const size = event.shiftKey ? LONG_STEP : 1;
      this.#change((draft) => movedTo(draft, grip, stepped(draft, grip, steps * size)), gesture);
    };
    const orientation = grip.isBase ? "vertical" : "horizontal";
    const about = { class: "handle", role: "slider", tabindex: 0, "aria-label": label, "aria-orientation": orientation };
    const handle = html("div", { ...about, onkeydown, onpointerdown: (event) => this.#drag(handle, grip, event) });
    return handle;
  }

  /** @type {(handle: HTMLElement, grip: Grip, press: PointerEvent) => void} */
  #drag(handle, grip, press) {
    if (press.button || !this.#scales) return;
    const scale = this.#scales[grip.isBase ? "y" : "x"];
    const [axis, start] = grip.isBase ? [1, parseFloat(handle.style.top)] : [0, parseFloat(handle.style.left)];
    const gesture = new AbortController();
    /** @param {PointerEvent} event */
    const move = ({ pageX, pageY }) => {
      const pixel = clamped(start + [pageX - press.pageX, pageY - press.pageY][axis], pixelsOf(scale));
      this.#change((draft) => movedTo(draft, grip, rounded(scale.value(pixel), 3)), gesture);
    };
    const release = () => {
      gesture.abort();
      this.isDragging = false;
      this.#onRelease();
    };
    this.isDragging = true;
    handle.setPointerCapture(press.pointerId);
    handle.addEventListener("pointermove", move, { signal: gesture.signal });
    handle.addEventListener("lostpointercapture", release, { signal: gesture.signal });
  }
}

/**
 * A handle lies along the whole of its line, with a knob in the middle.
 * @type {(handle: HTMLElement, draft: Draft, grip: Grip, scales: Scales) => void}
 */
function place(handle, draft, { index, isBase }, { x, y }) {
  const depths = depthsOf(draft);
  /** @param {number} at */
  const across = (at) => x.pixel(draft.layers[at].parameters.resistivity.value);
  /** @param {number} at */
  const down = (at) => (at ? clamped(y.pixel(depths[at] ?? Infinity), pixelsOf(y)) : y.from);
  const [left, right] = [across(index), across(isBase ? index + 1 : index)];
  const [top, bottom] = [down(isBase ? index + 1 : index), down(index + 1)];
  handle.style.left = `${(left + right) / 2}px`;
  handle.style.top = `${(top + bottom) / 2}px`;
  handle.style.setProperty("--length", `${Math.abs(right - left) + bottom - top}px`);
}

/** @type {(handle: HTMLElement, draft: Draft, grip: Grip, scales: Scales) => void} */
function describe(handle, draft, grip, { x, y }) {
  const { value: own, isLocked, bounds } = parameterOf(draft, grip);
  const value = grip.isBase ? depthsOf(draft)[grip.index + 1] : own;
  const [scale, range] = grip.isBase ? [y, baseRange(draft, grip.index)] : [x, bounds];
  const [min, max] = [scale.from, scale.to].map((pixel) => brief(clamped(scale.value(pixel), range)));
  const words = grip.isBase ? `${brief(value)} metres deep` : `${brief(value)} ohm metres`;
  const about = { valuenow: brief(value), valuemin: min, valuemax: max, valuetext: words + (isLocked ? ", locked" : "") };
  for (const [name, text] of Object.entries({ ...about, readonly: String(isLocked) }))
    handle.setAttribute(`aria-${name}`, text);
  handle.dataset.value = `${brief(value)} ${grip.isBase ? "m" : "Ω m"}`;
}
