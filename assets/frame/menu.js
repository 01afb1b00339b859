// The menu and a page's tabs. Their links follow whatever a picture has written to the address.
import * as address from "./address.js";
import { widgets } from "./registry.js";
import { site } from "./site.js";
import { withChanges } from "./text.js";

const { createElement: h, useEffect, useRef, useSyncExternalStore } = React;

const onRemembered = (listener) => {
  address.news.addEventListener("remembered", listener);
  return () => address.news.removeEventListener("remembered", listener);
};

widgets.Menu = ({ here, carried }) => {
  const selected = useSyncExternalStore(onRemembered, () => address.standing.remembered);
  const entry = ([text, url, question]) => {
    const current = question && url === here ? "page" : undefined;
    return h(
      "li",
      { key: text },
      h("a", { href: withChanges(url, { ...carried, ...selected }), title: question, "aria-current": current }, text),
    );
  };
  const group = ([question, entries]) =>
    h(
      "div",
      { key: question, className: "group" },
      h("p", null, question),
      h("ul", { "aria-label": question }, entries.map(entry)),
    );
  const { first, groups, methods, more } = site.menu;
  return h(
    React.Fragment,
    null,
    h("div", { className: "first" }, h("ul", null, first.map(entry))),
    [...groups, ["By method", methods]].map(group),
    h(widgets.Details, { name: "methods", title: "More methods" }, h("ul", null, more.map(entry))),
  );
};

widgets.Tabs = ({ tabs, open }) => {
  const here = useSyncExternalStore(onRemembered, () => withChanges(address.here(), address.standing.spent));
  const row = useRef(null);
  // On a phone the row scrolls sideways.
  useEffect(() => {
    const { offsetLeft, offsetWidth } = row.current.querySelector("[aria-current]");
    row.current.scrollLeft = offsetLeft - (row.current.clientWidth - offsetWidth) / 2;
  }, [open]);
  const tab = ([name, question]) => {
    const href = withChanges(here, { tab: name || null, chart: null });
    return h("li", { key: name }, h("a", { href, "aria-current": name === open ? "page" : undefined }, question));
  };
  return h("nav", { className: "tabs", "aria-label": "Questions on this page" }, h("ul", { ref: row }, tabs.map(tab)));
};
