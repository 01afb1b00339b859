// The import page keeps its files' ids and the user's choices here; the server draws whatever they say.
import * as address from "../frame/address.js";
import { html } from "../frame/dom.js";
import { widgets } from "../frame/registry.js";
import { ask } from "../frame/site.js";
import { joinList, splitList } from "../frame/text.js";

const { createElement: h, useEffect, useState } = React;
const root = document.documentElement;
const WATCH_MS = 4000;
let blank = {}; // what the address says of this import: the dataset that it replaces, the study that it joins
let storageKey = "";
const fresh = (number = 0) => /** @type {any} */ ({ ...blank, files: [], options: {}, window: {}, about: {}, number });
let state = fresh();
/** @type {{tell: (props: object) => void, complain: (text: string) => void, offer: (files: any[]) => void} | null} */
let page = null;

const store = (key, value) => {
  try {
    sessionStorage.setItem(key, JSON.stringify(value));
  } catch {} // without storage, only a reload loses the import
};
const recall = (key) => {
  try {
    return { ...fresh(), ...JSON.parse(sessionStorage.getItem(key)) };
  } catch {
    return fresh();
  }
};
export const remember = () => store(storageKey, state);

// Dash says nothing when the server has gone, and a request may hang as well as fail.
const watch = (number) =>
  setTimeout(async () => {
    const waiting = () => page && number === state.number && root.dataset.importing !== "no";
    if (!waiting()) return;
    try {
      await ask("/healthz", { signal: AbortSignal.timeout(5 * WATCH_MS) });
      watch(number);
    } catch (failure) {
      if (waiting()) fail(failure);
    }
  }, WATCH_MS);
const begin = (doing) => {
  state = { ...state, number: state.number + 1 };
  remember();
  root.dataset.importing = doing;
  page?.complain("");
  watch(state.number);
};
const fail = (failure) => {
  // What is saved must be what is on the screen, so a reading that failed must be tried again first.
  root.dataset.importing = root.dataset.importing === "reading" ? "stale" : "no";
  page?.complain(`${failure.message} Your files and choices are kept.`);
};
const redraw = () => {
  if (!page) return;
  begin("reading");
  page.tell({ state });
};

/** A null value removes what is at the path. With an entry, the path holds a list of name=value items. */
export const write = (path, value, entry) => {
  state = structuredClone(state);
  const parent = path.slice(0, -1).reduce((part, key) => part[key], state);
  const key = path.at(-1);
  if (entry) {
    const others = splitList(parent[key] ?? "").filter((item) => item.slice(0, item.lastIndexOf("=")) !== entry);
    value = joinList(value === null ? others : [...others, `${entry}=${value}`]) || null;
  }
  if (value !== null) parent[key] = value;
  else if (Array.isArray(parent)) parent.splice(key, 1);
  else delete parent[key];
  if (key === "sheet") state.window = path[0] === "window" ? { sheet: value } : {};
  if (!state.files.length) state = fresh(state.number);
};
export const change = (changes) => {
  for (const [path, value, entry] of changes) write(path, value, entry);
  redraw();
};

export const save = async () => {
  if (root.dataset.importing !== "no") return;
  begin("saving");
  const key = storageKey;
  try {
    const { go } = await (await ask("/api/import/save", { json: state })).json();
    store(key, {});
    if (!page || key !== storageKey) return announce("Your dataset is saved.", "Open it", go);
    state = fresh(state.number);
    root.dataset.importing = "no";
    address.go(go);
  } catch (failure) {
    if (page) fail(failure);
    else announce(`Your dataset was not saved. ${failure.message}`, "Go back to it", key.split(" ")[1]);
  }
};

// A card in the corner, for what ends after the user has left the page.
function announce(text, action, href) {
  const tray = document.querySelector(".exports") ?? document.body.appendChild(html("div", { class: "exports" }));
  const parts = [html("p", {}, text), html("a", { href }, action), " ", html("button", { class: "plain" }, "Close")];
  const card = html("div", { class: "export", role: "status" }, parts);
  card.addEventListener("click", ({ target }) => target !== card && setTimeout(() => card.remove()));
  tray.append(card);
}

const withFiles = (files, added) => {
  const all = [...files];
  for (const file of added) {
    let name = file.name;
    for (let n = 2; all.some((other) => other.name === name); n++) name = file.name.replace(/(\.\w+)?$/, ` (${n})$1`);
    all.push({ ...file, name });
  }
  return all;
};
const replacing = (added) => state.files.filter(({ name }) => !added.some((file) => file.name === name));

/** Files that the server has received, for the import that was open when they were sent. */
export const receiver = () => {
  const key = storageKey;
  return async (sent, mayReplace = true) => {
    const added = await ask("/api/import/roles", { json: sent }).then(
      (reply) => reply.json(),
      () => sent,
    );
    if (!page || key !== storageKey) {
      const left = recall(key);
      store(key, { ...left, files: withFiles(left.files, added) });
      return announce(`${added[0].name} has arrived, and waits to be imported.`, "Go on with it", key.split(" ")[1]);
    }
    if (!mayReplace || replacing(added).length === state.files.length)
      return change([[["files"], withFiles(state.files, added)]]);
    // After a refusal, a file sent again under its name has been corrected.
    if (document.querySelector("#import-reading .refusal")) change([[["files"], withFiles(replacing(added), added)]]);
    else page.offer(added);
  };
};

widgets.ImportState = ({ drawn, opened, here, setProps }) => {
  const [complaint, complain] = useState("");
  const [twins, offer] = useState([]);
  page = { tell: setProps, complain, offer };
  useEffect(() => {
    // Each address has its own import, so one that was abandoned never joins the next.
    storageKey = `oneprice-import ${here}`;
    blank = { replaces: opened.replaces, study: opened.study };
    state = { ...recall(storageKey), number: state.number };
    if (!state.files.length) state = { ...opened, number: state.number };
    page = { tell: setProps, complain, offer };
    root.dataset.importing = "no";
    // Dash does not run a callback for a change made while it is still mounting the layout.
    const resume = () => state.files.length && !document.querySelector(".import-files") && redraw();
    setTimeout(() => (state.files.length || document.querySelector(".import-files")) && redraw());
    addEventListener("oneprice:drawn", resume); // following a link to this same page empties it
    return () => {
      removeEventListener("oneprice:drawn", resume);
      page = null;
      delete root.dataset.importing;
    };
  }, [here]);
  useEffect(() => {
    if (drawn === state.number) root.dataset.importing = "no";
  }, [drawn]);
  const button = (text, onClick) => h("button", { type: "button", className: "button", onClick }, text);
  const settle = (kept) => () => {
    offer([]);
    change([[["files"], withFiles(kept, twins)]]);
  };
  return h(
    "div",
    { className: "import-progress" },
    h("p", { role: "status" }, h("span", null, "Working…")),
    twins.length > 0 &&
      h(
        "div",
        { className: "card question", role: "alert" },
        h("p", null, "You have already sent a file of this name. Is the new one a correction of it?"),
        button("Yes: replace it", settle(replacing(twins))),
        " ",
        button("No: keep both", settle(state.files)),
      ),
    complaint &&
      h(
        "div",
        { className: "caution refusal", role: "alert" },
        h("p", null, complaint),
        button("Try again", () => (root.dataset.importing === "stale" ? redraw() : save())),
        " ",
        root.dataset.importing !== "stale" && button("Close", () => complain("")),
      ),
  );
};
