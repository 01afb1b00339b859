// The import page's buttons and fields. Each changes the import's state.
import { widgets } from "../frame/registry.js";
import { ask } from "../frame/site.js";
import { joinList } from "../frame/text.js";
import { change, receiver, remember, save, write } from "./state.js";

const { createElement: h, Fragment, useEffect, useId, useState } = React;

// The drop zone holds on to this while it sends, so a file still arrives if the page is left meanwhile.
widgets.ImportDrop = ({ id, label }) => {
  const [receive, setReceive] = useState(() => receiver());
  const bind = () => setReceive(() => receiver());
  useEffect(() => {
    setTimeout(bind);
    addEventListener("oneprice:drawn", bind);
    return () => removeEventListener("oneprice:drawn", bind);
  }, []);
  return h(widgets.DropZone, { id, label, setProps: ({ files }) => receive(files) });
};

widgets.ImportButton = ({ children, changes, action, className, label }) => {
  const onClick = () => {
    if (action === "reset") return change([[["files"], []]]);
    if (action === "skip")
      return /** @type {HTMLElement} */ (document.querySelector('#import-places [name="title"]'))?.focus();
    if (action === "save") return save();
    change(changes);
    if (changes[0][0].join() === "window")
      document.querySelector(".import-sheet")?.scrollIntoView({ block: "nearest" });
  };
  return h(
    "button",
    { type: "button", className, onClick, "aria-label": label, title: label, "data-action": action },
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
  kept = [],
}) {
  const id = useId();
  const [draft, setDraft] = useState(value);
  useEffect(() => setDraft(value), [String(value)]);
  const inList = kind.startsWith("list-");
  const set = (text) => {
    setDraft(text);
    change([[path, text === "" ? null : inList ? joinList([...kept, text]) : text, entry]]);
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
  } else if (kind === "like") {
    control = h(
      "select",
      { ...shared, value: "", onChange: ({ target }) => change([[path, JSON.parse(target.value)]]) },
      h("option", { value: "" }, placeholder),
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

widgets.ImportPaste = () => {
  const id = useId();
  const [text, setText] = useState("");
  const [error, setError] = useState("");
  const onClick = async () => {
    try {
      const receive = receiver();
      const reply = await (await ask("/api/files", { method: "POST", body: text })).json();
      receive([{ id: reply.id, name: "Pasted cells.txt" }], false);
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
