// The address is the dashboard's only state: controls write to it, and the server draws whatever it says.
import { site } from "./site.js";
import { withChanges } from "./text.js";

/** Tells of a `visit` that the server must draw, and of a change that was only `remembered`. */
export const news = new EventTarget();

export const standing = {
  drawnPath: null,
  changedByReader: false,
  /** The last query that the server drew, whose values stand in for any that it refuses next. */
  drawnQuery: "",
  /** What the server used in place of refused parameters. The link takes it at the next change. @type {Changes} */
  spent: {},
  /** What pictures have selected since the page was drawn, for links to other pages. @type {Changes} */
  remembered: {},
};

/** Filled in by studies/saving.js. */
export const keeping = {
  /** Saves what a move from one address to another has edited, if anything. @type {(before: string, after: string) => Promise<any> | null} */
  edit: () => null,
  /** What stands for a setting that is cleared. @type {(name: string) => string | null} */
  cleared: () => null,
};

export const here = () => location.pathname + location.search;
export const link = () => here().slice(site.prefix.length);
export const refresh = () => void news.dispatchEvent(new Event("visit"));
const changed = (changes) => withChanges(here(), { chart: null, ...standing.spent, ...changes });

/** @param {string} url */
export function go(url) {
  const before = here();
  if (url !== before) history.pushState(null, "", url);
  standing.changedByReader = location.pathname === standing.drawnPath;
  const saving = keeping.edit(before, here());
  if (!saving) return refresh();
  document.documentElement.dataset.state = "loading";
  saving.then(refresh, refresh);
}

/** Writes to the address what a picture has already shown by itself, so the server is not asked. @param {Changes} changes */
export function remember(changes, { push = false } = {}) {
  if (!site.carried) return; // a saved report
  history[push ? "pushState" : "replaceState"](null, "", changed(changes));
  standing.drawnQuery = location.search.slice(1);
  const carried = Object.entries(changes).filter(([name]) => site.carried.includes(name));
  Object.assign(standing, { spent: {}, remembered: { ...standing.remembered, ...Object.fromEntries(carried) } });
  news.dispatchEvent(new Event("remembered"));
}

/** @param {Changes} changes */
export function change(changes) {
  const now = new URLSearchParams(location.search);
  changes = Object.fromEntries(Object.entries(changes).map(([name, text]) => [name, text ?? keeping.cleared(name)]));
  // Picking the pair's other market swaps the two.
  const swapped = changes.a && !changes.b && changes.a === now.get("b");
  go(changed(swapped ? { ...changes, b: now.get("a") } : changes));
}
