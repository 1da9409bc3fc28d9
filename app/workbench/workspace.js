// One task at work: it sends what its inputs say, and shows what comes back.

import { RequestError } from "./api/client.js";
import { Computation } from "./api/computation.js";
import { askForKey } from "./api/key.js";
import { asCurl, asPython } from "./api/snippets.js";
import { fill, html } from "./dom.js";
import { messageOf } from "./errors.js";
import { calibrated } from "./hand/calibration.js";
import { Editor } from "./hand/editor.js";
import { Inputs } from "./inputs.js";
import { linkTo, updateAddress } from "./link.js";
import { taskAt } from "./methods/index.js";
import { brief } from "./numbers.js";
import { copy, download } from "./results/export.js";
import { Output } from "./results/output.js";
import { Status } from "./results/status.js";
import { Toolbar } from "./results/toolbar.js";

/** @import { Monitor } from "./api/client.js" */
/** @import { Fault, Notice, Plot } from "./api/types.js" */
/** @import { Chart } from "./chart/types.js" */
/** @import { Child } from "./dom.js" */
/** @import { JsonObject } from "./json.js" */
/** @import { ByHand } from "./link.js" */
/** @import { Task } from "./methods/types.js" */
/** @import { PinRequest } from "./results/pins.js" */

/**
 * A request, with the `pins`, the `plot` and the `byHand` of a link, or with one `pinned` result from another task.
 * @typedef {object} State
 * @property {JsonObject} body
 * @property {PinRequest[]} [pins]
 * @property {Plot} [plot]
 * @property {ByHand} [byHand]
 * @property {{ computation: Computation, chart: Chart, name: string }} [pinned]
 */

const TYPING_MILLISECONDS = 150;

export class Workspace {
  #task;
  #element;
  #open;
  #inputs;
  #toolbar;
  #output;
  #status = new Status(() => this.#cancel());
  #parts;
  /**
   * It is made when a model is first edited, and then kept with its history.
   * @type {Editor | undefined}
   */
  #editor;
  #timer = 0;
  /**
   * The requests of a link's pins, until they are computed.
   * @type {PinRequest[]}
   */
  #awaitedPins = [];
  /**
   * The picture that was chosen, which the next result keeps if it can.
   * @type {Plot}
   */
  #plot = {};

  /**
   * `open` shows another task, with a state for it to `load`.
   * @param {Task} task
   * @param {HTMLElement} element
   * @param {(route: string, state: State) => void} open
   */
  constructor(task, element, open) {
    this.#task = task;
    this.#element = element;
    this.#open = open;
    this.#output = new Output(task.summary, {
      onUnpin: () => this.#pinsChanged(),
      onPlot: (plot) => this.#draw(plot),
      labelOf: (path) => this.#inputs.labelOf(path),
    });
    this.#inputs = new Inputs(task, {
      onEdit: () => this.#edited(),
      onReplace: () => this.#replaced(),
      onSubmit: () => this.run(),
    });
    this.#toolbar = new Toolbar(task, {
      run: () => this.run(),
      pin: () => this.#pin(),
      next: () => this.#openNext(),
      download: (format) => this.#download(format),
      copyLink: async () => copy("The link", await linkTo(task.route, this.#state()), this.#status),
      copyCurl: () => copy("The command", asCurl(this.#request()), this.#status),
      copyPython: () => copy("The program", asPython(this.#request()), this.#status),
    });
    const picture = html(
      "div",
      { class: "picture" },
      this.#toolbar.element,
      this.#status.element,
      this.#output.picture,
    );
    this.#parts = [this.#inputs.element, html("div", { class: "outputs" }, picture, this.#output.details)];
    fill(element, this.#parts);
  }

  get #isByHand() {
    return !this.#element.contains(this.#inputs.element);
  }

  get #isBusy() {
    return this.#element.getAttribute("aria-busy") === "true";
  }

  /** What the old key was refused is asked for again. */
  keyChanged() {
    if (this.#output.isCurrent || this.#isByHand) return;
    this.#inputs.redraw();
    this.run();
  }

  loadExample() {
    this.#inputs.loadExample(0);
    this.#replaced();
  }

  /** @param {State} state */
  load({ body, pins, pinned, plot, byHand }) {
    if (pins) [this.#output.pins.all, this.#awaitedPins] = [[], pins];
    if (pinned) this.#output.pins.add(pinned.computation, pinned.chart, pinned.name);
    this.#inputs.load(body);
    this.#replaced(plot, byHand);
  }

  /** @param {File[]} files */
  takeFiles(files) {
    this.#inputs.takeFiles(files);
  }

  updateAddress() {
    updateAddress(this.#task.route, this.#state(), () => !this.#element.closest("[hidden]"));
  }

  async run() {
    clearTimeout(this.#timer);
    this.#element.setAttribute("aria-busy", "true");
    const monitor = this.#status.begin();
    if (this.#task.action) this.#output.markStale(true);
    this.#toolbar.enable(this.#output);
    const started = performance.now();
    try {
      await this.#compute(monitor);
      this.#finish([`Computed in ${brief((performance.now() - started) / 1000, 2)} s. `, this.#output.warningsLink()]);
    } catch (error) {
      if (monitor.signal.aborted) return;
      this.#showError(error);
      this.#finish();
    }
  }

  /** @param {Monitor} monitor */
  async #compute(monitor) {
    const { file, mistakes } = this.#inputs;
    if (mistakes.length) throw new RequestError({ errors: mistakes });
    if (file?.isOpen && !file.reading) {
      this.#output.showReading(null);
      await file.read(monitor);
      this.#inputs.useSounding();
      this.#output.showReading(file.reading);
    }
    if (file?.reading?.missing.length) throw new RequestError({ errors: file.missing });
    const { route, action, summary, next } = this.#task;
    const computation = new Computation(route, this.#inputs.body, Boolean(action));
    try {
      const chart = await computation.chartLike(monitor, "soundings" in computation.body ? this.#plot : {});
      const result = (summary || next) && (await computation.json(monitor));
      const lostPins = await this.#computePins(monitor);
      monitor.signal.throwIfAborted();
      this.#plot = computation.plot;
      this.#output.show({ computation, chart, result });
      this.#showMessages([...chart.warnings, ...lostPins]);
    } catch (error) {
      computation.release();
      throw error;
    }
  }

  /**
   * Another picture of the result that is shown. Its job is kept, so nothing is computed again.
   * @param {Plot} plot
   */
  async #draw(plot) {
    const { shown, isCurrent } = this.#output;
    if (!shown || !isCurrent) return;
    this.#element.setAttribute("aria-busy", "true");
    const monitor = this.#status.begin();
    try {
      this.#output.showChart(await shown.computation.chart(monitor, plot));
      this.#plot = plot;
      this.#finish([`${shown.chart.title}. `, this.#output.warningsLink()]);
    } catch (error) {
      if (monitor.signal.aborted) return;
      this.#output.showViews();
      this.#finish(`It could not be drawn. ${messageOf(error)}`);
      if (!(error instanceof RequestError)) console.error(error);
    }
  }

  /**
   * Returns a warning for each pin that the service refuses.
   * @param {Monitor} monitor
   */
  async #computePins(monitor) {
    const warnings = [];
    for (const { name, path, body, plot } of [...this.#awaitedPins]) {
      const computation = new Computation(path, body, Boolean(taskAt(path).action));
      try {
        this.#output.pins.add(computation, await computation.chart(monitor, plot), name);
      } catch (error) {
        if (!(error instanceof RequestError && error.status === 422)) throw error;
        warnings.push({ code: "lost_pin", message: `${name} of the link was refused. ${error.message}` });
      } finally {
        computation.release();
      }
      this.#awaitedPins.shift();
    }
    return warnings;
  }

  /**
   * @param {Notice[]} warnings
   * @param {(Fault | { field?: undefined, message: string })[]} [faults]
   * @param {() => void} [retry]
   */
  #showMessages(warnings, faults = [], retry) {
    this.#inputs.clearNotes();
    this.#output.showWarnings(this.#inputs.showWarnings(warnings));
    this.#output.showFaults(
      faults.map(({ field, message }) => (field ? this.#inputs.showFault({ field, message }) : { message })),
      retry,
    );
  }

  /** @param {unknown} error */
  #showError(error) {
    const known = error instanceof RequestError ? error : null;
    this.#output.markStale(true);
    if (known?.status === 401) {
      this.#showMessages([], [{ message: "This service needs an API key." }], () => this.run());
      askForKey("The service wants a key that it knows. Whoever runs it can give you one.");
    } else if (known?.faults.length) this.#showMessages([], known.faults);
    else this.#showMessages([], [{ message: messageOf(error) }], () => this.run());
    if (!known) console.error(error);
  }

  /** @param {Child} [text] */
  #finish(text) {
    clearTimeout(this.#timer);
    this.#status.stop();
    this.#status.say(text);
    this.#element.setAttribute("aria-busy", "false");
    this.#toolbar.enable(this.#output);
    this.updateAddress();
  }

  #edited() {
    if (this.#task.action) {
      this.#output.markStale(true);
      this.#finish(`The request has changed. Press ${this.#task.action}.`);
      return;
    }
    clearTimeout(this.#timer);
    this.#status.stop();
    this.#element.setAttribute("aria-busy", "true");
    this.#timer = setTimeout(() => this.run(), TYPING_MILLISECONDS);
  }

  /**
   * @param {Plot} [plot]
   * @param {ByHand} [byHand]
   */
  #replaced(plot = {}, byHand) {
    this.#plot = plot;
    this.#output.show(null);
    this.#output.showReading(null);
    this.#showMessages([]);
    this.#toolbar.enable(this.#output);
    if (byHand) this.#showEditor().restore(byHand);
    else this.#showTask();
  }

  /** A link to a model that is being edited leaves the inversion to be run here. */
  #showTask() {
    this.#editor?.stop();
    if (this.#isByHand) fill(this.#element, this.#parts);
    if (this.#output.shown) this.#finish();
    else this.run();
  }

  #showEditor() {
    this.#status.stop();
    this.#editor ??= new Editor(this.#task, {
      onBusy: (isBusy) => {
        if (!this.#isByHand) return;
        this.#element.setAttribute("aria-busy", String(isBusy));
        if (!isBusy) this.#updateAddressSoon();
      },
      onBack: () => {
        this.#showTask();
        this.#toolbar.run?.focus();
      },
      link: () => linkTo(this.#task.route, this.#state()),
      open: this.#open,
      title: () => this.#inputs.file?.title,
      labelOf: (path) => this.#inputs.labelOf(path),
    });
    fill(this.#element, this.#editor.parts);
    return this.#editor;
  }

  /** A drag would change it more often than browsers allow. */
  #updateAddressSoon() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.updateAddress(), TYPING_MILLISECONDS);
  }

  #cancel() {
    // Long work marks its result as stale when it starts, so a current one was only being drawn anew.
    if (this.#task.action && this.#output.isCurrent) this.#output.showViews();
    else if (this.#isBusy) {
      this.#output.markStale(true);
      this.#showMessages([], [{ message: "Cancelled." }], () => this.run());
    }
    this.#finish();
    this.#toolbar.run?.focus();
  }

  #state() {
    const pins = [...this.#output.pins.all, ...this.#awaitedPins];
    const requests = pins.map(({ name, path, body, plot }) => ({ name, path, body, plot }));
    const byHand = this.#isByHand ? this.#editor?.state : undefined;
    return { body: this.#inputs.body, pins: requests, plot: this.#plot, byHand };
  }

  #pinsChanged() {
    this.#output.redraw();
    this.#toolbar.enable(this.#output);
    this.#toolbar.pin.focus();
    this.updateAddress();
  }

  #pin() {
    if (!this.#output.shown) return;
    this.#output.pins.add(this.#output.shown.computation, this.#output.shown.chart);
    this.#pinsChanged();
  }

  #request() {
    const { body } = this.#inputs;
    return { path: this.#task.route, body, isLong: "soundings" in body || this.#output.shown?.computation.isLong };
  }

  #openNext() {
    const { shown, subject } = this.#output;
    if (!this.#task.next || !shown || !subject) return;
    if (!("to" in this.#task.next)) {
      const { result, request } = subject;
      const calibration = shown.result?.calibration;
      this.#showEditor().open(result, calibration ? calibrated(request, result, calibration) : request);
      return;
    }
    const { to, toRequest, pin } = this.#task.next;
    const pinned = pin ? { computation: shown.computation, chart: shown.chart, name: pin } : undefined;
    this.#open(to, { body: toRequest(subject.result, subject.request), pinned });
  }

  /** @param {string} format */
  async #download(format) {
    if (this.#isBusy) {
      this.#status.say("Wait for the result, or cancel it.");
      return;
    }
    if (!this.#output.shown) return;
    const monitor = this.#status.begin();
    try {
      this.#finish(`Saved ${await download(this.#output.shown.computation, format, monitor, this.#inputs.file?.title)}.`);
    } catch (error) {
      if (!monitor.signal.aborted) this.#finish(`Nothing was saved. ${messageOf(error)}`);
    }
  }
}
