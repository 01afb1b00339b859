// The import page keeps its files' ids and the user's choices here; the server draws whatever they say.
import * as address from "./frame/address.js";
import { widgets } from "./frame/registry.js";
import { ask } from "./frame/site.js";
import { joinList, splitList } from "./frame/text.js";

const { createElement: h, Fragment, useEffect, useId, useState } = React;
const STORAGE_KEY = "oneprice-import";
const fresh = (number = 0) => ({ files: [], options: {}, window: {}, about: {}, number });
let state = fresh();
let tell = (_props) => {};

const remember = () => {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(state));
  } catch {} // without storage, only a reload loses the import
};
const recall = () => {
  try {
    return { ...fresh(), ...JSON.parse(sessionStorage.getItem(STORAGE_KEY)) };
  } catch {
    return fresh();
  }
};
const busy = (doing) => (document.documentElement.dataset.importing = doing);
const send = (property) => {
  state = { ...state, number: state.number + 1 };
  remember();
  busy(property === "save" ? "saving" : "reading");
  tell({ [property]: state });
};

// A null value removes what is at the path. With an entry, the path holds a list of name=value items.
const write = (path, value, entry) => {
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
const change = (changes) => {
  for (const one of changes) write(...one);
  send("state");
};

widgets.ImportState = ({ added, drawn, saved, opened, setProps }) => {
  tell = setProps;
  useEffect(() => {
    state = recall();
    busy("no");
    // Dash does not run a callback for a change made while it is still mounting the layout.
    const resume = () => state.files.length && !document.querySelector(".import-files") && send("state");
    setTimeout(resume);
    addEventListener("oneprice:drawn", resume); // following a link to this same page empties it
    return () => {
      removeEventListener("oneprice:drawn", resume);
      delete document.documentElement.dataset.importing;
    };
  }, []);
  useEffect(() => {
    // A reload keeps the changes made since the dataset was reopened.
    if (!opened || (state.replaces === opened.replaces && state.files.length)) return;
    state = { ...opened, number: state.number };
    setTimeout(() => send("state"));
  }, [opened?.replaces]);
  useEffect(() => {
    if (!added?.length) return;
    // A file sent again under its name has been corrected, and replaces the earlier one.
    const kept = state.files.filter(({ name }) => !added.some((file) => file.name === name));
    change([[["files"], [...kept, ...added]]]);
  }, [JSON.stringify(added)]);
  useEffect(() => void (drawn === state.number && busy("no")), [drawn]);
  useEffect(() => {
    if (!saved) return;
    busy("no");
    if (!saved.go) return;
    state = fresh(state.number);
    remember();
    address.go(saved.go);
  }, [JSON.stringify(saved)]);
  return h("p", { className: "import-progress", role: "status" }, h("span", null, "Working…"));
};

widgets.ImportButton = ({ children, changes, action, className, label }) => {
  const onClick = () => {
    if (action === "reset") return change([[["files"], []]]);
    if (action === "skip")
      return /** @type {HTMLElement} */ (
        document.querySelector('#import-places [name="title"]') ?? document.querySelector("#import-places select")
      )?.focus();
    // What is saved must be what is on the screen.
    if (action === "save") return document.documentElement.dataset.importing === "no" && send("save");
    change(changes);
    if (changes[0][0].join() === "window") document.querySelector(".raw-sheet")?.scrollIntoView({ block: "center" });
  };
  return h(
    "button",
    { type: "button", className, onClick, "aria-label": label, title: label, "data-action": action },
    children,
  );
};

const PROMPTS = [
  "Click the first price: the top left one.",
  "Now click that price's date, or its year.",
  "Now click the name of its market.",
];
widgets.ImportPointer = ({ children, sheet, stuck }) => {
  const [cells, setCells] = useState(null);
  const finish = (chosen) => {
    setCells(null);
    const inSheet = sheet ? [[["options", "sheet"], joinList([sheet])]] : [];
    change([...inSheet, [["options", "cells"], chosen.join()]]);
  };
  const onClick = ({ target }) => {
    const cell = cells && target.closest("[data-cell]")?.dataset.cell;
    if (cell) (cells.length < 2 ? setCells : finish)([...cells, cell]);
  };
  const button = (text, onClick, className = "plain") => h("button", { type: "button", className, onClick }, text);
  return h(
    "div",
    { className: cells ? "pointing" : undefined, onClick },
    h(
      "p",
      { className: "import-pointer", role: "status" },
      cells
        ? h(
            Fragment,
            null,
            h("b", null, PROMPTS[cells.length]),
            cells.length > 0 && h("span", { className: "muted" }, `Chosen: ${cells.join(", ")}`),
            cells.length === 2 && button("It names no market", () => finish(cells)),
            button("Cancel", () => setCells(null)),
          )
        : button(
            stuck ? "Point at the prices, dates and names" : "Wrong? Point at the prices, dates and names",
            () => setCells([]),
            stuck ? "button primary" : "plain",
          ),
    ),
    children,
  );
};

const TextBox = ({ value, onCommit, ...rest }) => {
  const [draft, setDraft] = useState(value);
  useEffect(() => setDraft(value), [value]);
  const commit = () => draft.trim() !== value && onCommit(draft.trim());
  return h("input", {
    ...rest,
    type: "text",
    autoComplete: "off",
    value: draft,
    onChange: (event) => setDraft(event.target.value),
    onBlur: commit,
    onKeyDown: (event) => event.key === "Enter" && event.target.blur(),
  });
};

// Choose a market, then type what goes with it.
const ByMarket = ({ id, path, options, prompt }) => {
  const [chosen, setChosen] = useState("");
  const [market, text] = options.find(([name]) => name === chosen) ?? options[0];
  return h(
    "div",
    { className: "row" },
    h(
      "select",
      { id, value: market, onChange: (event) => setChosen(event.target.value) },
      options.map(([name, now]) => h("option", { key: name, value: name }, now ? `${name} → ${now}` : name)),
    ),
    h(TextBox, {
      key: market,
      value: text,
      placeholder: prompt,
      "aria-label": prompt,
      onCommit: (typed) => change([[path, typed || null, market]]),
    }),
  );
};

widgets.ImportField = (props) => h(Field, { ...props, key: JSON.stringify([props.path, props.entry, props.kind]) });
function Field({
  path,
  entry,
  kind,
  label,
  help,
  value = /** @type {any} */ (""),
  options = [],
  placeholder,
  empty,
  bare,
}) {
  const id = useId();
  const [draft, setDraft] = useState(value);
  useEffect(() => setDraft(value), [String(value)]);
  const inList = kind.startsWith("list-");
  const set = (text) => {
    setDraft(text);
    change([[path, text === "" ? null : inList ? joinList([text]) : text, entry]]);
  };
  const shared = { id, name: path.at(-1), "aria-label": bare ? label : undefined };
  const choices = (listed) => listed.map(([text, words]) => h("option", { key: text, value: text }, words));
  let control;
  if (kind.endsWith("answers")) {
    return h(
      "fieldset",
      { className: "answers", name: shared.name },
      h("legend", null, label),
      options.map(([text, words]) =>
        h("button", { key: text, type: "button", className: "button", value: text, onClick: () => set(text) }, words),
      ),
    );
  } else if (kind.endsWith("menu")) {
    control = h(
      "select",
      { ...shared, value: draft, onChange: (event) => set(event.target.value) },
      placeholder && h("option", { value: "" }, placeholder),
      choices(options),
    );
  } else if (kind === "several") {
    const setAll = (items) => change([[path, items.length ? joinList(items) : (empty ?? null)]]);
    const words = new Map(options);
    control = h(
      Fragment,
      null,
      h(
        "select",
        {
          ...shared,
          value: "",
          onChange: ({ target }) =>
            setAll([target.value].concat(target.value === "all" ? [] : value.filter((item) => item !== "all"))),
        },
        h("option", { value: "" }, "Add…"),
        choices(options.filter(([text]) => !value.includes(text))),
      ),
      h(
        "ul",
        { className: "chips" },
        value.map((item) =>
          h(
            "li",
            { key: item },
            words.get(item) ?? item,
            h(
              "button",
              { "aria-label": `Remove ${item}`, onClick: () => setAll(value.filter((other) => other !== item)) },
              "×",
            ),
          ),
        ),
      ),
    );
  } else if (kind === "rename" || kind === "place") {
    control = h(ByMarket, { id, path, options, prompt: kind === "rename" ? "New name" : "Name or coordinates" });
  } else if (kind === "note") {
    // A description changes no number, so it is not sent until the dataset is saved.
    const onChange = ({ target }) => {
      setDraft(target.value);
      write(path, target.value);
      remember();
    };
    control = h("input", { ...shared, type: "text", value: draft, onChange });
  } else {
    control = h(TextBox, { ...shared, value, placeholder, onCommit: set });
  }
  return h(
    "div",
    { className: "field" },
    !bare && h("label", { htmlFor: id }, label),
    control,
    help && h("small", null, help),
  );
}

widgets.ImportPaste = ({ setProps }) => {
  const id = useId();
  const [text, setText] = useState("");
  const [error, setError] = useState("");
  const onClick = async () => {
    try {
      const reply = await (await ask("/api/files", { method: "POST", body: text })).json();
      const earlier = state.files.filter(({ name }) => name.startsWith("Pasted")).length;
      setProps({ files: [{ id: reply.id, name: `Pasted cells${earlier ? ` ${state.number}` : ""}.txt` }] });
      setText("");
      setError("");
    } catch (failure) {
      setError(failure.message);
    }
  };
  return h(
    "div",
    { className: "field" },
    h("label", { htmlFor: id }, "Copy the cells with their headings, and paste them here"),
    h("textarea", { id, rows: 6, wrap: "off", value: text, onChange: (event) => setText(event.target.value) }),
    h("p", null, h("button", { className: "button", disabled: !text.trim(), onClick }, "Read these cells")),
    error && h("p", { className: "caution", role: "alert" }, error),
  );
};
