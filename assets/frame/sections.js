// A page's sections: what has been delivered, what is in sight, and the cautions.
import { mergeBlocks, pictureFirst, pieceStore } from "./pieces.js";
import { widgets } from "./registry.js";
import { site } from "./site.js";

const { createElement: h, useContext, useLayoutEffect, useRef, useState } = React;
const FIRST_CHART_WITHIN = 400; // pixels from the top of the page
const WIDE = matchMedia("(min-width: 1100px)");
// The steps taken, one at a time, until it is. The first also sets the finding in smaller type.
const LIFTS = [[], [], ["controls"], ["controls", "cautions"]];

const store = pieceStore();
const listeners = new Set();
let shown = { path: null, sections: [] };
const subscribe = (listener) => {
  listeners.add(listener);
  return () => listeners.delete(listener);
};

export const receive = (delivery, isFirst) => {
  const path = location.pathname;
  const kept = shown.path === path ? shown.sections : []; // those of other tabs too, to show dimmed on a return
  const sections = kept.map((section) => (isFirst ? { ...section, blocks: mergeBlocks(section.blocks, []) } : section));
  if (isFirst) store.nextVisit();
  for (const { index, whole, content } of delivery?.sections ?? []) {
    const section = store.assemble(content, delivery.pieces);
    sections[index] = whole
      ? section
      : { ...section, blocks: mergeBlocks(sections[index]?.blocks ?? [], section.blocks) };
  }
  shown = delivery || !isFirst ? { path, sections } : { path: null, sections: [] };
  for (const listener of listeners) listener();
};

export const holding = () => {
  const sight = new Map();
  const blocks = shown.path === location.pathname ? document.querySelectorAll("[data-needs]") : [];
  for (const block of /** @type {Iterable<HTMLElement>} */ (blocks)) {
    const { top, bottom } = block.getBoundingClientRect();
    const index = Number(block.closest("section").dataset.index);
    if (bottom > 0 && top < innerHeight) sight.set(index, Math.max(sight.get(index) ?? 0, Number(block.dataset.needs)));
  }
  return { held: store.names(), sight: [...sight] };
};

// Dash's JSON for a component, drawn without the cost of Dash keeping track of it.
function element(node, key) {
  if (Array.isArray(node)) return node.map(element);
  if (node === null || typeof node !== "object") return node;
  return h(Drawn, { node, key });
}
const Drawn = React.memo((/** @type {{node: any}} */ { node: { type, namespace, props } }) =>
  h(namespace === "onePriceWidgets" ? widgets[type] : type.toLowerCase(), {
    ...props,
    children: element(props.children),
  }),
);

const Earlier = React.createContext({ said: new Set(), quiet: false });
widgets.Cautions = ({ items }) => {
  const { said, quiet } = useContext(Earlier);
  const fresh = items.filter((item) => !said.has(item.key));
  const note = (item) => h("p", { key: item.key, className: "caution", role: "note" }, element(item.text));
  if (!fresh.length) return items[0].rank === "grave" && h("p", { className: "muted" }, "The same reason holds here.");
  const open = quiet && fresh[0].rank !== "grave" ? 0 : 1;
  const folded = fresh.slice(open);
  const summary = `${folded.length} ${open ? "more " : ""}caution${folded.length > 1 ? "s" : ""}`;
  return h(
    "div",
    { className: "cautions" },
    fresh.slice(0, open).map(note),
    folded.length > 0 && h("details", { className: "fold" }, h("summary", null, summary), folded.map(note)),
  );
};

function Page({ path, headings }) {
  const current = React.useSyncExternalStore(subscribe, () => shown);
  const sections = current.path === site.prefix + path ? current.sections : [];
  const [lift, setLift] = useState(0);
  const page = useRef(null);
  useLayoutEffect(() => {
    const picture = page.current.querySelector("section:first-child :is([data-plot], .live)");
    const top = picture ? picture.getBoundingClientRect().top + scrollY : 0;
    // On a phone the last step would gain too little to be worth putting a caution out of sight.
    if (top > FIRST_CHART_WITHIN && lift < LIFTS.length - (WIDE.matches ? 1 : 2)) setLift(lift + 1);
  });
  let said = new Set();
  let pictured = false;
  const drawSection = ([index, heading], place) => {
    const { blocks, cautions } = sections[index] ?? { blocks: [], cautions: [] };
    const earlier = said;
    const quiet = said.size > 0 && !pictured; // a caution is already open above the first chart
    const ordered = place ? blocks : pictureFirst(blocks, LIFTS[lift]);
    said = new Set([...said, ...cautions]);
    pictured ||= blocks.some((block) => block.role === "picture");
    return h(
      "section",
      { key: index, "data-index": index },
      heading && blocks.length > 0 && h("h2", { className: place ? undefined : "unseen" }, heading),
      h(
        Earlier.Provider,
        { value: { said: earlier, quiet } },
        ordered.map(({ key, needs, node, stale }) =>
          h("div", { key, className: `block${stale ? " stale" : ""}`, "data-needs": needs }, element(node)),
        ),
      ),
    );
  };
  return h("div", { ref: page, className: `sections${lift ? " tight" : ""}` }, headings.map(drawSection));
}
widgets.Sections = (props) => h(Page, { ...props, key: `${props.path} ${props.tab}` });
