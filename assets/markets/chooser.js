// The market chooser: by region, name, lasso or coverage.
import * as address from "../frame/address.js";
import { FIRST } from "../frame/dom.js";
import { ask } from "../frame/site.js";
import { folded } from "../frame/text.js";
import { lassoMap } from "./lasso.js";

const { createElement: h, useEffect, useRef, useState } = React;
const MOST_LISTED = 300;

function Lasso({ dataset, chosen, ...handlers }) {
  const [element, map, latest] = [useRef(null), useRef(null), useRef(null)];
  const colours = Object.fromEntries(chosen.map((name) => [name, FIRST]));
  latest.current = handlers;
  useEffect(() => {
    const onLasso = (names, removing) => latest.current.onLasso(names, removing);
    map.current = lassoMap(element.current, {
      dataset,
      colours,
      onLasso,
      onClick: (name) => latest.current.onClick(name),
    });
  }, [dataset]);
  useEffect(() => void map.current.paint(colours), [chosen.join("\n")]);
  return h("div", { ref: element, className: "lasso" });
}

function Choice({ dataset, markets, groups, coverage, action, onChoose }) {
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
  const toggle = (name) => (ticked.has(name) ? remove([name]) : setTicked(new Set([...ticked, name])));
  const apply = () => onChoose({ chosen, names, groups, least: everyone ? least : 0 });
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
          onChange: () => toggle(market.name),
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
      h(Lasso, {
        dataset,
        chosen,
        onClick: toggle,
        onLasso: (members, removing) => (removing ? remove : add)(members),
      }),
    ),
    h(
      "div",
      { className: "row chooser-end" },
      h(
        "span",
        { role: "status" },
        `${chosen.length.toLocaleString("en")} of ${names.length.toLocaleString("en")} chosen`,
      ),
      h("button", { className: "button primary", disabled: !chosen.length, onClick: apply }, action),
    ),
  );
}

function Chooser({ title, ticked, action, onChoose, close }) {
  const [list, setList] = useState(null);
  const [error, setError] = useState("");
  useEffect(() => {
    const asTicked = (found) => ({
      ...found,
      coverage: 0,
      markets: found.markets.map((market) => ({ ...market, ticked: ticked.includes(market.name) })),
    });
    ask("/api/markets", { json: { link: address.link() } })
      .then((response) => response.json())
      .then(
        (found) => setList(ticked ? asTicked(found) : found),
        (failure) => setError(failure.message),
      );
  }, []);
  const heading = h(
    "div",
    { className: "heading" },
    h("h2", null, title),
    h("button", { className: "button", onClick: close }, "Cancel"),
  );
  const waiting = h(
    "p",
    error ? { className: "caution", role: "alert" } : { className: "muted" },
    error || "Listing the markets…",
  );
  return h(React.Fragment, null, heading, list ? h(Choice, { ...list, action, onChoose }) : waiting);
}

/**
 * Opens the dialog, and resolves to the choice, or to null if it is cancelled. Without `ticked`, those in use are ticked.
 * @param {{title: string, action: string, ticked?: string[]}} options
 * @returns {Promise<{chosen: string[], names: string[], groups: [string, string[]][], least: number} | null>}
 */
export const offerMarkets = ({ title, action, ticked }) =>
  new Promise((resolve) => {
    const dialog = Object.assign(document.createElement("dialog"), { className: "dialog chooser", ariaLabel: title });
    const root = ReactDOM.createRoot(document.body.appendChild(dialog));
    const close = () => dialog.close();
    const onChoose = (choice) => {
      resolve(choice);
      close();
    };
    dialog.onclose = () => {
      resolve(null);
      root.unmount();
      dialog.remove();
    };
    ReactDOM.flushSync(() => root.render(h(Chooser, { title, ticked, action, onChoose, close })));
    dialog.showModal();
  });

/** The names chosen, or null. @param {{title: string, action: string, ticked?: string[]}} options */
export const chooseMarkets = async (options) => (await offerMarkets(options))?.chosen ?? null;
