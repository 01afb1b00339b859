// The shared bar, and its market chooser.
import { lassoMap } from "../markets/lasso.js";
import * as address from "./address.js";
import { widgets } from "./registry.js";
import { ask } from "./site.js";
import { choiceAsSettings, folded, joinList, splitList } from "./text.js";

const { createElement: h, useEffect, useId, useRef, useState } = React;
const MOST_LISTED = 300;

widgets.Bar = ({ children }) => {
  const [open, setOpen] = useState(false);
  return h(
    "div",
    { className: `bar${open ? " open" : ""}`, role: "group", "aria-label": "Data in view" },
    children,
    h("button", { className: "button bar-toggle", "aria-expanded": open, onClick: () => setOpen(!open) }, "Settings"),
  );
};

function Lasso({ dataset, chosen, onLasso }) {
  const [element, map, latest] = [useRef(null), useRef(null), useRef(null)];
  latest.current = onLasso;
  useEffect(() => {
    map.current = lassoMap(element.current, { dataset, chosen, onLasso: (names) => latest.current(names) });
  }, [dataset]);
  useEffect(() => void map.current?.choose(chosen), [chosen.join("\n")]);
  return h("div", { ref: element, className: "lasso" });
}

function Choice({ dataset, markets, groups, coverage, noun, close }) {
  const names = markets.map((market) => market.name);
  const [ticked, setTicked] = useState(
    () => new Set(markets.filter((market) => market.ticked).map((market) => market.name)),
  );
  const [least, setLeast] = useState(coverage);
  const [search, setSearch] = useState("");
  const everyone = ticked.size === names.length;
  const covered = (market) => market.coverage >= least;
  const chosen = markets.filter((market) => ticked.has(market.name) && covered(market)).map((market) => market.name);
  const found = markets.filter((market) => folded(`${market.name} ${market.region}`).includes(folded(search.trim())));

  // While all are ticked, choosing some means those alone; after that it adds to them.
  const add = (members) => setTicked(new Set(everyone ? members : [...ticked, ...members]));
  const remove = (members) => setTicked(new Set([...ticked].filter((name) => !members.includes(name))));
  const apply = () => {
    const kept = new Set(chosen);
    const now = new URLSearchParams(location.search);
    const gone = Object.fromEntries(["a", "b"].filter((name) => !kept.has(now.get(name))).map((name) => [name, null]));
    gone.lines = joinList(splitList(now.get("lines") ?? "").filter((name) => kept.has(name))) || null;
    const choice = choiceAsSettings(names, groups, everyone ? ticked : kept);
    close();
    address.change({ ...gone, ...choice, coverage: everyone && least ? String(least) : null });
  };
  const region = ([name, members]) => {
    const pressed = !everyone && members.every((member) => ticked.has(member));
    const onClick = () =>
      !pressed ? add(members) : members.length === ticked.size ? setTicked(new Set(names)) : remove(members);
    return h(
      "button",
      { key: name, className: "pill", "aria-pressed": pressed, onClick },
      `${name.replace(/^region:/, "")} (${members.length})`,
    );
  };
  const row = (market) =>
    h(
      "li",
      { key: market.name },
      h(
        "label",
        null,
        h("input", {
          type: "checkbox",
          checked: ticked.has(market.name) && covered(market),
          disabled: !covered(market),
          onChange: () =>
            ticked.has(market.name) ? remove([market.name]) : setTicked(new Set([...ticked, market.name])),
        }),
        h("span", null, market.name),
        h("small", null, `${Math.floor(market.coverage)}%`),
      ),
    );
  const plain = (text, onClick) => h("button", { className: "plain", onClick }, text);
  const matches = found.map((market) => market.name);

  return h(
    React.Fragment,
    null,
    groups.length > 1 &&
      h("div", { className: "row regions", role: "group", "aria-label": "By region" }, groups.map(region)),
    h(
      "div",
      { className: "chooser-columns" },
      h(
        "div",
        null,
        h(
          "label",
          { className: "field" },
          h("span", null, "Search by name or region"),
          h("input", { type: "search", value: search, onChange: (event) => setSearch(event.target.value) }),
        ),
        h(
          "div",
          { className: "row" },
          plain("Tick all", () => setTicked(new Set(names))),
          plain("Tick none", () => setTicked(new Set())),
          search &&
            found.length > 0 &&
            plain(`${everyone ? "Keep only" : "Add"} the ${found.length} found`, () => add(matches)),
        ),
        h(
          "ul",
          { className: "market-list" },
          found.slice(0, MOST_LISTED).map(row),
          found.length > MOST_LISTED &&
            h("li", { className: "muted" }, `Search to see the other ${found.length - MOST_LISTED}.`),
          !found.length && h("li", { className: "muted" }, "Nothing has that name."),
        ),
        h(
          "label",
          { className: "field" },
          h("span", null, `With a price on at least ${least}% of the period's dates`),
          h("input", {
            type: "range",
            min: 0,
            max: 100,
            value: least,
            onChange: (event) => setLeast(Number(event.target.value)),
          }),
        ),
      ),
      h(Lasso, { dataset, chosen, onLasso: (members) => members.length && add(members) }),
    ),
    h(
      "div",
      { className: "row chooser-end" },
      h(
        "span",
        { role: "status" },
        `${chosen.length.toLocaleString("en")} of ${names.length.toLocaleString("en")} chosen`,
      ),
      h("button", { className: "button primary", disabled: !chosen.length, onClick: apply }, `Use these ${noun}`),
    ),
  );
}

widgets.MarketChooser = ({ summary, narrowed, noun }) => {
  const id = useId();
  const dialog = useRef(null);
  const [list, setList] = useState(null);
  const [error, setError] = useState("");
  const close = () => dialog.current.close();
  const open = async () => {
    setError("");
    dialog.current.showModal();
    try {
      setList(await (await ask("/api/markets", { json: { link: address.link() } })).json());
    } catch (failure) {
      setError(failure.message);
    }
  };
  return h(
    "div",
    { className: "field markets" },
    h("span", { id }, noun[0].toUpperCase() + noun.slice(1)),
    h(
      "button",
      {
        id: `${id}-button`,
        className: narrowed ? "narrowed" : undefined,
        "aria-haspopup": "dialog",
        "aria-labelledby": `${id} ${id}-button`,
        title: summary,
        onClick: open,
      },
      summary,
    ),
    h(
      "dialog",
      { ref: dialog, className: "dialog chooser", "aria-label": `Choose ${noun}`, onClose: () => setList(null) },
      h(
        "div",
        { className: "heading" },
        h("h2", null, `Choose ${noun}`),
        h("button", { className: "button", onClick: close }, "Cancel"),
      ),
      error && h("p", { className: "caution", role: "alert" }, error),
      list && h(Choice, { ...list, noun, close }),
    ),
  );
};
