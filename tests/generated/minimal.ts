// Calls as a user writes them with the generated types.

import type { components } from "./api.js";
import { assertSame, client } from "./support.js";

const FORWARD = "/v1/resistivity/forward";
const SHEET = "AB/2 (m),Rho (ohm m)\n2,42\n5,42\n10,42\n";

function halfSpace(resistivity: number): components["schemas"]["ResistivityRequest"] {
  return { model: { layers: [{ resistivity }] }, array: { type: "wenner", a: { start: 1, stop: 100, count: 3 } } };
}

const { data: sounding } = await client.POST(FORWARD, { body: halfSpace(42) });
if (!sounding || typeof sounding === "string" || !("apparent_resistivity" in sounding)) throw new Error("No sounding");
assertSame(sounding.apparent_resistivity.value, [42, 42, 42], "A half-space");

const { error } = await client.POST(FORWARD, { body: halfSpace(-1) });
assertSame(error?.errors[0].field, "model.layers.0.resistivity", "A refusal");

// @ts-expect-error A layer needs its resistivity, so the types are not `any`.
export const wrong: components["schemas"]["Layer"] = { thickness: 1 };

const { data: read } = await client.POST("/v1/resistivity/read", {
  body: SHEET,
  bodySerializer: (file) => file,
  headers: { "Content-Type": "application/octet-stream" },
});
if (typeof read !== "object" || !("soundings" in read)) throw new Error("The file was not read");
assertSame(read.soundings[0].apparent_resistivity, [42, 42, 42], "A file");

const { data: job } = await client.POST(FORWARD, { body: halfSpace(42), params: { header: { Prefer: "respond-async" } } });
if (typeof job !== "object" || !("id" in job)) throw new Error("No job");
const params = { path: { id: job.id } };
for (let tries = 0; tries < 600 && !(await client.GET("/v1/jobs/{id}", { params })).data?.finished; tries++) {
  await new Promise((resolve) => setTimeout(resolve, 100));
}
assertSame((await client.GET("/v1/jobs/{id}/result", { params })).data, sounding, "A job");
console.log("Through TypeScript: a sounding, a refusal, a file and a job.");
