// What the server says of itself, and how to ask it for something. A saved report has only the template.

/** @type {Site} */
export const site = JSON.parse(globalThis.document?.getElementById("site")?.textContent ?? "{}");

export const asking = { pending: 0 };
const TRIES = 100;
/** A few seconds, different for everybody, so that a class does not ask again all at once. */
export const pause = () => new Promise((done) => setTimeout(done, 2000 + 3000 * Math.random()));

/** Posts `json` if it is given, and waits out a busy server. A refusal is thrown in the server's own words. @param {string} path @param {RequestInit & {json?: unknown}} [options] */
export const ask = async (path, { json, ...options } = {}) => {
  const sent = json
    ? { method: "POST", body: JSON.stringify(json), headers: { "Content-Type": "application/json" } }
    : {};
  for (let tried = 1; ; tried++) {
    asking.pending++;
    const response = await fetch(site.prefix + path, { ...sent, ...options }).catch(() => null);
    const busy = response?.status === 503 && response.headers.has("Retry-After") && tried < TRIES;
    if (busy) await pause();
    asking.pending--;
    if (!response) throw new Error("The server is not answering. Is One Price still running?");
    if (response.ok) return response;
    if (busy) continue;
    const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(plain ? await response.text() : `The server could not do that (error ${response.status}).`);
  }
};
