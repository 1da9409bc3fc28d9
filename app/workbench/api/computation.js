// One request's result, in any format, computed at once or as a job.

import { pause, receive, Refusal, send } from "./client.js";

const LONG_SECONDS = 20;
const kept = new Set();

addEventListener("pagehide", () => kept.forEach((computation) => computation.release()));

export class Computation {
  #job = null;
  #asJob;
  /** Whether a script should send it as a job too. */
  isLong = false;

  constructor(path, body, asJob) {
    this.path = path;
    this.body = structuredClone(body);
    this.#asJob = asJob;
  }

  /** The response in one format. `task` has the `signal` that stops it, and the `report` of its progress. */
  async fetch(format, task) {
    if (!this.#asJob) {
      try {
        return await send(this.path, { ...this.#request(), query: { format }, ...task });
      } catch (error) {
        if (!(error instanceof Refusal && error.message.includes("respond-async"))) throw error;
        this.#asJob = this.isLong = true;
      }
    }
    this.#job ??= await this.#finishedJob(task);
    return send(`${this.#job}/result`, { query: { format }, ...task });
  }

  async read(format, task) {
    return (await this.fetch(format, task)).json();
  }

  /** Deletes its job. A later `fetch` computes it again. */
  release() {
    kept.delete(this);
    if (this.#job) dismiss(this.#job);
    this.#job = null;
  }

  #request(headers) {
    return {
      method: "POST",
      body: JSON.stringify(this.body),
      headers: { "Content-Type": "application/json", ...headers },
    };
  }

  async #finishedJob(task) {
    // A submission that was cut off could leave a job whose id nobody knows.
    const request = { ...this.#request({ Prefer: "respond-async" }), ...task, mustFinish: true };
    const job = `/v1/jobs/${(await receive(this.path, request)).id}`;
    const abandon = () => dismiss(job);
    const started = performance.now();
    addEventListener("pagehide", abandon);
    try {
      await finish(job, task);
    } catch (error) {
      abandon();
      throw error;
    } finally {
      removeEventListener("pagehide", abandon);
    }
    this.isLong ||= performance.now() - started > 1000 * LONG_SECONDS;
    kept.add(this);
    return job;
  }
}

async function finish(job, task) {
  for (let seconds = 0.05; ; seconds = Math.min(1.4 * seconds, 0.5)) {
    await pause(seconds, task.signal);
    const { status, progress, error } = await receive(job, task);
    if (status === "successful") return;
    if (status === "accepted") task.report({ text: "Waiting for a free worker" });
    else if (status === "running") task.report({ share: progress });
    else throw new Refusal(error ?? { detail: "The job was stopped from elsewhere." });
  }
}

/** A job that cannot be deleted now expires in time, so a failure here is nothing to the user. */
function dismiss(job) {
  send(job, { method: "DELETE", keepalive: true }).catch(() => {});
}
