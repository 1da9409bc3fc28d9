// The result's numbers with their errors: its CSV, as a table.

import { fill, html, table } from "../dom.js";
import { messageOf } from "../errors.js";
import { fromOne, reworded } from "../wording.js";

/** @import { Computation } from "../api/computation.js" */

const MOST_ROWS = 500;
const COUNTED = ["sounding", "model", "layer", "system", "mode"];
const CELL = /("(?:[^"]|"")*"|[^,\r\n]*)(,|\r?\n|$)/gy;

/**
 * The first rows of RFC 4180 text.
 * @param {string} text
 * @param {number} most
 */
function rowsOf(text, most) {
  /** @type {string[][]} */
  const rows = [[]];
  for (const [whole, cell, end] of text.matchAll(CELL)) {
    if (!whole || rows.length > most) break;
    rows[rows.length - 1].push(cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell);
    if (end !== ",") rows.push([]);
  }
  return rows.filter((row) => row.length);
}

/**
 * The CSV counts from 0, and the page from 1.
 * @param {string[]} headers
 * @param {string[][]} rows
 */
function countedTable(headers, rows) {
  /** @type {(text: string, column: number) => string} */
  const cell = (text, column) =>
    COUNTED.includes(headers[column]) ? fromOne(text) : headers[column] === "failure" ? reworded(text) : text;
  const titles = headers.map((header) => (header.startsWith("d_") ? header.replace(/_\d+(?=_|\b)/, fromOne) : header));
  return table("Values", titles, rows.map((row) => row.map(cell)));
}

export class Values {
  #content = html("div");
  /** @type {Computation | undefined} */
  #computation;
  /** @type {AbortController | null} */
  #controller = null;
  element = html(
    "details",
    { class: "values", hidden: true, ontoggle: () => this.#load() },
    html("summary", {}, "Values and their errors"),
    this.#content,
  );

  /**
   * Nothing is fetched until it is unfolded.
   * @param {Computation} [computation]
   */
  show(computation) {
    this.#computation = computation;
    this.element.hidden = !computation;
    this.#load();
  }

  async #load() {
    this.#controller?.abort();
    if (!this.element.open || !this.#computation) {
      fill(this.#content);
      return;
    }
    const { signal } = (this.#controller = new AbortController());
    this.#content.classList.add("stale");
    try {
      const response = await this.#computation.fetch("csv", { signal, report() {} });
      const [headers, ...rows] = rowsOf(await response.text(), MOST_ROWS + 2);
      const cut =
        rows.length > MOST_ROWS &&
        html("p", { class: "quiet" }, `These are the first ${MOST_ROWS} rows. The CSV download has them all.`);
      fill(this.#content, countedTable(headers, rows.slice(0, MOST_ROWS)), cut);
    } catch (error) {
      if (signal.aborted) return;
      fill(this.#content, html("p", { class: "fault" }, messageOf(error)));
    }
    this.#content.classList.remove("stale");
  }
}
