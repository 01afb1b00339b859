// The shared bar, with the buttons that open the market chooser and the time strip.
import { offerMarkets } from "../markets/chooser.js";
import { datesOf, fetchRecord, TimeStrip } from "../markets/strip.js";
import * as address from "./address.js";
import { html } from "./dom.js";
import { live, widgets } from "./registry.js";
import { choiceAsSettings, joinList, splitList } from "./text.js";

const { createElement: h, useId, useState } = React;

widgets.Bar = ({ children }) => {
  const [open, setOpen] = useState(false);
  return h(
    "div",
    { className: `bar${open ? " open" : ""}`, role: "group", "aria-label": "Data in view" },
    children,
    h("button", { className: "button bar-toggle", "aria-expanded": open, onClick: () => setOpen(!open) }, "Settings"),
  );
};

async function keepMarkets(noun) {
  const choice = await offerMarkets({ title: `Choose ${noun}`, action: `Use these ${noun}` });
  if (!choice) return;
  const { chosen, names, groups, least } = choice;
  const [kept, now] = [new Set(chosen), new URLSearchParams(location.search)];
  const gone = Object.fromEntries(["a", "b"].filter((name) => !kept.has(now.get(name))).map((name) => [name, null]));
  gone.lines = joinList(splitList(now.get("lines") ?? "").filter((name) => kept.has(name))) || null;
  const settings = choiceAsSettings(names, groups, least ? new Set(names) : kept);
  address.change({ ...gone, ...settings, coverage: least ? String(least) : null });
}

widgets.MarketChooser = ({ summary, narrowed, noun }) => {
  const id = useId();
  const opener = {
    id: `${id}-button`,
    className: narrowed ? "narrowed" : undefined,
    "aria-haspopup": "dialog",
    "aria-labelledby": `${id} ${id}-button`,
    title: summary,
    onClick: () => document.querySelector("dialog.chooser") ?? keepMarkets(noun),
  };
  return h(
    "div",
    { className: "field markets" },
    h("span", { id }, noun[0].toUpperCase() + noun.slice(1)),
    h("button", opener, summary),
  );
};

const strips = new WeakMap();
live.period = async (element, { first, last }) => {
  if (!element.children.length) element.append(html("p", { class: "muted" }, "Drawing the whole record…"));
  const record = await fetchRecord().catch((failure) =>
    element.replaceChildren(html("p", { class: "caution" }, failure.message)),
  );
  if (!record) return;
  if (strips.get(element)?.scene.record !== record) {
    const host = html("div", { class: "time-strip" });
    element.replaceChildren(
      html("p", { class: "muted" }, "Drag along the strip to choose a period, or move either end."),
      host,
    );
    strips.set(
      element,
      new TimeStrip(host, { record }, [], { onPeriod: (from, to) => address.change(datesOf(from, to, record)) }),
    );
  }
  const rowOf = (date) =>
    Math.max(
      record.starts.findLastIndex((start) => start <= date),
      0,
    );
  strips.get(element).showPeriod(rowOf(first), rowOf(last));
};
