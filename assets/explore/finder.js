// The boxes in which a market, and a second to compare it with, are found by name.
import { button, html } from "../frame/dom.js";
import { marketNamed } from "./view.js";

let finders = 0;

export class Finder {
  /** @param {(chosen: Target) => void} onChoose */
  constructor(onChoose) {
    this.onChoose = onChoose;
    /** @type {string[]} */
    this.names = [];
    /** @type {Target} */
    this.chosen = { a: null, b: null };
    this.list = html("datalist", { id: `explore-${++finders}-names` });
    this.boxes = ["Find a market", "Compare with"].map((label, side) =>
      html("input", {
        type: "search",
        list: this.list.id,
        placeholder: label,
        "aria-label": label,
        onchange: () => this.find(side),
      }),
    );
    const clear = "Clear the selection";
    this.close = button("×", () => onChoose({ a: null, b: null }), { "aria-label": clear, title: clear });
    this.element = html("div", { class: "explore-find" }, this.boxes, this.close, this.list);
  }

  /** @param {string[]} names */
  offer(names) {
    this.names = names;
    this.list.replaceChildren(...names.toSorted().map((value) => html("option", { value })));
  }

  /** @param {Target} chosen @param {boolean} pairs Whether a second market can be chosen. */
  show({ a, b }, pairs) {
    this.chosen = { a, b };
    this.boxes.forEach((box, side) => {
      box.value = this.names[side ? b : a] ?? "";
      box.setCustomValidity("");
    });
    this.close.hidden = a === null;
    this.boxes[1].hidden = a === null || !pairs;
  }

  find(side) {
    const [box, { a }] = [this.boxes[side], this.chosen];
    const typed = box.value.trim();
    const market = typed ? marketNamed(typed, this.names) : null;
    const same = side && market === a ? "Choose a different market." : "";
    box.setCustomValidity(market === -1 ? "No market in use has that name." : same);
    if (box.reportValidity()) this.onChoose(side ? { a, b: market } : { a: market, b: null });
  }
}
