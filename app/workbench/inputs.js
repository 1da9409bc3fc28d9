// The side of a task that makes its request: the examples, the field file, the form and its JSON.

import { examplesOf, fieldOf } from "./api/spec.js";
import { fill, html, prose } from "./dom.js";
import { FieldFile } from "./forms/file.js";
import { Form } from "./forms/form.js";
import { setAt } from "./forms/paths.js";
import { RawRequest } from "./forms/raw.js";

export class Inputs {
  #task;
  #examples;
  #form;
  #raw;
  /** The names of the request's fields that came from the file. */
  #fromFile = [];

  /** `onEdit` hears of a change by hand, `onReplace` of another example or file, and `onSubmit` of a wish to run. */
  constructor(task, { onEdit, onReplace, onSubmit }) {
    this.#task = task;
    const edited = () => {
      this.#examples.selectedIndex = this.#examples.length - 1;
      this.#raw.refresh(this.#fromFile);
      onEdit();
    };
    this.#form = new Form((path) => fieldOf(task.route, path, this.body), edited);
    this.#raw = new RawRequest(this.#form);
    this.takeFile = (file) => {
      this.load({});
      this.file.open(file);
      this.#show({});
      onReplace();
    };
    const onPick = () => {
      this.useSounding();
      onSubmit();
    };
    this.file = task.reader && new FieldFile(task.reader, { onFile: this.takeFile, onOptions: edited, onPick });
    const titles = examplesOf(task.route).map(([title]) => html("option", {}, title));
    const onchange = ({ target }) => {
      this.loadExample(target.selectedIndex);
      onReplace();
    };
    this.#examples = html("select", { onchange }, titles, html("option", { disabled: true }, "Your own"));
    this.element = this.#layOut(onSubmit);
  }

  get body() {
    return this.#form.body;
  }

  get mistakes() {
    return [...(this.file?.options.mistakes ?? []), ...this.#form.mistakes, ...this.#raw.mistakes];
  }

  load(body) {
    this.file?.open(null);
    this.#fromFile = [];
    this.#examples.selectedIndex = this.#examples.length - 1;
    this.#show(body);
  }

  loadExample(index) {
    const [, body] = examplesOf(this.#task.route)[index];
    if (index === 0) Object.entries(this.#task.opening ?? {}).forEach(([path, value]) => setAt(body, path, value));
    this.load(body);
    this.#examples.selectedIndex = index;
  }

  /** Puts the chosen sounding in the place of the one before, and keeps the user's settings. */
  useSounding() {
    const settings = Object.entries(this.body).filter(([name]) => !this.#fromFile.includes(name));
    this.#fromFile = Object.keys(this.file.data);
    this.#show({ ...Object.fromEntries(settings), ...structuredClone(this.file.data) });
  }

  redraw() {
    this.#show(this.body);
  }

  clearNotes() {
    for (const part of [this.#form, this.#raw, this.file?.options]) part?.clearNotes();
  }

  /** Shows a fault beside its input, and returns that input. What is wrong with a file's own content has none. */
  showFault(fault) {
    const isOfReading = this.file?.isOpen && !this.file.reading;
    const forms = isOfReading ? [this.file.options, this.#form] : [this.#form, this.file?.options];
    const input = forms[0].showFault(fault) ?? forms[1]?.showFault(fault);
    const isOfFile =
      fault.field === "body" ? isOfReading && !this.#raw.mistake : this.#fromFile.includes(fault.field.split(".")[0]);
    return input ?? (isOfFile ? null : this.#raw.showFault(fault));
  }

  showWarnings(ofFile, ofResult) {
    ofFile.forEach((warning) => this.file.options.showWarning(warning));
    ofResult.forEach((warning) => this.#form.showWarning(warning));
  }

  #show(body) {
    const hasOwnData = this.file?.isOpen || "soundings" in body;
    this.#form.show(
      body,
      this.#task.sections.filter(({ measured }) => !(measured && hasOwnData)),
    );
    this.#raw.refresh(this.#fromFile);
  }

  #layOut(onSubmit) {
    const help = html("p", { class: "help", "aria-hidden": "true" });
    const explain = ({ target }) =>
      fill(help, target.dataset.help && [html("code", {}, target.name), " ", prose(target.dataset.help)]);
    const onkeydown = (event) => {
      if (event.key === "Enter" && event.target.matches("input[type=text]")) onSubmit();
    };
    const examples = html(
      "section",
      {},
      html("label", { class: "field" }, html("span", {}, "Example"), this.#examples),
    );
    const parts = html(
      "div",
      { class: "sections" },
      examples,
      this.file?.element,
      this.#form.element,
      this.#raw.element,
    );
    const about = { class: "inputs", role: "form", "aria-label": "Request" };
    return html("div", { ...about, onkeydown, onfocusin: explain, onfocusout: () => fill(help) }, parts, help);
  }
}
