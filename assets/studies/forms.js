// Forms that change a study or one's own work. On a refusal they stay as typed, with the reason under them.
import * as address from "../frame/address.js";
import { button, html } from "../frame/dom.js";
import { live } from "../frame/registry.js";
import { ask } from "../frame/site.js";
import { save } from "./saving.js";

const root = document.documentElement;
let news = html("p");

export const problemLine = () => html("p", { class: "caution", role: "alert", hidden: "" });
export const say = (line, text) => Object.assign(line, { hidden: !text, textContent: text });

export const sendFile = async (file) =>
  (await (await ask("/api/attachments", { method: "POST", body: file })).json()).id;

/** Saves and redraws. False if it was refused, in which case `refused` has been told why. */
export async function submit(action, body, refused) {
  const state = root.dataset.state;
  root.dataset.state = "loading";
  try {
    const reply = await save(action, typeof body === "function" ? await body() : body);
    if (reply.refused) throw Object.assign(new Error(reply.refused), reply);
    news.textContent = reply.said ?? "";
    address.refresh();
    return true;
  } catch (failure) {
    root.dataset.state = state === "loading" ? "ready" : state;
    refused(failure);
    return false;
  }
}

/** The second click of a double click would land on whatever has moved under the pointer. */
export const once = (work) => (event) => (event.detail > 1 ? event.preventDefault() : work?.(event));

export function filePicker(label, onFile) {
  const input = html("input", { type: "file", class: "unseen" });
  input.onchange = async () => {
    if (input.files[0]) await onFile(input.files[0]);
    input.value = "";
  };
  return html("label", { class: "button file-button" }, label, input);
}

function control({ kind, name, label, value, options, bare, wide, long }) {
  const attributes = { name, autocomplete: "off", "aria-label": bare && label };
  const element =
    kind === "menu"
      ? html(
          "select",
          attributes,
          options.map(([text, words]) => html("option", { value: text }, words)),
        )
      : html(long ? "textarea" : "input", attributes);
  if (value || kind !== "menu") element.value = value;
  return html("label", { class: `field${wide || long ? " wide" : ""}` }, !bare && html("span", {}, label), element);
}

live.studyForm = (element, { action, button: text, fields, look, warning, values }) => {
  const problem = problemLine();
  const form = html("form", { class: "study-form" });
  let busy = false;
  const send = async (more = async () => ({})) => {
    if (busy) return;
    busy = true;
    const typed = Object.fromEntries(new FormData(form));
    const body = async () => ({ values: { ...values, ...typed, ...(await more()) } });
    if (await submit(action, body, ({ message }) => say(problem, message))) say(problem, "");
    busy = false;
  };
  const sendChosen = (file) => send(async () => ({ file: await sendFile(file), name: file.name }));
  const controls = fields.map((field) =>
    field.kind === "file" ? filePicker(field.label, sendChosen) : control(field),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    if (text) send();
  };
  if (!text) form.onchange = ({ target }) => target.type !== "file" && send();
  const confirm = (words, kind) => html("button", { class: kind, onclick: once() }, words);
  const closed = () =>
    form.replaceChildren(
      ...controls,
      ...(text ? [warning ? button(`${text}…`, once(opened), { class: look }) : confirm(text, look)] : []),
    );
  function opened() {
    const cancel = button("Cancel", once(closed), { class: "plain" });
    form.replaceChildren(html("p", {}, warning), confirm(text, "button"), cancel);
    cancel.focus();
  }
  closed();
  element.replaceChildren(form, problem);
};

live.studyNews = (element) => element.replaceChildren((news = html("p", { role: "status", id: "work-status" })));
