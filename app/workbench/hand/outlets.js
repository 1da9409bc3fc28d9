// The ways out of the editor for a draft: a file, the clipboard, and the forward task.

import { Computation } from "../api/computation.js";
import { asCurl, asPython } from "../api/snippets.js";
import { copy, download } from "../results/export.js";
import { evaluationOf, refitOf } from "./requests.js";

/** @import { Monitor } from "../api/client.js" */
/** @import { NextStep } from "../methods/types.js" */
/** @import { Status } from "../results/status.js" */
/** @import { Actions } from "../results/toolbar.js" */
/** @import { Answer, Draft, Host } from "./types.js" */

/**
 * @typedef {object} Source What they need of the editor.
 * @property {string} route
 * @property {Host} host
 * @property {Status} status
 * @property {() => Draft | undefined} draft
 * @property {() => Answer | undefined} answer That to the present draft, once it has come.
 * @property {(work: (monitor: Monitor) => Promise<void>) => void} wait Runs it with a progress bar and Cancel.
 */

/**
 * @param {Source} source
 * @param {NextStep} [forward]
 * @returns {Omit<Actions, "run" | "pin">}
 */
export const outletsOf = (source, forward) => ({
  next: () => forward && openForward(source, forward),
  download: (format) => save(source, format),
  copyLink: async () => copy("The link", await source.host.link(), source.status),
  copyCurl: () => copyRefit(source, "The command", asCurl),
  copyPython: () => copyRefit(source, "The program", asPython),
});

/** @type {(source: Source, step: NextStep) => void} */
function openForward({ route, host, answer, wait }, { to, toRequest, pin }) {
  const shown = answer();
  if (!shown) return;
  const computation = new Computation(route, evaluationOf(shown.draft), false);
  wait(async (monitor) => {
    const fit = await computation.jsonOnce(monitor);
    const pinned = pin ? { computation, chart: shown.chart, name: pin } : undefined;
    host.open(to, { body: toRequest(fit, computation.body), pinned });
  });
}

/**
 * A refit is saved with its intervals.
 * @type {(source: Source, format: string) => void}
 */
function save({ route, host, status, draft, wait }, format) {
  const saved = draft();
  if (!saved) return;
  const computation = new Computation(route, saved.fit?.request ?? evaluationOf(saved), Boolean(saved.fit));
  wait(async (monitor) => {
    const name = await download(computation, format, monitor, host.title()).finally(() => computation.release());
    status.say(`Saved ${name}.`);
  });
}

/** @type {(source: Source, what: string, write: typeof asCurl) => void} */
function copyRefit({ route, status, draft }, what, write) {
  const start = draft();
  if (start) copy(`${what} that refits this model`, write({ path: route, body: refitOf(start) }), status);
}
