// What the OpenAPI document says of a route: its examples, formats, options and fields.

import { valueAt } from "../forms/paths.js";
import { fetchJson } from "./client.js";

/** @import { JsonObject } from "../json.js" */

/**
 * @typedef {object} Schema The keywords of JSON Schema that the page reads.
 * @property {string} [$ref]
 * @property {string} [type]
 * @property {string} [description]
 * @property {unknown} [default] The document has a field's as `x-default`.
 * @property {string | number} [const]
 * @property {(string | number)[]} [enum]
 * @property {Schema} [items]
 * @property {Record<string, Schema | undefined>} [properties]
 * @property {Schema[]} [anyOf]
 * @property {Schema[]} [oneOf]
 */

/** @typedef {{ name: string, in: string, description: string, schema: Schema }} Parameter */
/** @typedef {{ schema: Schema, examples?: Record<string, { value: JsonObject }> }} Content */
/** @typedef {{ parameters: Parameter[], requestBody: { content: Record<string, Content> } }} Operation */

/** @type {{ paths: Record<string, { post: Operation }>, components: { schemas: Record<string, Schema> } }} */
let spec;

export async function loadSpec() {
  spec = await fetchJson("/openapi.json");
}

/** @param {string} path */
const operation = (path) => spec.paths[path].post;

/**
 * Each as [title, a copy of its body].
 * @param {string} path
 * @returns {[string, JsonObject][]}
 */
export function examplesOf(path) {
  const { examples = {} } = operation(path).requestBody.content["application/json"];
  return Object.entries(examples).map(([title, { value }]) => [title, structuredClone(value)]);
}

/** @param {string} path */
export function formatsOf(path) {
  const format = operation(path).parameters.find(({ name }) => name === "format");
  return format?.schema.enum?.map(String) ?? [];
}

/** @param {string} path */
export const takesSeveralFiles = (path) => "multipart/form-data" in operation(path).requestBody.content;

/**
 * A reading route's query.
 * @param {string} path
 */
export function optionsOf(path) {
  return operation(path).parameters.filter((each) => each.in === "query" && each.name !== "format");
}

/**
 * The schema of the field at a dotted path. The body's `type`s choose among the members of a union.
 * @param {string} route
 * @param {string} path
 * @param {unknown} body
 */
export function fieldOf(route, path, body) {
  let schema = operation(route).requestBody.content["application/json"].schema;
  let given = body;
  for (const step of path.split(".")) {
    const members = alternatives(schema);
    const type = valueAt(given, "type");
    const typed = members.filter(({ properties }) => choicesOf(properties?.type ?? {}).some((each) => each === type));
    const isIndex = /^\d+$/.test(step);
    schema = [...typed, ...members].map((each) => (isIndex ? each.items : each.properties?.[step])).find(Boolean) ?? {};
    given = valueAt(given, step);
  }
  return { ...schema, default: valueAt(schema, "x-default") };
}

/**
 * @param {Schema} schema
 * @returns {(string | number)[]}
 */
export function choicesOf(schema) {
  return [...new Set(alternatives(schema).flatMap((each) => each.enum ?? each.const ?? choicesOfItems(each)))];
}

/** @param {Schema} schema */
const choicesOfItems = ({ items }) => (items ? choicesOf(items) : []);

/**
 * @param {Schema} schema
 * @returns {Schema[]}
 */
function alternatives(schema) {
  if (schema.$ref) return alternatives(spec.components.schemas[schema.$ref.replace("#/components/schemas/", "")]);
  return (schema.anyOf ?? schema.oneOf)?.flatMap(alternatives) ?? [schema];
}
