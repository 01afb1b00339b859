// What the server says of itself, and how to ask it for something. A saved report has only the template.

/** @type {Site} */
export const site = JSON.parse(globalThis.document?.getElementById("site")?.textContent ?? "{}");

/** Posts `json` if it is given. A refusal is thrown in the server's own words. @param {string} path @param {RequestInit & {json?: unknown}} [options] */
export const ask = async (path, { json, ...options } = {}) => {
  const sent = json
    ? { method: "POST", body: JSON.stringify(json), headers: { "Content-Type": "application/json" } }
    : {};
  const response = await fetch(site.prefix + path, { ...sent, ...options }).catch(() => {
    throw new Error("The server is not answering. Is One Price still running?");
  });
  if (response.ok) return response;
  const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
  throw new Error(plain ? await response.text() : `The server could not do that (error ${response.status}).`);
};
