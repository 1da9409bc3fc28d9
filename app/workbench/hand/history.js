// The drafts that Undo and Redo go through.

/** @import { Draft } from "./types.js" */

export class History {
  /** @type {Draft[]} */
  #drafts = [];
  #place = -1;
  /** @type {object | undefined} */
  #gesture;

  /** @returns {Draft | undefined} */
  get draft() {
    return this.#drafts[this.#place];
  }

  /**
   * It replaces the last one, if the same `gesture` made that.
   * @param {Draft} draft
   * @param {object} [gesture]
   */
  push(draft, gesture) {
    if (!gesture || gesture !== this.#gesture) this.#place += 1;
    this.#drafts.splice(this.#place, Infinity, draft);
    this.#gesture = gesture;
  }

  /** @param {-1 | 1} step */
  canGo(step) {
    return this.#place + step in this.#drafts;
  }

  /** @param {-1 | 1} step */
  go(step) {
    if (this.canGo(step)) this.#place += step;
    this.#gesture = undefined;
  }
}
