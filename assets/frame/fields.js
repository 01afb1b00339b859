// Controls for settings, events and files. Each writes to the address.
import { droppedFiles } from "../sharing/folders.js";
import * as address from "./address.js";
import { widgets } from "./registry.js";
import { ask, site } from "./site.js";
import { joinList, splitList } from "./text.js";

const { createElement: h, useEffect, useId, useRef, useState } = React;

const problem = (text) => text && h("p", { className: "caution", role: "alert" }, text);
const chips = (items, label, remove) =>
  items.length > 0 &&
  h(
    "ul",
    { className: "chips" },
    items.map((item) =>
      h(
        "li",
        { key: item },
        label(item),
        h("button", { "aria-label": `Remove ${label(item)}`, onClick: () => remove(item) }, "×"),
      ),
    ),
  );

const sendFile = async (path, file) => {
  const limit = /\.zip$/i.test(file.name) ? site.maxArchiveBytes : site.maxFileBytes;
  if (file.size > limit)
    throw new Error(
      `${file.name} is ${Math.ceil(file.size / 1e6)} MB; the limit is ${limit / 1e6} MB a file. A zipped CSV is much smaller, and is read too.`,
    );
  return (await ask(path, { method: "POST", body: file })).json();
};

function commit(name, value, also = {}, previous) {
  if (name === "data") return address.go(`${location.pathname}?data=${encodeURIComponent(value)}`);
  const changes = { ...also, [name]: value };
  for (const partner in also) if (also[partner] === value) changes[partner] = previous;
  address.change(changes);
}

widgets.Field = (props) => h(Field, { ...props, key: props.name + props.kind });
function Field({ name, label, help, kind, value, options = [], placeholder, also }) {
  const id = useId();
  const [draft, setDraft] = useState(value);
  const [error, setError] = useState("");
  const [refused, setRefused] = useState(false);
  const sent = useRef(value);
  const typing = useRef(false);
  const latest = useRef(value);
  latest.current = value;
  // The server has the last word, but not over what is being typed, nor over typed text that it refused.
  const settle = () => {
    const bad = ["text", "whole"].includes(kind) && name in address.standing.spent && sent.current !== latest.current;
    setRefused(bad);
    if (!typing.current && !bad) setDraft((sent.current = latest.current));
  };
  useEffect(() => {
    addEventListener("oneprice:drawn", settle);
    return () => removeEventListener("oneprice:drawn", settle);
  }, []);
  useEffect(
    () => void (sent.current === draft && document.documentElement.dataset.state !== "loading" && settle()),
    [String(value)],
  );
  const send = (text) => {
    typing.current = false;
    if (text === sent.current) return;
    setDraft((sent.current = text));
    commit(name, text === "" ? null : text, also, value);
  };
  const shared = { id, name, title: help || undefined };
  const choices = (listed) => listed.map(([text, words]) => h("option", { key: text, value: text }, words));
  let control;
  if (kind === "menu") {
    control = h(
      "select",
      {
        ...shared,
        value: draft,
        title: help || options.find(([text]) => text === draft)?.[1],
        onChange: (event) => send(event.target.value),
      },
      choices(options),
    );
  } else if (kind === "several") {
    const set = (items) => commit(name, items.length ? joinList(items) : null);
    const words = new Map(options);
    control = h(
      React.Fragment,
      null,
      h(
        "select",
        { ...shared, value: "", onChange: (event) => set([...value, event.target.value]) },
        h("option", { value: "" }, "Add…"),
        choices(options.filter(([text]) => !value.includes(text))),
      ),
      chips(
        value,
        (item) => words.get(item) ?? item,
        (item) => set(value.filter((other) => other !== item)),
      ),
    );
  } else if (kind === "tick") {
    control = h("input", {
      ...shared,
      type: "checkbox",
      checked: draft === "true",
      onChange: (event) => send(String(event.target.checked)),
    });
  } else if (kind === "file") {
    const onChange = async ({
      target: {
        files: [file],
      },
    }) => {
      setError("");
      if (file)
        await sendFile("/api/attachments", file).then(
          (reply) => send(reply.id),
          (failure) => setError(failure.message),
        );
    };
    control = h(
      React.Fragment,
      null,
      h("input", { ...shared, type: "file", onChange }),
      chips(
        value ? [value] : [],
        () => (value.startsWith("f-") ? "Your file" : value),
        () => send(""),
      ),
      problem(error),
    );
  } else {
    const whole = kind === "whole" && /^-?\d*$/.test(value);
    control = h("input", {
      ...shared,
      type: whole ? "number" : "text",
      value: draft,
      placeholder,
      autoComplete: "off",
      "aria-invalid": refused || undefined,
      // Typing waits for Enter or for leaving the box; the arrows act at once. Firefox calls them a replacement.
      onChange: ({ target, nativeEvent }) => {
        const { inputType } = /** @type {InputEvent} */ (nativeEvent);
        if (whole && (!inputType || inputType === "insertReplacementText")) return send(target.value);
        typing.current = true;
        setDraft(target.value);
      },
      onBlur: (event) => send(event.target.value.trim()),
      onKeyDown: (event) => event.key === "Enter" && send(event.target.value.trim()),
    });
  }
  return h(
    "div",
    { className: `field field-${kind}`, "data-setting": name },
    h("label", { htmlFor: id, title: help || undefined }, label),
    control,
    help && h("small", null, help),
  );
}

widgets.Events = ({ value }) => {
  const events = splitList(value);
  const [form, offered] = [useRef(null), useRef(null)];
  const set = (items) => address.change({ events: items.length ? joinList(items) : null });
  const date = { pattern: "\\d{1,4}(-\\d{1,2}){0,2}", title: "A date such as 1867, 1867-09 or 1867-09-03" };
  const box = (name, label, extra) =>
    h(
      "label",
      { className: "field field-text" },
      h("span", null, label),
      h("input", { name, autoComplete: "off", ...extra }),
    );
  const onSubmit = (event) => {
    event.preventDefault();
    const { what, from, to } = Object.fromEntries(new FormData(event.target));
    offered.current = `${from}${to && `..${to}`}:${what}`;
    set([...new Set([...events, offered.current])]);
  };
  // What was typed stays until the server has accepted it.
  useEffect(() => {
    if (!events.includes(offered.current)) return;
    form.current.reset();
    offered.current = null;
  }, [value]);
  return h(
    "form",
    { className: "events", ref: form, onSubmit },
    h(
      "div",
      { className: "controls" },
      box("what", "Mark an event", { required: true, maxLength: 60, placeholder: "Famine" }),
      box("from", "Its date", { required: true, placeholder: "1867-09", ...date }),
      box("to", "Until (optional)", date),
      h("button", { className: "button" }, "Mark on time charts"),
    ),
    h(
      "div",
      { onClick: (event) => event.preventDefault() },
      chips(
        events,
        (item) => item.replace(/^([^:]*):(.*)$/s, (_, dates, label) => `${label} (${dates.replace("..", " to ")})`),
        (item) => set(events.filter((other) => other !== item)),
      ),
    ),
  );
};

widgets.DropZone = ({ id, label, setProps }) => {
  const [status, setStatus] = useState("");
  const [error, setError] = useState("");
  const [over, setOver] = useState(false);
  const receive = async (chosen) => {
    setError("");
    const files = [];
    try {
      for (const file of await chosen) {
        setStatus(`Sending ${file.name}…`);
        const reply = await sendFile("/api/files", file);
        if (reply.go) return address.go(reply.go);
        files.push({ id: reply.id, name: file.name });
      }
      if (files.length) setProps({ files });
    } catch (failure) {
      setError(failure.message);
    } finally {
      setStatus("");
    }
  };
  const hover = (state) => (event) => {
    event.preventDefault();
    setOver(state);
  };
  const onDrop = (event) => {
    hover(false)(event);
    receive(droppedFiles(event.dataTransfer));
  };
  const onChange = ({ target }) => receive([...target.files]).then(() => (target.value = ""));
  return h(
    "div",
    { id },
    h(
      "label",
      {
        className: `drop-zone${over ? " over" : ""}`,
        onDragOver: hover(true),
        onDragLeave: hover(false),
        onDrop,
      },
      h("input", { type: "file", multiple: true, onChange }),
      h("span", { "aria-live": "polite" }, status || label),
    ),
    problem(error),
  );
};
