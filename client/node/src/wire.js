// The services, read from the .proto files, and conversions that several messages share.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { loadSync } from "@grpc/proto-loader";

/**
 * A message of proto/oxo/v1, with camelCase fields, enums as names and 64-bit integers as text.
 * `kind` names the field of its oneof that is set.
 * @typedef {Record<string, any>} Message
 */

export const PROTOCOL_VERSION = 1;

// The package carries its own copy. A checkout has them at its top.
const includeDirs = ["../proto", "../../../proto"]
  .map((folder) => fileURLToPath(new URL(folder, import.meta.url)))
  .filter((folder) => existsSync(folder));
const definitions = loadSync(
  ["adversary", "arena", "learner", "player"].map((name) => `oxo/v1/${name}.proto`),
  { includeDirs, longs: String, enums: String, defaults: true, oneofs: true },
);

/**
 * @param {"Adversary" | "Arena" | "Learner" | "Player"} name
 * @returns {import("@grpc/proto-loader").ServiceDefinition}
 */
export function service(name) {
  return /** @type {any} */ (definitions[`oxo.v1.${name}`]);
}

/**
 * "ADVERSARY_CLASS_FULLY_ADAPTIVE" as "fully-adaptive". Null if unspecified or unknown.
 * @param {string} prefix
 * @param {string | number} value
 * @returns {any}
 */
export function enumName(prefix, value) {
  if (typeof value !== "string" || value === `${prefix}_UNSPECIFIED`) return null;
  return value.slice(prefix.length + 1).toLowerCase().replaceAll("_", "-");
}

/**
 * A copy, so that the caller may go on changing their array. The encoder would quietly turn a
 * string or a null into a number.
 * @param {string} what
 * @param {ArrayLike<number>} values
 * @returns {number[]}
 */
export function asVector(what, values) {
  if (typeof values?.length !== "number" || typeof values === "function") {
    throw new TypeError(`${what} must be an array of numbers, not ${typeof values}`);
  }
  return Array.from(values, (value) => asNumber(`each entry of ${what}`, value));
}

/**
 * Cuts `entries` into consecutive lists of `length` each.
 * @template T
 * @param {T[]} entries
 * @param {number} length
 * @returns {T[][]}
 */
export function chunks(entries, length) {
  const count = entries.length / length;
  return Array.from({ length: count }, (_, i) => entries.slice(i * length, (i + 1) * length));
}

/**
 * @param {string} what
 * @param {unknown} value
 * @returns {number}
 */
export function asNumber(what, value) {
  if (typeof value === "number") return value;
  throw new TypeError(`${what} must be a number, not ${value === null ? "null" : typeof value}`);
}
