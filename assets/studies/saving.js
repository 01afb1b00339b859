// Sending changes to the study. They go one at a time, so that each builds on the version before it.
import * as address from "../frame/address.js";
import { ask, site } from "../frame/site.js";
import { withChanges } from "../frame/text.js";

const parameters = (url) => new URLSearchParams(url.split("?")[1] ?? "");
const datasetOf = (url) => parameters(url).get("data") ?? "";
let line = Promise.resolve();

/** Asks about the view on screen, or another `link`. */
export const tell = async (action, body = {}, link = address.link()) =>
  (await ask(`/api/studies/${action}`, { json: { link, ...body } })).json();

/** Makes a change, and leaves the address on its outcome. The caller has the page drawn. */
export function save(action, body, { push = true } = {}) {
  const done = line.then(async () => {
    const sent = address.here();
    const reply = await tell(action, body);
    const [then, now] = [parameters(sent), parameters(address.here())];
    // The reader may have gone on meanwhile: what was changed since stays.
    const changes = Object.entries(reply.changes ?? {}).filter(([name]) => now.get(name) === then.get(name));
    const url = withChanges(address.here(), Object.fromEntries(changes));
    if (now.get("data") === then.get("data") && url !== address.here())
      history[push ? "pushState" : "replaceState"](null, "", url);
    return reply;
  });
  line = done.catch(() => {});
  return done;
}

// An edit reaches the address first. If it cannot be saved it stays there, where it is just as valid.
address.keeping.edit = (before, after) => {
  const [then, now] = [parameters(before), parameters(after)];
  const inStudy = datasetOf(after).startsWith("s-");
  const samePage = before.split("?")[0] === after.split("?")[0];
  if (!site.study || (datasetOf(before) || site.study.first) !== (datasetOf(after) || site.study.first)) return null;
  const watched = [...site.study.edits, ...(inStudy ? site.study.choices : [])];
  const names = watched.filter((name) => now.has(name) && now.get(name) !== then.get(name));
  if (!names.length || !(inStudy || samePage)) return null;
  // A link from another page, such as an exhibit's, asks a question of its own and chooses nothing for the study.
  return save("edits", { values: { names: samePage ? names.join() : "" } }, { push: false });
};

// With a setting left out of the link, the study's own would come back, so clearing it is spelled out.
address.keeping.cleared = (name) =>
  datasetOf(address.here()).startsWith("s-") && site.held.includes(name) ? "" : null;
