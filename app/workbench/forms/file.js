// A field file, or the several of one survey: choosing it, the options that it is read with, and the choice among its
// soundings.

import { fetchJson, RequestError } from "../api/client.js";
import { optionsOf, takesSeveralFiles } from "../api/spec.js";
import { fill, html } from "../dom.js";
import { choice, number, section, text } from "./fields.js";
import { Form } from "./form.js";

/** @import { Monitor } from "../api/client.js" */
/** @import { Parameter } from "../api/spec.js" */
/** @import { Reading } from "../api/types.js" */
/** @import { Reader } from "../methods/types.js" */

const ALL = -1;
// Soundings are close if this many or more usually stand within a few footprints of the one before.
const CLOSE = { count: 5, footprints: 5 };

export class FieldFile {
  #reader;
  /** @type {File[]} */
  #files = [];
  #name = html("p", { class: "file-name" });
  #picker = html("div");
  /**
   * The index of a sounding or `ALL`, once the file has been read.
   * @type {number | undefined}
   */
  #chosen;
  #onPick;
  /**
   * The response of the reading route, for the file and options as they now are.
   * @type {Reading | null}
   */
  reading = null;

  /**
   * @param {Reader} reader
   * @param {{ onFiles: (files: File[]) => void, onOptions: () => void, onPick: () => void }} listeners
   */
  constructor(reader, { onFiles, onOptions, onPick }) {
    this.#reader = reader;
    this.#onPick = onPick;
    const options = optionsOf(reader.route);
    /** @param {string} path */
    const schemaOf = (path) =>
      options.filter(({ name }) => name === path).map((each) => ({ ...each.schema, description: each.description }))[0];
    this.options = new Form(schemaOf, () => {
      this.reading = null;
      onOptions();
    });
    const multiple = takesSeveralFiles(reader.route);
    const input = html("input", { type: "file", multiple });
    input.addEventListener("change", () => {
      if (input.files?.length) onFiles([...input.files]);
      input.value = ""; // So that the same file can be chosen again, once it is mended.
    });
    const prompt = html("span", {}, html("strong", {}, "Choose a field file"), " or drop it here");
    const kinds = reader.kinds ?? `CSV, text, xlsx or xls${multiple ? ". A survey may be several files" : ""}`;
    const drop = html("label", { class: "drop" }, input, prompt, html("small", {}, kinds));
    this.element = html(
      "div",
      { class: "file" },
      html("section", {}, drop, this.#name, this.#picker),
      this.options.element,
    );
  }

  get isOpen() {
    return this.#files.length > 0;
  }

  /** What its results are named after: the largest file, which has the readings, and the sounding if one was picked. */
  get title() {
    const [file] = [...this.#files].sort((a, b) => b.size - a.size);
    const soundings = this.reading?.soundings ?? [];
    const picked = soundings.length > 1 && soundings[this.#chosen ?? ALL]?.name;
    return file && [file.name.replace(/(?<=.)\.[^.]*$/, ""), picked].filter(Boolean).join("-");
  }

  /**
   * Options start empty, because those of another file could misread this one without a sign.
   * @param {File[]} files
   */
  open(files) {
    this.#files = files;
    this.reading = null;
    this.#chosen = undefined;
    fill(this.#name, files.map(({ name }) => name).join(", "));
    fill(this.#picker);
    this.options.show({}, this.isOpen ? this.#sections() : []);
  }

  /** @param {Monitor} monitor */
  async read(monitor) {
    fill(this.#picker);
    const request = { method: "POST", body: await this.#body(), query: this.options.body, ...monitor };
    /** @type {Reading} */
    const reading = await fetchJson(this.#reader.route, request);
    this.reading = reading;
    const { length } = reading.soundings;
    if (length) this.#chosen ??= this.isClose ? ALL : 0;
    if (this.#chosen !== undefined && (this.#chosen >= length || length === 1)) this.#chosen = 0;
    fill(this.#picker, reading.soundings.length > 1 && this.#soundings(reading));
  }

  /** The fields that the file gives to the inversion. */
  get data() {
    const soundings = this.reading?.soundings ?? [];
    const shared = this.reading?.system ? { system: this.reading.system } : {};
    return { ...shared, ...(this.#chosen === ALL ? { soundings } : soundings[this.#chosen ?? 0]) };
  }

  /** Whether neighbouring soundings see much the same ground, so that they are best tied together. */
  get isClose() {
    const soundings = this.reading?.soundings ?? [];
    const places = soundings.flatMap(({ position }) => (position ? [position] : []));
    if (!this.#reader.footprint || places.length < Math.max(soundings.length, CLOSE.count)) return false;
    const steps = places.slice(1).map(([x, y], index) => Math.hypot(x - places[index][0], y - places[index][1]));
    const moves = steps.filter(Boolean).sort((a, b) => a - b);
    return moves[moves.length >> 1] <= CLOSE.footprints * this.#reader.footprint(soundings[0]);
  }

  get missing() {
    return (this.reading?.missing ?? []).map((field) => ({ field, message: "The file does not say. Give it here." }));
  }

  /** Each file is read here, since a request that fails on one would not say why. */
  async #body() {
    try {
      const contents = await Promise.all(this.#files.map((file) => file.arrayBuffer()));
      if (contents.length === 1) return contents[0];
      const form = new FormData();
      contents.forEach((content, index) => form.append("file", new Blob([content]), this.#files[index].name));
      return form;
    } catch {
      throw new RequestError({ detail: "The file cannot be opened. If it has changed or moved, choose it again." });
    }
  }

  /** @param {Reading} reading */
  #soundings({ soundings }) {
    const names = soundings.map(({ name }) => name);
    const select = html(
      "select",
      {},
      [`All ${names.length} together`, ...names].map((name) => html("option", {}, name)),
    );
    select.selectedIndex = (this.#chosen ?? 0) + 1;
    select.addEventListener("change", () => {
      this.#chosen = select.selectedIndex - 1;
      if (this.reading) this.#onPick();
    });
    return html("label", { class: "field" }, html("span", {}, `Sounding, of ${names.length}`), select);
  }

  #sections() {
    const { route, usual } = this.#reader;
    const options = optionsOf(route);
    const first = usual.flatMap((name) => options.filter((option) => option.name === name));
    const others = options.filter(({ name }) => !usual.includes(name));
    return [
      section("Reading the file", first.map(fieldFor)),
      section("More reading options", others.map(fieldFor), { folded: true }),
    ];
  }
}

/**
 * Its label is its name in the API, and the unit from its description.
 * @param {Parameter} option
 */
function fieldFor({ name, description, schema }) {
  const unit = description.match(/\((m|s|Hz|m\/s)\)/)?.[0] ?? "";
  const words = name === "crs" ? "CRS" : `${name[0].toUpperCase()}${name.slice(1).replaceAll("_", " ")}`;
  const label = `${words} ${unit}`.trim();
  const kind = schema.enum ? choice : ["number", "integer"].includes(schema.type ?? "") ? number : text;
  return kind(name, label, { blank: name === "undo_calibration" ? "none" : "from the file" });
}
