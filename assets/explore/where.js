// Where Explore's pictures live: its own page, a saved report and the home page.
import * as address from "../frame/address.js";
import { button, html } from "../frame/dom.js";
import { live } from "../frame/registry.js";
import { ask, site } from "../frame/site.js";
import { MarketMap } from "../markets/map.js";
import * as Numbers from "../markets/numbers.js";
import { ExploreScreen } from "./screen.js";
import * as View from "./view.js";

const fetched = async (path) => (await ask(path)).json();
const partOf = (part, link) => fetched(`/api/explore/${part}?${new URLSearchParams(link)}`);
const cardKey = (a, b) => (b === null ? String(a) : `${Math.min(a, b)},${Math.max(a, b)}`);
const withPrices = (record) => ({ record, prices: Numbers.unpack(record.prices) });

/** Listens to the window for as long as the element is on the page. */
function whileShown(element, type, listener) {
  const heard = () => (element.isConnected ? listener() : removeEventListener(type, heard));
  addEventListener(type, heard);
}

/** The dashboard's screen. Returns the function that takes each new `data` from the server. */
function served(element) {
  const held = {};
  let wanted = null;
  let shown = null;
  /** A part is fetched again only when its address changes. */
  const part = (name, finish = (value) => value) => {
    const path = wanted.parts[name];
    if (held[name]?.path !== path) {
      held[name] = { path, value: fetched(path).then(finish) };
      held[name].value.catch(() => held[name]?.path === path && delete held[name]);
    }
    return held[name].value;
  };
  const screen = new ExploreScreen(element, {
    link: () => new URLSearchParams(location.search),
    remember: (changes, push) => address.remember(changes, { push }),
    change: (changes) => address.change(changes),
    groups: (layer) => part(layer),
    shock: (a) => fetched(`${shown.parts.shock}&${new URLSearchParams({ a: screen.scene.record.ground.names[a] })}`),
    card(a, b) {
      const { names } = screen.scene.record.ground;
      return fetched(
        `${shown.parts.selection}&${new URLSearchParams({ a: names[a], ...(b !== null && { b: names[b] }) })}`,
      );
    },
    page(path, settings) {
      const carried = [...new URLSearchParams(location.search)].filter(
        ([name]) => name !== "pairs" && site.carried.includes(name),
      );
      return `${site.prefix}/${path}?${new URLSearchParams({ ...Object.fromEntries(carried), ...settings })}`;
    },
  });
  const fit = () =>
    screen.root.style.setProperty("--above", `${Math.ceil(screen.root.getBoundingClientRect().top + scrollY)}px`);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(element.closest("main"));
  fit();
  // Back and Forward may change only what the browser draws, and then the server sends nothing new.
  whileShown(element, "oneprice:drawn", () => shown === wanted && screen.state && screen.readAddress());
  return async (data) => {
    wanted = data;
    screen.wait(
      held.record?.path === data.parts.record
        ? "Measuring the links in this period…"
        : "Fetching the map and every price…",
    );
    try {
      const [whole, period] = await Promise.all([part("record", withPrices), part("period")]);
      if (data !== wanted) return;
      shown = data;
      screen.show({ ...whole, period }, data);
    } catch (failure) {
      if (data === wanted) screen.fail(failure.message);
    }
  };
}
const screens = new WeakMap();
live.explore = (element, data) => {
  if (!screens.has(element)) screens.set(element, served(element));
  screens.get(element)(data);
};

/** A report's screen. Its view follows the address's `#`; a report's later screens number their names. */
function saved(element, number) {
  const held = JSON.parse(element.querySelector("script").textContent);
  const prefix = number ? `${number + 1}.` : "";
  const hash = () => new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
  const addressed = () => hash().has(`${prefix}layer`);
  const screen = new ExploreScreen(element, {
    link: () =>
      new URLSearchParams(
        addressed()
          ? [...hash()]
              .filter(([name]) => name.startsWith(prefix))
              .map(([name, value]) => [name.slice(prefix.length), value])
          : held.view,
      ),
    remember(changes, push) {
      const all = hash();
      for (const [name, value] of Object.entries(changes))
        value === null ? all.delete(prefix + name) : all.set(prefix + name, value);
      history[push ? "pushState" : "replaceState"](null, "", `#${all.toString().replaceAll("%2C", ",")}`);
    },
    groups: async (layer) => held[layer],
    shock: async (a) =>
      held.shocks[a] ?? { refusal: held.shocks.refusal ?? "This report does not hold that market’s shock." },
    card: async (a, b) =>
      held.cards[cardKey(a, b)] ?? {
        sentence: "This report holds estimates only for the pairs that are linked on the map.",
      },
  });
  screen.show({ ...withPrices(held.record), period: held.period }, held);
  whileShown(element, "popstate", () => (addressed() || !location.hash) && screen.readAddress());
  if (addressed()) element.scrollIntoView();
}
document.querySelectorAll(".explore-saved").forEach(saved);

const PREVIEW_STEP_MS = 700;
live.explorePreview = async (element, { dataset }) => {
  const [host, caption, words] = [html("div"), html("div", { class: "map-caption" }), html("figcaption")];
  const link = html(
    "a",
    { href: `${site.prefix}/explore?${new URLSearchParams({ data: dataset })}`, "aria-label": "Explore this map" },
    host,
  );
  const figure = html("figure", { class: "explore-preview", "data-drawn": "false" }, link, words);
  words.append("Drawing the map…");
  element.replaceChildren(figure);
  const found = await partOf("preview", { data: dataset }).catch(
    (failure) => void words.replaceChildren(failure.message),
  );
  figure.dataset.drawn = "true";
  if (!found) return;
  const [layer] = Object.values(found.period.layers);
  const { windows } = found.period;
  const map = new MarketMap(host);
  let [step, playing] = [0, !matchMedia("(prefers-reduced-motion: reduce)").matches];
  const draw = () => {
    const picture = View.linkMarks(layer, found.period, step);
    map.paint(picture);
    caption.textContent = picture.shown.label;
  };
  const toggle = button(
    playing ? "Pause" : "Play",
    () => (toggle.textContent = (playing = !playing) ? "Pause" : "Play"),
    { class: "plain" },
  );
  host.append(caption);
  words.replaceChildren(`${found.title}. ${layer.reading.split(". ")[0]}. ${found.source} `, toggle);
  map.setGround(found.ground);
  draw();
  const timer = setInterval(
    () => {
      if (!figure.isConnected) return clearInterval(timer);
      if (!playing || document.hidden) return;
      step = (step + 1) % windows.length;
      draw();
    },
    Math.min(PREVIEW_STEP_MS, 15000 / windows.length),
  );
};
