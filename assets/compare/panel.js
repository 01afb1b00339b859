// What the two halves of Compare's editor share: a button that opens it, choices on offer, and the text as typed.
import * as address from "../frame/address.js";
import { button, html } from "../frame/dom.js";

export const swatch = (colour) => html("i", { class: "swatch", style: `background: ${colour}` });

/** A name that takes effect when it is left, or on Enter. */
export const nameField = (label, value, placeholder, onchange) =>
  html("input", {
    "aria-label": label,
    "data-key": label,
    value,
    placeholder,
    maxlength: 80,
    onchange: (event) => onchange(event.target.value.trim()),
  });

/** Redraws a list, keeping the focus, and whatever is being typed. @param {HTMLElement} list @param {Node[]} items */
export function refill(list, items) {
  const focused = /** @type {HTMLInputElement} */ (document.activeElement);
  const key = list.contains(focused) && focused.dataset.key;
  if (key && focused.type === "text" && focused.value !== focused.defaultValue && !focused.dataset.done) return;
  list.replaceChildren(...items);
  /** @type {HTMLElement[]} */ ([...list.querySelectorAll("[data-key]")])
    .find(({ dataset }) => dataset.key === key)
    ?.focus();
}

export class Panel {
  /** @param {string} setting @param {string} title @param {string} example @param {() => void} onOpen */
  constructor(setting, title, example, onOpen) {
    this.setting = setting;
    this.title = title;
    this.onOpen = onOpen;
    this.sent = null;
    this.opener = button("", () => this.show(this.element.hidden), { class: "button compare-opener" });
    this.offers = html("div", { class: "row" });
    this.list = html("ul", { class: "compare-list", onchange: (event) => (event.target.dataset.done = "yes") });
    this.picture = html("div");
    this.problem = html("p", { class: "caution", role: "alert", id: `${setting}-problem` });
    this.text = html("textarea", {
      id: `${setting}-text`,
      rows: 2,
      spellcheck: "false",
      "aria-describedby": this.problem.id,
      onchange: () => this.text.value.trim() !== (this.sent ?? this.shown) && this.send(this.text.value.trim() || null),
      onkeydown: (event) => {
        if (event.key !== "Enter") return;
        event.preventDefault();
        this.send(this.text.value.trim() || null);
      },
    });
    const typed = html(
      "div",
      { class: "field" },
      html("label", { for: this.text.id }, `Or type them, as in ${example}`),
      this.text,
    );
    this.element = html(
      "div",
      { class: `compare-panel compare-${setting}` },
      this.offers,
      this.picture,
      this.list,
      html("div", {}, typed, this.problem),
    );
    this.show(false);
  }

  show(open) {
    this.element.hidden = !open;
    this.opener.setAttribute("aria-expanded", String(open));
    if (open) this.onOpen();
  }

  /** @param {string | null} text */
  send(text) {
    this.sent = text;
    if (text !== null) this.text.value = text;
    address.change({ [this.setting]: text });
  }

  /** False if the reader has changed it again since the server was asked. */
  update({ text, offers, problem }, summary) {
    if (this.sent && text !== this.sent && new URLSearchParams(location.search).get(this.setting) === this.sent)
      return false;
    const typing = document.activeElement === this.text && this.text.value.trim() !== (this.sent ?? this.shown);
    if (!typing) this.text.value = text;
    this.sent = null;
    this.shown = text;
    this.opener.replaceChildren(html("b", {}, this.title), ...(problem ? ["cannot be used"] : summary));
    this.problem.textContent = problem ?? "";
    this.problem.hidden = !problem;
    this.text.setAttribute("aria-invalid", String(Boolean(problem)));
    const offer = ([label, value]) =>
      button(label, () => this.send(value || null), {
        class: "pill",
        "data-key": label,
        "aria-pressed": String(value === text),
      });
    refill(this.offers, offers.map(offer));
    if (problem) this.show(true);
    return true;
  }
}

/** At most so many names, then how many more. @param {(string | Node)[][]} names */
export const someOf = (names, most = 3) => {
  const shown = names.length > most + 1 ? [...names.slice(0, most), [`and ${names.length - most} more`]] : names;
  return shown.map((parts) => html("span", {}, parts));
};
