// Data health's two editors. The server checks an edit before it enters the link.
import { afterDraw } from "./charts/drawing.js";
import * as address from "./frame/address.js";
import { live } from "./frame/registry.js";
import { ask } from "./frame/site.js";
import { joinList } from "./frame/text.js";

const make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
};
const box = (name, value, more = {}) => make("input", { name, value, autocomplete: "off", maxLength: 200, ...more });
const field = (label, control) => make("label", { className: "field" }, make("span", {}, label), control);
const menu = (name, value, options) =>
  Object.assign(make("select", { name }, ...options.map(([text, words]) => make("option", { value: text }, words))), {
    value,
  });
const button = (text, more = {}) => make("button", { className: "button", type: "button", ...more }, text);

// On refusal the form stays as typed, with the reason under it.
function editor(setting, children, rows, also = (_rows) => ({})) {
  const problem = make("p", { className: "caution", role: "alert", hidden: true });
  const form = make("form", { className: `editor editor-${setting}` }, ...children, problem);
  form.onsubmit = async (event) => {
    event.preventDefault();
    const typed = rows();
    try {
      const { changes } = await (
        await ask("/api/edits", { json: { link: address.link(), setting, rows: typed } })
      ).json();
      problem.hidden = true;
      address.change({ ...changes, ...also(typed) });
    } catch (failure) {
      Object.assign(problem, { hidden: false, textContent: failure.message });
    }
  };
  return form;
}

let correcting; // the market whose chart and form are on screen
live.correction = (element, { market, start, end, near, selected, rescale, good }) => {
  correcting = { market, near };
  const from = box("start", start, { placeholder: selected ? "first price" : "", required: !selected });
  const to = box("end", end, { placeholder: selected ? "last price" : "", required: !selected });
  const action = menu("action", rescale ? "multiply" : "aside", [
    ["aside", "Set aside"],
    ["multiply", "Rescale"],
  ]);
  const factor = box("factor", "", { placeholder: "0.1 or 2/3" });
  const factorField = field("Multiply by", factor);
  const reason = box("reason", "", { required: true, placeholder: "For your methods section" });
  action.onchange = () => {
    factor.required = action.value === "multiply";
    factorField.hidden = !factor.required;
  };
  action.onchange();
  const rows = () => [
    {
      market,
      start: from.value,
      end: to.value,
      factor: factor.required ? factor.value : "aside",
      reason: reason.value,
      good,
    },
  ];
  // Stay on the corrected prices, so that the result can be seen.
  const stay = ([row]) => ({ a: market, pick: joinList([market, row.start.trim(), row.end.trim(), near]) });
  const form = editor(
    "corrections",
    [
      make("div", {}, field("From", from), field("To", to), field("Correction", action), factorField),
      make("div", {}, field("Reason", reason), button("Correct", { type: "submit", className: "button primary" })),
    ],
    rows,
    stay,
  );
  form.addEventListener("submit", () => addEventListener("oneprice:drawn", () => (reason.value = ""), { once: true }));
  form.ariaLabel = `Correct prices in ${market}`;
  element.replaceChildren(form);
};

live.conversions = (element, { rows, markets, goods, good }) => {
  const list = make("div", { className: "editor-rows" });
  const names = make(
    "datalist",
    { id: "conversion-markets" },
    ...["*", ...markets].map((value) => make("option", { value })),
  );
  const add = (row) => {
    const market = box("market", row.market ?? "");
    market.setAttribute("list", names.id);
    const line = make(
      "div",
      {},
      field("Market", market),
      field("From", box("start", row.start ?? "", { placeholder: "first price" })),
      field("To", box("end", row.end ?? "", { placeholder: "last price" })),
      field("Factor", box("factor", row.factor ?? "", { placeholder: "1.5 or 2/3" })),
      field("Source or note", box("reason", row.reason ?? "")),
      goods.length > 0 &&
        field("Good", menu("good", row.good ?? good, [["", "every good"], ...goods.map((name) => [name, name])])),
      button("Remove", { className: "plain", onclick: () => line.remove() }),
    );
    list.append(line);
    return market;
  };
  for (const row of rows.length ? rows : [{}]) add(row);
  const typed = () =>
    [...list.children]
      .map((line) => Object.fromEntries([...line.querySelectorAll("[name]")].map((cell) => [cell.name, cell.value])))
      .filter((row) => row.market || row.factor);
  const buttons = make(
    "div",
    {},
    button("Add a row", { onclick: () => add({}).focus() }),
    button("Convert", { type: "submit", className: "button primary" }),
  );
  const form = editor("convert", [list, names, buttons], typed);
  form.ariaLabel = "Conversions";
  element.replaceChildren(form);
};

// A drag across a market's chart selects a stretch of its prices.
afterDraw.push((plot, figure) => {
  if (!figure.layout?.meta?.correcting) return;
  plot.removeAllListeners("plotly_selected");
  plot.on("plotly_selected", (selection) => {
    const dates = (selection?.points ?? []).map((point) => point.data.x[point.pointIndex]).sort();
    if (!dates.length || !correcting) return;
    address.change({
      a: correcting.market,
      pick: joinList([correcting.market, dates[0], dates.at(-1), correcting.near]),
    });
  });
});
