// Runs scripts from assets/ as a browser would, sharing one global scope, but with no page.
import { readFileSync } from "node:fs";
import vm from "node:vm";

// `globals` stand in for whatever of the browser the scripts touch as they load.
export function loadWith(globals, ...names) {
  const web = { URL, URLSearchParams, structuredClone, atob, btoa, TextEncoder, TextDecoder, Blob, Response, CompressionStream };
  const context = vm.createContext({ console, setTimeout, clearTimeout, ...web, ...globals });
  context.window = vm.runInContext("globalThis", context);
  for (const name of names) {
    vm.runInContext(readFileSync(new URL(`../../assets/${name}`, import.meta.url), "utf8"), context, { filename: name });
  }
  return { op: context.onePrice, get: (name) => vm.runInContext(name, context) };
}

export const load = (...names) => loadWith({}, ...names);

// Objects made by the scripts have prototypes of their own, which a strict comparison would notice.
export const plain = (value) => structuredClone(value);
