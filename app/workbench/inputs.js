// The side of a task that makes its request: the examples, the field file, the form and its JSON.

import { examplesOf, fieldOf } from "./api/spec.js";
import { fill, html, withCode } from "./dom.js";
import { FieldFile } from "./forms/file.js";
import { Form } from "./forms/form.js";
import { labelAmong } from "./forms/labels.js";
import { setAt } from "./forms/paths.js";
import { RawRequest } from "./forms/raw.js";
import { TIED } from "./methods/shared.js";
import { nameOfField, reworded } from "./wording.js";

/** @import { Fault, Notice } from "./api/types.js" */
/** @import { JsonObject } from "./json.js" */
/** @import { Task } from "./methods/types.js" */
/** @import { Message } from "./results/messages.js" */
/** @import { Labels } from "./wording.js" */

// The fields that only many soundings together can have.
const OF_SURVEY = ["lateral", "calibrate"];

/** @param {Notice[]} warnings */
const distinct = (warnings) => [...new Map(warnings.map((each) => [each.message, each])).values()];

export class Inputs {
  #task;
  /** @type {HTMLSelectElement} */
  #examples;
  /** @type {Form} */
  #form;
  #raw;
  /**
   * The names of the request's fields that came from the file.
   * @type {string[]}
   */
  #fromFile = [];
  /**
   * Those of `OF_SURVEY` as the user left them, while one sounding of the file is looked at.
   * @type {JsonObject | undefined}
   */
  #ofSurvey;

  /**
   * `onEdit` hears of a change by hand, `onReplace` of another example or file, and `onSubmit` of a wish to run.
   * @param {Task} task
   * @param {{ onEdit: () => void, onReplace: () => void, onSubmit: () => void }} listeners
   */
  constructor(task, { onEdit, onReplace, onSubmit }) {
    this.#task = task;
    const edited = () => {
      this.#examples.selectedIndex = this.#examples.length - 1;
      this.#raw.refresh(this.#fromFile);
      onEdit();
    };
    this.#form = new Form((path) => fieldOf(task.route, path, this.body), edited);
    this.#raw = new RawRequest(this.#form);
    /** @param {File[]} files */
    this.takeFiles = (files) => {
      this.load({});
      this.file?.open(files);
      this.#show({});
      onReplace();
    };
    const onPick = () => {
      this.useSounding();
      onSubmit();
    };
    this.file = task.reader && new FieldFile(task.reader, { onFiles: this.takeFiles, onOptions: edited, onPick });
    const titles = examplesOf(task.route).map(([title]) => html("option", {}, title));
    const onchange = () => {
      this.loadExample(this.#examples.selectedIndex);
      onReplace();
    };
    this.#examples = html("select", { onchange }, titles, html("option", { disabled: true }, "Your own"));
    this.element = this.#build(onSubmit);
  }

  get body() {
    return this.#form.body;
  }

  get mistakes() {
    return [...(this.file?.options.mistakes ?? []), ...this.#form.mistakes, ...this.#raw.mistakes];
  }

  /** @param {JsonObject} body */
  load(body) {
    this.file?.open([]);
    this.#ofSurvey = undefined;
    this.#fromFile = [];
    this.#examples.selectedIndex = this.#examples.length - 1;
    this.#show(body);
  }

  /** @param {number} index */
  loadExample(index) {
    const [, body] = examplesOf(this.#task.route)[index];
    if (index === 0) Object.entries(this.#task.overrides ?? {}).forEach(([path, value]) => setAt(body, path, value));
    this.load(body);
    this.#examples.selectedIndex = index;
  }

  /** Puts the chosen sounding in the place of the one before, and keeps the user's settings. */
  useSounding() {
    /** @param {(name: string) => boolean} isWanted */
    const fields = (isWanted) => Object.fromEntries(Object.entries(this.body).filter(([name]) => isWanted(name)));
    const settings = fields((name) => !this.#fromFile.includes(name) && !OF_SURVEY.includes(name));
    if ("soundings" in this.body) this.#ofSurvey = fields((name) => OF_SURVEY.includes(name));
    const data = this.file?.data ?? {};
    const together = "soundings" in data && (this.#ofSurvey ?? (this.file?.isClose && TIED));
    this.#fromFile = Object.keys(data);
    this.#show({ ...settings, ...structuredClone({ ...together, ...data }) });
  }

  redraw() {
    this.#show(this.body);
  }

  clearNotes() {
    for (const part of [this.#form, this.#raw, this.file?.options]) part?.clearNotes();
  }

  /**
   * The label of the input for a field of the request, or else for an option of the file.
   * @param {string} path
   */
  labelOf(path) {
    return labelAmong([this.#form, this.file?.options], path);
  }

  /**
   * Shows a fault beside its input. What is wrong with a file's own content has none.
   * @param {Fault} fault
   * @returns {Message}
   */
  showFault({ field, message }) {
    const isOfReading = this.file?.isOpen && !this.file.reading;
    const forms = isOfReading ? [this.file?.options, this.#form] : [this.#form, this.file?.options];
    /** @type {Labels} */
    const labelOf = (path) => labelAmong(forms, path);
    const text = (field === "body" ? "" : `${nameOfField(field, labelOf)}: `) + reworded(message, labelOf);
    const place = forms[0]?.showFault(field, text) ?? forms[1]?.showFault(field, text);
    const isOfFile = field === "body" ? isOfReading && !this.#raw.mistake : this.#fromFile.includes(field.split(".")[0]);
    return { message: text, place: place ?? (isOfFile ? null : this.#raw.showFault(text)) };
  }

  /**
   * Shows those of the file and of the result beside their inputs, if they have any.
   * @param {Notice[]} ofResult
   * @returns {Message[]}
   */
  showWarnings(ofResult) {
    /** @type {(form: Form | undefined, warnings: Notice[]) => Message[]} */
    const show = (form, warnings) =>
      distinct(warnings).map((warning) => {
        const message = reworded(warning.message, (path) => labelAmong([form, this.#form, this.file?.options], path));
        return { code: warning.code, message, place: form?.showWarning(warning, message) };
      });
    return [...show(this.file?.options, this.file?.reading?.warnings ?? []), ...show(this.#form, ofResult)];
  }

  /** @param {JsonObject} body */
  #show(body) {
    const hasOwnData = this.file?.isOpen || "soundings" in body;
    this.#form.show(
      body,
      this.#task.sections.filter(({ measured, ofSurvey }) =>
        ofSurvey ? "soundings" in body : !(measured && hasOwnData),
      ),
    );
    this.#raw.refresh(this.#fromFile);
  }

  /** @param {() => void} onSubmit */
  #build(onSubmit) {
    const help = html("p", { class: "help", "aria-hidden": "true" });
    /** @param {FocusEvent} event */
    const explain = ({ target }) => {
      if (!(target instanceof HTMLElement)) return;
      const text = target.dataset.help;
      fill(help, text && [html("code", {}, target.getAttribute("name")), " ", withCode(text)]);
    };
    /** @param {KeyboardEvent} event */
    const onkeydown = ({ key, target }) => {
      if (key === "Enter" && target instanceof HTMLInputElement && target.type === "text") onSubmit();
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
