// The generated client, for the service whose URL is the script's argument.

import createClient from "openapi-fetch";
import type { paths } from "./api.js";

declare const process: { argv: string[] };

const baseUrl = process.argv[2];
export const client = createClient<paths>({ baseUrl });

export function assertSame(found: unknown, expected: unknown, what: string): void {
  if (JSON.stringify(found) !== JSON.stringify(expected)) throw new Error(`${what}: ${JSON.stringify(found)}`);
}

/** Makes the first call, which sends `body`. The others are there to be compiled. */
export async function check(path: string, body: unknown, calls: (() => Promise<{ data?: unknown }>)[]): Promise<void> {
  const [{ data }, plain] = await Promise.all([
    calls[0](),
    fetch(baseUrl + path, { method: "POST", body: JSON.stringify(body) }),
  ]);
  assertSame(data, await plain.json(), path);
}
