// A field file: choosing it, the options that it is read with, and the choice among its soundings.

import { receive, Refusal } from "../api/client.js";
import { optionsOf } from "../api/spec.js";
import { fill, html } from "../dom.js";
import { choice, number, section, text } from "./fields.js";
import { Form } from "./form.js";

const ALL = -1;

export class FieldFile {
  #reader;
  #file = null;
  #name = html("p", { class: "file-name" });
  #picker = html("div");
  #chosen = 0;
  #onPick;
  /** The response of the reading route, for the file and options as they now are. */
  reading = null;

  /** `reader` has the `route` that reads, and the names of the `usual` options. */
  constructor(reader, { onFile, onOptions, onPick }) {
    this.#reader = reader;
    this.#onPick = onPick;
    const options = optionsOf(reader.route);
    const schemaOf = (path) =>
      options.filter(({ name }) => name === path).map((each) => ({ ...each.schema, description: each.description }))[0];
    this.options = new Form(schemaOf, () => {
      this.reading = null;
      onOptions();
    });
    const take = ({ target }) => {
      if (target.files.length) onFile(target.files[0]);
      target.value = ""; // So that the same file can be chosen again, once it is mended.
    };
    this.input = html("input", { type: "file", onchange: take });
    const prompt = html("span", {}, html("strong", {}, "Choose a field file"), " or drop it here");
    const drop = html("label", { class: "drop" }, this.input, prompt, html("small", {}, "CSV, text, xlsx or xls"));
    this.element = html(
      "div",
      { class: "file" },
      html("section", {}, drop, this.#name, this.#picker),
      this.options.element,
    );
  }

  get isOpen() {
    return this.#file !== null;
  }

  /** Options start empty, because those of another file could misread this one without a sign. */
  open(file) {
    this.#file = file;
    this.reading = null;
    this.#chosen = 0;
    fill(this.#name, file?.name);
    fill(this.#picker);
    this.options.show({}, file ? this.#sections() : []);
  }

  async read(task) {
    fill(this.#picker);
    const request = { method: "POST", body: await this.#bytes(), query: this.options.body, ...task };
    this.reading = await receive(this.#reader.route, request);
    if (this.#chosen >= this.reading.soundings.length) this.#chosen = 0;
    fill(this.#picker, this.reading.soundings.length > 1 && this.#soundings());
  }

  /** The fields that the file gives to the inversion. */
  get data() {
    const { soundings } = this.reading;
    return this.#chosen === ALL ? { soundings } : soundings[this.#chosen];
  }

  get missing() {
    return this.reading.missing.map((field) => ({ field, message: "The file does not say. Give it here." }));
  }

  async #bytes() {
    try {
      return await this.#file.arrayBuffer();
    } catch {
      throw new Refusal({ detail: "The file cannot be opened. If it has changed or moved, choose it again." });
    }
  }

  #soundings() {
    const names = this.reading.soundings.map(({ name }) => name);
    const select = html(
      "select",
      {},
      [`All ${names.length} together`, ...names].map((name) => html("option", {}, name)),
    );
    select.selectedIndex = this.#chosen + 1;
    select.addEventListener("change", () => {
      this.#chosen = select.selectedIndex - 1;
      if (this.reading) this.#onPick();
    });
    return html("label", { class: "field" }, html("span", {}, `Sounding, of ${names.length}`), select);
  }

  #sections() {
    const { route, usual } = this.#reader;
    const options = optionsOf(route);
    const first = usual.map((name) => options.find((option) => option.name === name));
    const others = options.filter(({ name }) => !usual.includes(name));
    return [
      section("Reading the file", first.map(fieldFor)),
      section("More reading options", others.map(fieldFor), { folded: true }),
    ];
  }
}

/** Its label is its name in the API, by which refusals ask for it, and the unit from its description. */
function fieldFor({ name, description, schema }) {
  const unit = description.match(/\((m|Hz|m\/s)\)/)?.[0] ?? "";
  const label = `${name[0].toUpperCase()}${name.slice(1).replaceAll("_", " ")} ${unit}`.trim();
  const kind = schema.enum ? choice : schema.type === "number" ? number : text;
  return kind(name, label, { blank: "from the file" });
}
