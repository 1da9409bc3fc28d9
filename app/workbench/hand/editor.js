// Interpretation by hand: it keeps the drafts of one sounding, and refits them.

import { RequestError } from "../api/client.js";
import { Computation } from "../api/computation.js";
import { html } from "../dom.js";
import { messageOf } from "../errors.js";
import { misfitText, Pins } from "../results/pins.js";
import { Status } from "../results/status.js";
import { Toolbar } from "../results/toolbar.js";
import { Controls } from "./controls.js";
import { draftOf, without } from "./draft.js";
import { EarthPlot } from "./earth.js";
import { refitted, toggled } from "./edits.js";
import { Follower } from "./follower.js";
import { History } from "./history.js";
import { outletsOf } from "./outlets.js";
import { Picture, reachOf } from "./picture.js";
import { evaluationOf, recordOf, refitOf, searchOf } from "./requests.js";

/** @import { Monitor } from "../api/client.js" */
/** @import { Misfit } from "../api/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { ByHand } from "../link.js" */
/** @import { Task } from "../methods/types.js" */
/** @import { Source } from "./outlets.js" */
/** @import { Answer, Change, Draft, EarthFit, Host } from "./types.js" */

/** @type {(one: unknown, other: unknown) => boolean} */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @type {(fit: EarthFit, before?: Misfit | null) => string} */
function outcomeOf({ warnings: { length } }, before) {
  const warnings = length > 0 && `See the ${length > 1 ? `${length} warnings` : "warning"} under the plots.`;
  return ["Fitted.", before && `Before, the misfit was ${misfitText(before)}.`, warnings].filter(Boolean).join(" ");
}

export class Editor {
  #route;
  #host;
  #history = new History();
  #pins = new Pins(() => this.#pinsChanged());
  #status = new Status(() => this.#cancel());
  #follower;
  #controls;
  #earth;
  #picture;
  #toolbar;
  /**
   * The last that came. It may be of an earlier draft.
   * @type {Answer | undefined}
   */
  #answer;
  /**
   * That of the refit, the download or the link that is being waited for.
   * @type {AbortSignal | undefined}
   */
  #work;
  /**
   * That of a link, which stays in the address until its model is shown.
   * @type {ByHand | undefined}
   */
  #linked;
  /** Whether the next answer is of a new model, which gets new axes. */
  #isNew = false;

  /**
   * @param {Task} task
   * @param {Host} host
   */
  constructor(task, host) {
    this.#route = task.route;
    this.#host = host;
    this.#follower = new Follower(task.route, {
      onAnswer: (answer) => this.#answered(answer),
      onError: (error) => this.#failed(error, () => this.#changed()),
    });
    this.#controls = new Controls({
      change: this.#change,
      go: (step) => this.#go(step),
      search: (layers) => this.#fit((draft) => searchOf(draft, layers)),
      back: host.onBack,
    });
    this.#earth = new EarthPlot(this.#change);
    this.#picture = new Picture(this.#earth.element, this.#pins, task.summary, host.labelOf);
    this.#toolbar = this.#toolbarFor(task);
    const above = html("div", { class: "picture" }, this.#toolbar.element, this.#status.element, this.#picture.element);
    this.parts = [this.#controls.element, html("div", { class: "outputs" }, above, this.#picture.details)];
  }

  /** @param {Task} task */
  #toolbarFor(task) {
    const forward = task.next && "forward" in task.next ? task.next.forward : undefined;
    /** @type {Source} */
    const source = {
      route: task.route,
      host: this.#host,
      status: this.#status,
      draft: () => this.#history.draft,
      answer: () => this.#current,
      wait: (work) => this.#do(work),
    };
    const actions = { run: () => this.#fit(refitOf), pin: () => this.#pin(), ...outletsOf(source, forward) };
    return new Toolbar({ ...task, action: "Refit", next: forward }, actions);
  }

  /**
   * What a link holds.
   * @returns {ByHand | undefined}
   */
  get state() {
    const { draft } = this.#history;
    const pins = this.#pins.all.map(({ name, path, body }) => ({ name, path, body }));
    return draft ? { request: recordOf(draft), pins } : this.#linked;
  }

  /**
   * Another fit of the same readings keeps the pins and the history.
   * @param {JsonObject} fit
   * @param {JsonObject} request
   */
  open(fit, request) {
    const draft = draftOf(/** @type {EarthFit} */ (fit), request);
    const [old, fresh] = [this.#history.draft, draft].map((each) => each && without(each.data, ["bounds"]));
    if (!isSame(old, fresh)) this.#clear();
    this.#begin(draft);
    this.#toolbar.run?.focus();
  }

  /**
   * The service checks a link's models before any is drawn.
   * @param {ByHand} state
   */
  restore({ request, pins }) {
    this.#clear();
    this.#linked = { request, pins };
    this.#do(async (monitor) => {
      const fit = await this.#json({ ...request, layers: "fixed" }, false, monitor);
      for (const { name, body } of pins) {
        const computation = new Computation(this.#route, { ...body, layers: "fixed" }, false);
        this.#pins.add(computation, await computation.chart(monitor), name);
      }
      this.#begin(draftOf(fit, request));
    });
  }

  /** Stops what is being waited for. */
  stop() {
    this.#status.stop();
    this.#status.say();
  }

  #clear() {
    [this.#history, this.#pins.all, this.#answer] = [new History(), [], undefined];
    this.#earth.element.hidden = true;
    this.#controls.show(this.#history);
    this.#drawAnswer();
  }

  /** @param {Draft} draft */
  #begin(draft) {
    this.#history.push(draft);
    this.#isNew = true;
    this.#changed();
  }

  /** @type {Change} */
  #change = (edit, gesture) => {
    const { draft } = this.#history;
    const edited = draft && edit(draft);
    if (!edited || isSame([edited.layers, edited.exclude], [draft.layers, draft.exclude])) return;
    this.#history.push({ ...edited, fit: undefined }, gesture);
    this.#changed();
  };

  /** @param {-1 | 1} step */
  #go(step) {
    if (!this.#history.canGo(step)) return;
    this.#history.go(step);
    this.#changed();
  }

  /** An edit stops a refit, whose result would undo it. */
  #changed() {
    const { draft } = this.#history;
    if (!draft) return;
    this.stop();
    this.#picture.showFaults([]);
    this.#follower.follow(draft, this.#pins.all);
    this.#controls.show(this.#history);
    this.#drawEarth();
    this.#settle();
  }

  /** @param {Answer} answer */
  #answered(answer) {
    const isCurrent = answer.draft === this.#history.draft;
    if (!isCurrent && answer.draft.data !== this.#history.draft?.data) return this.#settle();
    this.#answer = answer;
    if (isCurrent && this.#isNew) this.#earth.rescale();
    this.#isNew &&= !isCurrent;
    this.#earth.element.hidden = false;
    this.#drawEarth();
    this.#drawAnswer();
    this.#settle();
  }

  #drawEarth() {
    const { draft } = this.#history;
    if (draft) this.#earth.show(draft, this.#pins.all, reachOf(this.#answer?.chart));
  }

  #drawAnswer() {
    this.#picture.show(this.#answer, {
      isLeftOut: (reading) => Boolean(this.#history.draft?.exclude.includes(reading)),
      toggle: (reading) => this.#change((draft) => toggled(draft, reading)),
    });
  }

  /** The answer to the present draft, once it has come. */
  get #current() {
    return this.#answer?.draft === this.#history.draft ? this.#answer : undefined;
  }

  #settle() {
    const isCurrent = Boolean(this.#current);
    this.#picture.mark(isCurrent ? "current" : this.#follower.isBusy ? "behind" : "stale");
    this.#toolbar.enable({ isCurrent, subject: null, pins: this.#pins });
    this.#host.onBusy(this.#follower.isBusy || this.#work?.aborted === false);
  }

  /**
   * @param {unknown} error
   * @param {() => void} retry
   */
  #failed(error, retry) {
    const faults = error instanceof RequestError ? error.faults : [];
    if (faults.length) this.#picture.showFaults(faults);
    else this.#picture.showFaults([{ message: messageOf(error) }], retry);
    if (!(error instanceof RequestError)) console.error(error);
    this.#drawEarth();
    this.#settle();
  }

  /**
   * Work with a progress bar and Cancel.
   * @param {(monitor: Monitor) => Promise<void>} work
   */
  async #do(work) {
    const monitor = this.#status.begin();
    this.#work = monitor.signal;
    if (this.#current || !this.#history.draft) this.#picture.showFaults([]);
    this.#settle();
    try {
      await work(monitor);
    } catch (error) {
      if (!monitor.signal.aborted) this.#failed(error, () => this.#do(work));
    }
    if (monitor.signal.aborted) return;
    this.#status.stop();
    this.#settle();
  }

  #cancel() {
    this.stop();
    this.#status.say("Cancelled.");
    this.#settle();
    this.#toolbar.run?.focus();
  }

  /** @type {(body: JsonObject, asJob: boolean, monitor: Monitor) => Promise<EarthFit>} */
  async #json(body, asJob, monitor) {
    return /** @type {EarthFit} */ (await new Computation(this.#route, body, asJob).jsonOnce(monitor));
  }

  /** @param {(draft: Draft) => JsonObject} requestOf */
  #fit(requestOf) {
    const { draft } = this.#history;
    if (!draft) return;
    this.#do(async (monitor) => {
      const [request, before] = [requestOf(draft), this.#current?.chart.misfit];
      const result = await this.#json(request, true, monitor);
      const found = draftOf(result, request);
      const layers = request.start ? refitted(draft, found) : found.layers;
      this.#begin({ ...draft, layers, isSmooth: found.isSmooth, fit: { request, result } });
      this.#status.say(outcomeOf(result, before));
    });
  }

  #pin() {
    if (!this.#current) return;
    this.#pins.add({ path: this.#route, body: evaluationOf(this.#current.draft) }, this.#current.chart);
    this.#pinsChanged();
  }

  #pinsChanged() {
    this.#drawEarth();
    this.#drawAnswer();
    this.#settle();
    this.#toolbar.pin.focus();
  }
}
