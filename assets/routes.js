// The table of dates of connection, in which each can be corrected.
import * as address from "./frame/address.js";
import { html } from "./frame/dom.js";
import { live } from "./frame/registry.js";
import { folded, joinList } from "./frame/text.js";

const YEAR = /^(\d{3,4}|never|always|)$/;
const tables = new WeakMap();

/** @param {string[][]} rows Each a market, its year on the map, and how far its nearest line is. */
function table(element, rows) {
  const corrected = new Map();
  const boxes = new Map();
  const problem = html("p", { class: "caution", role: "alert", hidden: "" });
  const send = (market, box) => {
    const typed = box.value.trim().toLowerCase();
    const good = YEAR.test(typed) && !(Number(typed) > 2100 || /^0/.test(typed));
    box.setAttribute("aria-invalid", String(!good));
    problem.hidden = good;
    problem.textContent = `${market}: “${box.value}” is not a year such as 1861, or “never”.`;
    if (!good) return;
    typed ? corrected.set(market, typed) : corrected.delete(market);
    address.change({ route_dates: joinList([...corrected].map((entry) => entry.join(":"))) || null });
  };
  const lines = rows.map(([market, year, km]) => {
    const box = html("input", { "aria-label": `Corrected year of ${market}`, size: 6, autocomplete: "off" });
    box.addEventListener("change", () => send(market, box));
    boxes.set(market, box);
    const cells = [market, year || "not on the map", box, km].map((cell) => html("td", {}, cell));
    return html("tr", {}, cells);
  });
  const search = html("input", { type: "search", placeholder: "Find a market", "aria-label": "Find a market" });
  search.addEventListener("input", () => {
    const wanted = folded(search.value.trim());
    for (const [row, line] of lines.entries()) line.hidden = !folded(rows[row][0]).includes(wanted);
  });
  const heads = ["Market", "By the map", "Corrected to", "Nearest line"];
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      heads.map((text) => html("th", { scope: "col" }, text)),
    ),
  );
  element.replaceChildren(
    html(
      "div",
      { class: "route-dates" },
      html("div", { class: "field" }, search),
      problem,
      html(
        "div",
        { class: "table-scroll", tabindex: 0, role: "region", "aria-label": "Dates of connection" },
        html("table", {}, head, html("tbody", {}, lines)),
      ),
    ),
  );
  /** What is being typed, or was refused, stays as it is. */
  const show = (latest) => {
    corrected.clear();
    for (const [who, year] of Object.entries(latest)) corrected.set(who, year);
    for (const [market, box] of boxes)
      if (box !== document.activeElement && box.getAttribute("aria-invalid") !== "true")
        box.value = corrected.get(market) ?? "";
  };
  return { key: JSON.stringify(rows), show };
}

live.routeDates = (element, { rows, corrected }) => {
  if (tables.get(element)?.key !== JSON.stringify(rows)) tables.set(element, table(element, rows));
  tables.get(element).show(corrected);
};
