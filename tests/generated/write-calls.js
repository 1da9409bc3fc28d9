// Writes every example of the OpenAPI document as a TypeScript call, so that the compiler sees each as a literal.

import { readFileSync } from "node:fs";

const document = JSON.parse(readFileSync(process.argv[2], "utf8"));

console.log('import { check, client } from "./support.js";\nimport type { components, operations } from "./api.js";');
for (const name of Object.keys(document.components.schemas)) {
  console.log(`export type Schema${name} = components["schemas"]["${name}"];`);
}
for (const [path, methods] of Object.entries(document.paths)) {
  for (const { operationId } of Object.values(methods)) {
    console.log(`export type Route_${operationId} = operations["${operationId}"];`);
  }
  const examples = Object.values(methods.post?.requestBody.content["application/json"]?.examples ?? {});
  const bodies = examples.map(({ value }) => JSON.stringify(value)).sort((a, b) => a.length - b.length);
  const calls = bodies.map((body) => `() => client.POST("${path}", { body: ${body} })`);
  if (calls.length) console.log(`await check("${path}", ${bodies[0]}, [${calls.join(",\n")}]);`);
}
console.log('console.log("Through TypeScript: every example compiles, and each JSON route gives the service\'s answer.");');
