// The tables of money and measures: typed, pasted from a spreadsheet or read from a file.
import { button, html } from "../frame/dom.js";
import { live } from "../frame/registry.js";
import { filePicker, once, problemLine, say, sendFile, submit } from "./forms.js";
import { tell } from "./saving.js";

const DATES = { start: ["From", "the beginning"], end: ["To", "the end"] };
const TABLES = {
  money: {
    title: "Money",
    help: "What one of each currency was worth, as grams of silver or an exchange rate. A debased coin gets a row for each stretch.",
    columns: { name: ["Currency"], ...DATES, value: ["Value", "24.1 or 2/3"], note: ["Source or note"] },
  },
  measures: {
    title: "Measures",
    help: "How much each measure held, as in litres. A row that names a market overrules one that does not.",
    columns: {
      name: ["Measure"],
      market: ["Market", "any"],
      ...DATES,
      value: ["Size", "54.9"],
      note: ["Source or note"],
    },
  },
};

function editor(kind, { rows, names }, markets, locked) {
  const { title, help, columns } = TABLES[kind];
  const keys = Object.keys(columns);
  const body = html("tbody");
  const notes = problemLine();
  const lists = Object.entries({ name: names, market: markets }).map(([key, values]) =>
    html(
      "datalist",
      { id: `${kind}-${key}` },
      values.map((value) => html("option", { value })),
    ),
  );
  const cells = (line) => [...line.querySelectorAll("input")];
  const add = (row = {}) => {
    const box = (key) =>
      html(
        "td",
        {},
        html("input", {
          name: key,
          value: row[key] ?? "",
          placeholder: columns[key][1],
          "aria-label": columns[key][0],
          autocomplete: "off",
          maxlength: 400,
          list: ["name", "market"].includes(key) && `${kind}-${key}`,
          readonly: locked && "",
        }),
      );
    const remove =
      !locked &&
      button(
        "Remove",
        once(() => line.remove()),
        { class: "plain" },
      );
    const line = html("tr", {}, keys.map(box), html("td", {}, remove, html("span", { class: "row-problem" })));
    body.append(line);
    return line;
  };
  for (const row of rows.length ? rows : [{}]) add(row);

  // Cells copied from a spreadsheet fill the table from the cell into which they are pasted.
  body.onpaste = (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (locked || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    let line = event.target.closest("tr");
    const from = cells(line).indexOf(event.target);
    for (const pasted of text.split(/\r?\n/)) {
      line ??= add();
      const boxes = cells(line).slice(from);
      for (const [at, value] of pasted.split("\t").slice(0, boxes.length).entries()) boxes[at].value = value;
      line = line.nextElementSibling;
    }
  };

  const read = (line) => Object.fromEntries(cells(line).map(({ name, value }) => [name, value.trim()]));
  // A row with nothing but a name is one that we suggested.
  const filled = () =>
    [...body.children].filter((line) => Object.entries(read(line)).some(([key, text]) => text && key !== "name"));
  const load = async (file) => {
    try {
      const reply = await tell("read-table", { values: { table: kind, name: file.name, file: await sendFile(file) } });
      const given = new Set(reply.rows.map(({ name }) => name.toLowerCase()));
      body.replaceChildren(...filled().filter((line) => !given.has(read(line).name.toLowerCase())));
      for (const row of reply.rows) add(row);
      say(notes, reply.said);
    } catch (failure) {
      say(notes, failure.message);
    }
  };
  const mark = (problems) => {
    for (const line of body.children) {
      line.classList.remove("refused");
      line.querySelector(".row-problem").textContent = "";
    }
    const lines = filled();
    for (const [at, problem] of Object.entries(problems)) {
      lines[at].classList.add("refused");
      lines[at].querySelector(".row-problem").textContent = `Row ${Number(at) + 1}: ${problem}`;
    }
    body.querySelector(".refused input")?.focus();
  };
  const head = html(
    "tr",
    {},
    keys.map((key) => html("th", { scope: "col" }, columns[key][0])),
    html("td"),
  );
  const element = html(
    "fieldset",
    { class: "unit-table", name: kind },
    html("legend", {}, title),
    html("p", { class: "muted" }, help),
    html("div", { class: "table-scroll" }, html("table", {}, html("thead", {}, head), body)),
    lists,
    !locked &&
      html(
        "div",
        { class: "row" },
        button("Add a row", () => cells(add())[0].focus(), { class: "button" }),
        filePicker("Read rows from a file…", load),
      ),
    notes,
  );
  return { element, mark, rows: () => filled().map(read) };
}

live.unitTables = (element, { tables, markets, unit, locked }) => {
  const editors = Object.fromEntries(
    Object.entries(tables).map(([kind, table]) => [kind, editor(kind, table, markets, locked)]),
  );
  const problem = problemLine();
  const target = html("input", {
    name: "unit",
    value: unit,
    placeholder: "such as grams of silver per litre",
    maxlength: 100,
  });
  const form = html(
    "form",
    { class: "unit-tables", "aria-label": "Money and measures" },
    Object.values(editors).map((table) => table.element),
    html(
      "div",
      { class: "study-form" },
      html("label", { class: "field wide" }, html("span", {}, "The unit that results"), target),
      !locked && html("button", { class: "button primary", onclick: once() }, "Convert"),
    ),
    problem,
  );
  const refused = ({ message = "", table = "", rows = {} }) => {
    say(problem, message);
    for (const [kind, { mark }] of Object.entries(editors)) mark(kind === table ? rows : {});
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    const typed = Object.fromEntries(Object.entries(editors).map(([kind, { rows }]) => [kind, rows()]));
    if (!(await submit("convert", { values: { unit: target.value }, tables: typed }, refused))) return;
    refused({});
    scrollTo(0, 0);
  };
  element.replaceChildren(form);
};
