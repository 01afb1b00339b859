// The sheet with its mapping. A price lights its labels and is read aloud; a label offers its role.
import { widgets } from "../frame/registry.js";
import { joinList } from "../frame/text.js";
import { change } from "./state.js";

const { createElement: h, Fragment, useEffect, useRef, useState } = React;
const KEY = {
  price: "price",
  date: "date",
  market: "market",
  good: "good",
  unit: "unit",
  other: "other",
  aside: "set aside",
};
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const PROMPTS = [
  "Click the first price: the top left one.",
  "Now click that price's date, or its year.",
  "Now click the name of its market.",
];

const written = ({ text, pieces }) =>
  pieces?.map(([piece, colour], key) => h("span", { key, className: colour ? `is-${colour}` : undefined }, piece)) ??
  text;

function RoleMenu({ title, setting, entry, source, value, automatic, roles }) {
  const [draft, setDraft] = useState(value);
  useEffect(() => setDraft(value), [value]);
  const onChange = ({ target }) => {
    setDraft(target.value);
    const split = target.value === "split";
    const own = [["options", setting], (split && setting !== "labels") || !target.value ? null : target.value, entry];
    change(setting === "labels" ? [own] : [own, [["options", "labels"], split ? "split" : null, source]]);
  };
  const options = [["", automatic], ...roles[setting === "columns" ? "columns" : "labels"]];
  return h(
    "label",
    null,
    `${title} `,
    h(
      "select",
      { value: draft, onChange },
      options.map(([role, words]) => h("option", { key: role, value: role }, words)),
    ),
  );
}

function Pointing({ pointed, setPointed, finish, stuck }) {
  const button = (text, onClick, className = "plain") => h("button", { type: "button", className, onClick }, text);
  if (!pointed)
    return button("Point at the prices, dates and names", () => setPointed([]), stuck ? "button primary" : "plain");
  return h(
    Fragment,
    null,
    h("b", null, PROMPTS[pointed.length]),
    pointed.length === 2 && button("It names no market", () => finish(pointed)),
    button("Cancel", () => setPointed(null)),
  );
}

widgets.ImportSheet = ({ children, name, sheet, stuck, chosen, letters, rows, names, sources, roles }) => {
  const [address, setAddress] = useState(chosen);
  const [pointed, setPointed] = useState(null);
  const frame = useRef(null);
  const find = (place) => frame.current.querySelector(`[data-cell="${place}"]`);
  useEffect(() => {
    if (!chosen) return;
    setAddress(chosen);
    find(chosen)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [chosen, name]);

  const heads = letters.map((text) => ({ text, address: text, sources: [`column ${text}`] }));
  const lines = [
    [{ text: "Row" }, ...heads],
    ...rows.map(([number, cells]) => [{ text: number, address: `${number}`, sources: [`row ${number}`] }, ...cells]),
  ];
  const current = [...names, ...lines.flat()].find((cell) => cell.address && cell.address === address);
  const finish = (cells) => {
    setPointed(null);
    const inSheet = sheet ? [[["options", "sheet"], joinList([sheet])]] : [];
    change([...inSheet, [["options", "cells"], cells.join()]]);
  };
  const choose = (cell) => {
    if (!pointed) setAddress(cell.address);
    else if (/^[A-Z]+\d+$/.test(cell.address)) (pointed.length < 2 ? setPointed : finish)([...pointed, cell.address]);
  };
  const move = (event, row, column) => {
    const [down, across] = STEPS[event.key] ?? [0, 0];
    const line = lines[row + down];
    const cell = line?.[Math.min(column + across, line.length - 1)];
    if (!cell?.address || !(event.key in STEPS || event.key === "Enter")) return;
    event.preventDefault();
    find(cell.address).focus();
    if (!pointed || event.key === "Enter") choose(cell);
  };
  const look = (cell) => ({
    className: [
      ...(cell.pieces ? [] : (cell.colours ?? [])).slice(0, 1).map((colour) => `is-${colour}`),
      cell === current || pointed?.includes(cell.address)
        ? "chosen"
        : current?.lit?.includes(cell.address)
          ? "lit"
          : "",
    ].join(" "),
    "data-cell": cell.address,
    onClick: () => cell.address && choose(cell),
  });
  const entry = current && !names.includes(current) ? current : heads[0];
  const draw = (line, row) =>
    h(
      "tr",
      { key: row },
      line.map((cell, column) =>
        h(
          row && column ? "td" : "th",
          {
            ...look(cell),
            key: column,
            scope: row ? (column ? undefined : "row") : "col",
            colSpan: cell.span,
            title: cell.text.length > 12 ? cell.text : undefined,
            tabIndex: cell === entry ? 0 : -1,
            onKeyDown: (event) => move(event, row, column),
          },
          written(cell),
        ),
      ),
    );
  const menus = (current?.sources ?? []).flatMap((source) => sources[source] ?? []);
  const hint = current
    ? null
    : h("span", { className: "muted" }, "Click a price to see how it was read, or a label to change its role.");
  return h(
    "div",
    { ref: frame, className: pointed ? "import-sheet pointing" : "import-sheet" },
    h(
      "div",
      { className: "import-bar" },
      names.map((cell) =>
        h(
          "button",
          { ...look(cell), key: cell.address, type: "button", title: `The ${cell.address}'s name` },
          cell.text,
        ),
      ),
      h("div", { className: "import-paging" }, children),
    ),
    h(
      "div",
      { className: "import-says", role: "status" },
      pointed
        ? h(Pointing, { pointed, setPointed, finish, stuck })
        : h(
            Fragment,
            null,
            hint,
            current?.says && h("b", null, current.says),
            menus.map((menu) => h(RoleMenu, { ...menu, roles, key: menu.setting + menu.entry })),
          ),
    ),
    h(
      "div",
      { className: "table-scroll raw-sheet" },
      h(
        "table",
        { role: "grid", "aria-label": `The cells of ${name}` },
        h("thead", null, draw(lines[0], 0)),
        h(
          "tbody",
          null,
          lines.slice(1).map((line, row) => draw(line, row + 1)),
        ),
      ),
    ),
    h(
      "div",
      { className: "import-bar" },
      Object.entries(KEY).map(([colour, words]) => h("span", { key: colour, className: `key is-${colour}` }, words)),
      !pointed && h("div", { className: "import-paging" }, h(Pointing, { pointed, setPointed, finish, stuck })),
    ),
  );
};
