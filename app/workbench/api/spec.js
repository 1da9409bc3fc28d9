// What the OpenAPI document says of a route: its examples, formats, options and fields.

import { receive } from "./client.js";

let spec;

export async function loadSpec() {
  spec = await receive("/openapi.json");
}

const operation = (path) => spec.paths[path].post;

/** Each as [title, a copy of its body or file]. */
export function examplesOf(path) {
  const { examples } = Object.values(operation(path).requestBody.content).find((content) => content.examples);
  return Object.entries(examples).map(([title, { value }]) => [title, structuredClone(value)]);
}

export function formatsOf(path) {
  return operation(path).parameters.find(({ name }) => name === "format").schema.enum;
}

/** A reading route's query. Each option has a `name`, a `description` and a `schema`. */
export function optionsOf(path) {
  return operation(path).parameters.filter((each) => each.in === "query" && each.name !== "format");
}

/** The schema of the field at a dotted path. The body's `type`s choose among the members of a union. */
export function fieldOf(route, path, body) {
  let schema = operation(route).requestBody.content["application/json"].schema;
  let given = body;
  for (const step of path.split(".")) {
    const members = alternatives(schema);
    const typed = members.filter(({ properties }) => choicesOf(properties?.type ?? {}).includes(given?.type));
    schema = [...typed, ...members].map((each) => each.properties?.[step] ?? each.items).find(Boolean) ?? {};
    given = given?.[step];
  }
  return schema;
}

export function choicesOf(schema) {
  return [...new Set(alternatives(schema).flatMap((each) => each.enum ?? each.const ?? choicesOfItems(each)))];
}

const choicesOfItems = ({ items }) => (items ? choicesOf(items) : []);

function alternatives(schema) {
  if (schema.$ref) return alternatives(spec.components.schemas[schema.$ref.split("/").pop()]);
  return (schema.anyOf ?? schema.oneOf)?.flatMap(alternatives) ?? [schema];
}
