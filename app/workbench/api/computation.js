// One request's result, in any format, computed at once or as a job.

import { fetchJson, RequestError, send, sleep } from "./client.js";

/** @import { Chart } from "../chart/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Monitor } from "./client.js" */
/** @import { Job, Plot } from "./types.js" */

const LONG_SECONDS = 20;
/** @type {Set<Computation>} */
const withJobs = new Set();

addEventListener("pagehide", () => withJobs.forEach((computation) => computation.release()));

export class Computation {
  /** @type {string | null} */
  #job = null;
  #asJob;
  /** Whether a script should send it as a job too. */
  isLong = false;
  /**
   * The options that choose among its pictures.
   * @type {Plot}
   */
  plot = {};

  /**
   * @param {string} path
   * @param {JsonObject} body
   * @param {boolean} asJob
   */
  constructor(path, body, asJob) {
    this.path = path;
    this.body = structuredClone(body);
    this.#asJob = asJob;
  }

  /**
   * The response in one format.
   * @param {string} format
   * @param {Monitor} monitor
   * @param {Plot} [plot]
   */
  async fetch(format, monitor, plot = this.plot) {
    const query = { format, ...plot };
    if (!this.#asJob) {
      try {
        return await send(this.path, { ...this.#request(), query, ...monitor });
      } catch (error) {
        if (!(error instanceof RequestError && error.message.includes("respond-async"))) throw error;
        this.#asJob = this.isLong = true;
      }
    }
    this.#job ??= await this.#finishedJob(monitor);
    return send(`${this.#job}/result`, { query, ...monitor });
  }

  /**
   * Once it has come, this is the picture that the other formats draw too.
   * @param {Monitor} monitor
   * @param {Plot} [plot]
   * @returns {Promise<Chart>}
   */
  async chart(monitor, plot = {}) {
    const chart = await (await this.fetch("chart", monitor, plot)).json();
    monitor.signal.throwIfAborted();
    this.plot = plot;
    return chart;
  }

  /**
   * That picture if this result has it, and else its usual one.
   * @param {Monitor} monitor
   * @param {Plot} [plot]
   */
  async chartLike(monitor, plot) {
    try {
      return await this.chart(monitor, plot);
    } catch (error) {
      if (!(error instanceof RequestError && error.faults[0]?.field.startsWith("plot_"))) throw error;
      return this.chart(monitor);
    }
  }

  /**
   * @param {Monitor} monitor
   * @returns {Promise<JsonObject>}
   */
  async json(monitor) {
    return (await this.fetch("json", monitor)).json();
  }

  /**
   * The same, for a caller that wants no other format. It throws if the work was cancelled meanwhile.
   * @param {Monitor} monitor
   */
  async jsonOnce(monitor) {
    const result = await this.json(monitor).finally(() => this.release());
    monitor.signal.throwIfAborted();
    return result;
  }

  /** Deletes its job. A later `fetch` computes it again. */
  release() {
    withJobs.delete(this);
    if (this.#job) deleteJob(this.#job);
    this.#job = null;
  }

  /** @param {Record<string, string>} [headers] */
  #request(headers) {
    return {
      method: "POST",
      body: JSON.stringify(this.body),
      headers: { "Content-Type": "application/json", ...headers },
    };
  }

  /** @param {Monitor} monitor */
  async #finishedJob(monitor) {
    // A submission that was cut off could leave a job whose id nobody knows.
    const request = { ...this.#request({ Prefer: "respond-async" }), ...monitor, mustFinish: true };
    /** @type {Job} */
    const { id } = await fetchJson(this.path, request);
    const job = `/v1/jobs/${id}`;
    const cancel = () => deleteJob(job);
    const started = performance.now();
    addEventListener("pagehide", cancel);
    try {
      await waitFor(job, monitor);
    } catch (error) {
      cancel();
      throw error;
    } finally {
      removeEventListener("pagehide", cancel);
    }
    this.isLong ||= performance.now() - started > 1000 * LONG_SECONDS;
    withJobs.add(this);
    return job;
  }
}

/**
 * @param {string} job
 * @param {Monitor} monitor
 */
async function waitFor(job, monitor) {
  for (let seconds = 0.05; ; seconds = Math.min(1.4 * seconds, 0.5)) {
    await sleep(seconds, monitor.signal);
    /** @type {Job} */
    const { status, progress, error } = await fetchJson(job, monitor);
    if (status === "successful") return;
    if (status === "accepted") monitor.report({ text: "Waiting for a free worker" });
    else if (status === "running") monitor.report({ share: progress });
    else throw new RequestError(error ?? { detail: "The job was stopped from elsewhere." });
  }
}

/**
 * A job that cannot be deleted now expires in time, so a failure here is nothing to the user.
 * @param {string} job
 */
function deleteJob(job) {
  send(job, { method: "DELETE", keepalive: true }).catch(() => {});
}
