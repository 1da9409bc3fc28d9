// Keeps the curves up with the draft: one request at a time, and always for the newest.

import { Computation } from "../api/computation.js";
import { evaluationOf } from "./requests.js";

/** @import { JsonObject } from "../json.js" */
/** @import { Pin } from "../results/pins.js" */
/** @import { Answer, Draft } from "./types.js" */

// No request is cut off, or a steady drag would never get an answer.
const UNWATCHED = { signal: new AbortController().signal, report() {} };

export class Follower {
  #route;
  #listeners;
  /** @type {{ draft: Draft, pins: Pin[] } | undefined} */
  #next;
  isBusy = false;

  /**
   * `onAnswer` also hears of drafts that have been overtaken, while it is still busy.
   * @param {string} route
   * @param {{ onAnswer: (answer: Answer) => void, onError: (error: unknown) => void }} listeners
   */
  constructor(route, listeners) {
    this.#route = route;
    this.#listeners = listeners;
  }

  /**
   * @param {Draft} draft
   * @param {Pin[]} pins
   */
  async follow(draft, pins) {
    this.#next = { draft, pins };
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.#next) await this.#answer(this.#next);
  }

  /** @param {{ draft: Draft, pins: Pin[] }} wanted */
  async #answer({ draft, pins }) {
    this.#next = undefined;
    try {
      const body = evaluationOf(draft);
      const [chart] = await Promise.all([this.#chart(body), ...pins.map((pin) => this.#renew(pin, body))]);
      this.isBusy = Boolean(this.#next);
      this.#listeners.onAnswer({ draft, chart });
    } catch (error) {
      this.isBusy = Boolean(this.#next);
      if (!this.isBusy) this.#listeners.onError(error);
    }
  }

  /**
   * Two misfits compare only if they are of the same readings.
   * @param {Pin} pin
   * @param {JsonObject} request
   */
  async #renew(pin, request) {
    const body = pinnedOn(request, pin.body);
    if (JSON.stringify(body) !== JSON.stringify(pin.body)) Object.assign(pin, { body, chart: await this.#chart(body) });
  }

  /** @param {JsonObject} body */
  async #chart(body) {
    const computation = new Computation(this.#route, body, false);
    return computation.chart(UNWATCHED).finally(() => computation.release());
  }
}

/**
 * A pin's model, with the readings of another request.
 * @type {(request: JsonObject, pinned: JsonObject) => JsonObject}
 */
const pinnedOn = (request, { start, overburden }) => ({ ...request, start, ...(Boolean(overburden) && { overburden }) });
