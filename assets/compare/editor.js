// Compare's groups and periods: two buttons that say what they are, and open the means to change them.
import { html } from "../frame/dom.js";
import { live } from "../frame/registry.js";
import { Groups } from "./groups.js";
import { Periods } from "./periods.js";

const editors = new WeakMap();

live.compare = (element, data) => {
  if (!editors.has(element)) {
    const halves = [new Groups(), new Periods()];
    const openers = html(
      "div",
      { class: "compare-openers" },
      halves.map(({ panel }) => panel.opener),
    );
    element.replaceChildren(openers, ...halves.map(({ panel }) => panel.element));
    editors.set(element, halves);
  }
  for (const half of editors.get(element)) half.update(data);
};
