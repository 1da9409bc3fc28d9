// One request to the service, and its refusal.

import { apiKey } from "./key.js";

/** A problem document, or a fault that the page found itself. */
export class Refusal extends Error {
  constructor({ status = 0, detail = "", errors = [] }) {
    super(detail);
    this.status = status;
    this.faults = errors;
  }
}

/** Beside the page and not at the root, so that a proxy may put the service under a prefix. */
export function address(path, query = {}) {
  const url = new URL(`.${path}`, document.baseURI);
  url.search = new URLSearchParams(query);
  return url.href;
}

export function pause(seconds, signal) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stop = () => reject(signal.reason);
    signal?.addEventListener("abort", stop, { once: true });
    setTimeout(() => resolve(signal?.removeEventListener("abort", stop)), 1000 * seconds);
  });
}

/**
 * A successful response. A busy service is waited for, and `report` is told why.
 * `mustFinish` lets a request that is on its way come back, even once `signal` has aborted.
 */
export async function send(path, { query, signal, report, mustFinish, ...request } = {}) {
  for (;;) {
    const response = await reach(address(path, query), { ...request, signal: mustFinish ? null : signal });
    if (response.ok) return response;
    const refusal = await refusalOf(response);
    const seconds = Number(response.headers.get("Retry-After"));
    if (response.status !== 503 || !(seconds > 0)) throw refusal;
    report?.({ text: `Waiting for the service. ${refusal.message.replace(/ Try again.*/, "")}` });
    await pause(seconds, signal);
  }
}

export async function receive(path, options) {
  return (await send(path, options)).json();
}

async function reach(url, request) {
  const authorization = apiKey() ? { Authorization: `Bearer ${apiKey()}` } : {};
  try {
    return await fetch(url, { ...request, headers: { ...request.headers, ...authorization } });
  } catch (error) {
    if (request.signal?.aborted) throw error;
    throw new Refusal({ detail: "The service did not answer. Check that it is running, and try again." });
  }
}

/** A proxy's refusal is no problem document. */
async function refusalOf(response) {
  if (response.headers.get("Content-Type")?.includes("problem+json")) return new Refusal(await response.json());
  return new Refusal({ status: response.status, detail: `The server answered with status ${response.status}.` });
}
