// One task at work: it sends what its inputs say, and shows what comes back.

import { Refusal } from "./api/client.js";
import { Computation } from "./api/computation.js";
import { askForKey } from "./api/key.js";
import { asCurl, asPython } from "./api/snippets.js";
import { fill, html } from "./dom.js";
import { Inputs } from "./inputs.js";
import { linkTo, remember } from "./link.js";
import { TASKS } from "./methods/index.js";
import { brief } from "./numbers.js";
import { Output } from "./results/output.js";
import { Status } from "./results/status.js";
import { copy, download } from "./results/takeaway.js";
import { Toolbar } from "./results/toolbar.js";

const TYPING_MILLISECONDS = 150;

export class Workspace {
  #task;
  #element;
  #open;
  #inputs;
  #toolbar;
  #output = new Output(() => this.#pinsChanged());
  #status = new Status(() => this.#cancel());
  #timer = null;
  /** The requests of a link's pins, until they are computed. */
  #awaitedPins = [];

  /** `open` shows another task, with a state for it to `load`. */
  constructor(task, element, open) {
    this.#task = task;
    this.#element = element;
    this.#open = open;
    this.#inputs = new Inputs(task, {
      onEdit: () => this.#edited(),
      onReplace: () => this.#replaced(),
      onSubmit: () => this.run(),
    });
    this.#toolbar = new Toolbar(task, {
      run: () => this.run(),
      pin: () => this.#pin(),
      next: () => this.#goOn(),
      download: (format) => this.#download(format),
      copyLink: async () => this.#copy("The link", await linkTo(task.route, this.#state())),
      copyCurl: () => this.#copy("The command", asCurl(this.#request())),
      copyPython: () => this.#copy("The program", asPython(this.#request())),
    });
    const picture = html(
      "div",
      { class: "picture" },
      this.#toolbar.element,
      this.#status.element,
      this.#output.picture,
    );
    fill(element, this.#inputs.element, html("div", { class: "outputs" }, picture, this.#output.particulars));
  }

  get #isBusy() {
    return this.#element.getAttribute("aria-busy") === "true";
  }

  /** What the old key was refused is asked for again. */
  keyChanged() {
    if (this.#output.isCurrent) return;
    this.#inputs.redraw();
    this.run();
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
    if (this.#task.action) this.#output.markStale(true);
    this.#toolbar.enable(this.#output);
    const started = performance.now();
    try {
      await this.#compute(task);
      this.#settle([`Computed in ${brief((performance.now() - started) / 1000, 2)} s. `, this.#output.warningsLink()]);
    } catch (error) {
      if (task.signal.aborted) return;
      this.#refused(error);
      this.#settle();
    }
  }

  async #compute(task) {
    const { file, mistakes } = this.#inputs;
    if (mistakes.length) throw new Refusal({ errors: mistakes });
    if (file?.isOpen && !file.reading) {
      this.#output.showReading(null);
      await file.read(task);
      this.#inputs.useSounding();
      this.#output.showReading(file.reading);
    }
    if (file?.reading?.missing.length) throw new Refusal({ errors: file.missing });
    const { route, action, summary, next } = this.#task;
    const computation = new Computation(route, this.#inputs.body, Boolean(action));
    try {
      const chart = await computation.read("chart", task);
      const result = (summary || next) && (await computation.read("json", task));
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
    this.#output.showFaults(
      faults.map((fault) => ({ ...fault, input: fault.field && this.#inputs.showFault(fault) })),
      retry,
    );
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
    this.#toolbar.enable(this.#output);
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
    this.#toolbar.enable(this.#output);
    this.run();
  }

  #cancel() {
    if (this.#isBusy) {
      this.#output.markStale(true);
      this.#annotate([], [{ message: "Cancelled." }], () => this.run());
    }
    this.#settle();
    this.#toolbar.run?.focus();
  }

  #state() {
    const pins = [...this.#output.pins.all, ...this.#awaitedPins].map(({ name, path, body }) => ({ name, path, body }));
    return { body: this.#inputs.body, pins };
  }

  #pinsChanged() {
    this.#output.redraw();
    this.#toolbar.enable(this.#output);
    this.#toolbar.pin.focus();
    this.remember();
  }

  #pin() {
    this.#output.pins.add(this.#output.shown.computation, this.#output.shown.chart);
    this.#pinsChanged();
  }

  #request() {
    const { body } = this.#inputs;
    return { path: this.#task.route, body, isLong: "soundings" in body || this.#output.shown?.computation.isLong };
  }

  #goOn() {
    const { to, carry, pin } = this.#task.next;
    const { computation, chart, result } = this.#output.shown;
    this.#open(to, { body: carry(result, computation.body), pinned: pin && { computation, chart, name: pin } });
  }

  async #download(format) {
    if (this.#isBusy) {
      this.#status.say("Wait for the result, or cancel it.");
      return;
    }
    const task = this.#status.begin();
    try {
      this.#settle(`Saved ${await download(this.#output.shown.computation, format, task)}.`);
    } catch (error) {
      if (!task.signal.aborted) this.#settle(`Nothing was saved. ${error.message}`);
    }
  }

  async #copy(what, text) {
    if (text === null) this.#status.say("This request is too large for a link. Copy it as curl or as Python.");
    else if (await copy(text)) this.#status.say(`${what} is on the clipboard.`);
  }
}
