// One task at work: it sends what its inputs say, and shows what comes back.

import { Refusal } from "./api/client.js";
import { Computation } from "./api/computation.js";
import { askForKey } from "./api/key.js";
import { asCurl, asPython } from "./api/snippets.js";
import { formatsOf } from "./api/spec.js";
import { button, fill, html } from "./dom.js";
import { Inputs } from "./inputs.js";
import { linkTo, remember } from "./link.js";
import { TASKS } from "./methods/index.js";
import { Output } from "./results/output.js";
import { Status } from "./results/status.js";
import { copy, download, downloads, menu } from "./results/takeaway.js";

const TYPING_MILLISECONDS = 150;

export class Workspace {
  #task;
  #element;
  #open;
  #inputs;
  #output = new Output(() => this.#pinsChanged());
  #status = new Status(() => this.#cancel());
  #timer = null;
  #buttons = {};
  /** The requests of a link's pins, until they are computed. */
  #awaitedPins = [];

  /** `open` shows another task, with a state for it to `load`. */
  constructor(task, element, open) {
    this.#task = task;
    this.#element = element;
    this.#open = open;
    this.#inputs = new Inputs(task, { onEdit: () => this.#edited(), onReplace: () => this.#replaced(), onSubmit: () => this.run() });
    const picture = html("div", { class: "picture" }, this.#toolbar(), this.#status.element, this.#output.picture);
    fill(element, this.#inputs.element, html("div", { class: "outputs" }, picture, this.#output.particulars));
  }

  get needsRunning() {
    return !this.#output.shown || this.#output.isStale;
  }

  loadExample() {
    this.#inputs.loadExample(0);
    this.#replaced();
  }

  /** A request, with the `pins` of a link, or with one `pinned` result from another task. */
  load({ body, pins, pinned }) {
    if (pins) [this.#output.pins.all, this.#awaitedPins] = [[], pins];
    if (pinned) this.#output.pins.add(pinned.computation, pinned.chart, pinned.name);
    this.#inputs.load(body);
    this.#replaced();
  }

  takeFile(file) {
    this.#inputs.takeFile(file);
  }

  remember() {
    remember(this.#task.route, this.#state(), () => !this.#element.closest("[hidden]"));
  }

  async run() {
    clearTimeout(this.#timer);
    this.#element.setAttribute("aria-busy", "true");
    const task = this.#status.begin();
    try {
      await this.#compute(task);
    } catch (error) {
      if (task.signal.aborted) return;
      this.#refused(error);
    }
    this.#settle();
  }

  async #compute(task) {
    const { file, mistakes } = this.#inputs;
    if (mistakes.length) throw new Refusal({ errors: mistakes });
    if (file?.isOpen && !file.reading) {
      await file.read(task);
      this.#inputs.useSounding();
      this.#output.showReading(file.reading);
    }
    if (file?.reading?.missing.length) throw new Refusal({ errors: file.missing });
    const { route, action, summary } = this.#task;
    const computation = new Computation(route, this.#inputs.body, Boolean(action));
    try {
      const chart = await computation.read("chart", task);
      const result = summary && (await computation.read("json", task));
      const lostPins = await this.#computePins(task);
      task.signal.throwIfAborted();
      this.#output.show({ computation, chart, result }, summary?.(result));
      this.#annotate([...chart.warnings, ...lostPins]);
    } catch (error) {
      computation.release();
      throw error;
    }
  }

  /** Returns a warning for each pin that the service refuses. */
  async #computePins(task) {
    const warnings = [];
    for (const { name, path, body } of [...this.#awaitedPins]) {
      const computation = new Computation(path, body, Boolean(TASKS.get(path).action));
      try {
        this.#output.pins.add(computation, await computation.read("chart", task), name);
      } catch (error) {
        if (error.status !== 422) throw error;
        warnings.push({ code: "lost_pin", message: `${name} of the link was refused. ${error.message}` });
      } finally {
        computation.release();
      }
      this.#awaitedPins.shift();
    }
    return warnings;
  }

  #annotate(warnings, faults = [], retry = null) {
    const ofFile = this.#inputs.file?.reading?.warnings ?? [];
    this.#inputs.clearNotes();
    this.#inputs.showWarnings(ofFile, warnings);
    this.#output.showWarnings([...ofFile, ...warnings]);
    this.#output.showFaults(faults.map((fault) => ({ ...fault, input: fault.field && this.#inputs.showFault(fault) })), retry);
  }

  #refused(error) {
    const faults = error.faults?.length ? error.faults : null;
    this.#output.markStale(true);
    if (error.status === 401) {
      this.#annotate([], [{ message: "This service needs an API key." }], () => this.run());
      askForKey("The service wants a key that it knows. Whoever runs it can give you one.");
    } else this.#annotate([], faults ?? [{ message: error.message }], !faults && (() => this.run()));
    if (!(error instanceof Refusal)) console.error(error);
  }

  #settle(text) {
    clearTimeout(this.#timer);
    this.#status.stop();
    this.#status.say(text);
    this.#element.setAttribute("aria-busy", "false");
    this.#enableButtons();
    this.remember();
  }

  #edited() {
    if (this.#task.action) {
      this.#output.markStale(true);
      this.#settle(`The request has changed. Press ${this.#task.action}.`);
      return;
    }
    clearTimeout(this.#timer);
    this.#status.stop();
    this.#element.setAttribute("aria-busy", "true");
    this.#timer = setTimeout(() => this.run(), TYPING_MILLISECONDS);
  }

  #replaced() {
    this.#output.show(null);
    this.#output.showReading(null);
    this.#annotate([]);
    this.#enableButtons();
    this.run();
  }

  #cancel() {
    if (this.#element.getAttribute("aria-busy") === "true") {
      this.#output.markStale(true);
      this.#annotate([], [{ message: "Cancelled." }], () => this.run());
    }
    this.#settle();
    this.#buttons.run?.focus();
  }

  #state() {
    const pins = [...this.#output.pins.all, ...this.#awaitedPins].map(({ name, path, body }) => ({ name, path, body }));
    return { body: this.#inputs.body, pins };
  }

  #pinsChanged() {
    this.#output.redraw();
    this.#enableButtons();
    this.#buttons.pin.focus();
    this.remember();
  }

  #toolbar() {
    const { route, action, next } = this.#task;
    const pin = () => {
      this.#output.pins.add(this.#output.shown.computation, this.#output.shown.chart);
      this.#pinsChanged();
    };
    const request = () => ({ path: route, body: this.#inputs.body, isLong: this.#output.shown?.computation.isLong });
    const files = menu("Download", downloads(formatsOf(route)).map(([format, label]) => [label, () => this.#download(format)]));
    const copies = menu("Copy", [
      ["Link to this page", async () => this.#copy("The link", await linkTo(route, this.#state()))],
      ["As curl", () => this.#copy("The command", asCurl(request()))],
      ["As Python", () => this.#copy("The program", asPython(request()))],
    ]);
    this.#buttons = {
      run: action && button(action, () => this.run(), { class: "primary" }),
      next: next && button(next.label, () => this.#goOn()),
      pin: button("Pin", pin, { title: "Keep these curves, to compare others with" }),
      download: files.firstChild,
    };
    const { run, next: onward, pin: keep } = this.#buttons;
    return html("div", { class: "toolbar" }, run, keep, onward, html("span", { class: "gap" }), files, copies);
  }

  #enableButtons() {
    const { next, pin, download: files } = this.#buttons;
    files.disabled = this.needsRunning;
    pin.disabled = this.needsRunning || this.#output.pins.isFull;
    if (next) next.disabled = this.needsRunning || "soundings" in this.#output.shown.result;
  }

  #goOn() {
    const { to, carry, pin } = this.#task.next;
    const { computation, chart, result } = this.#output.shown;
    this.#open(to, { body: carry(result, computation.body), pinned: pin && { computation, chart, name: pin } });
  }

  async #download(format) {
    if (this.#element.getAttribute("aria-busy") === "true") return this.#status.say("Wait for the result, or cancel it.");
    const task = this.#status.begin();
    try {
      return this.#settle(`Saved ${await download(this.#output.shown.computation, format, task)}.`);
    } catch (error) {
      return task.signal.aborted || this.#settle(`Nothing was saved. ${error.message}`);
    }
  }

  async #copy(what, text) {
    if (text === null) this.#status.say("This request is too large for a link. Copy it as curl or as Python.");
    else if (await copy(text)) this.#status.say(`${what} is on the clipboard.`);
  }
}
