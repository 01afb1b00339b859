// The map on which markets are chosen, or put into groups.
import { button, html } from "../frame/dom.js";
import { ask } from "../frame/site.js";
import { MarketMap } from "./map.js";

/**
 * `colours` gives the colour of each market that is chosen; the others are grey.
 * @param {HTMLElement} element
 * @param {{dataset: string, colours: Record<string, string>, onLasso(names: string[], removing: boolean): void, onClick(name: string): void}} options
 */
export function lassoMap(element, { dataset, colours, onLasso, onClick }) {
  const [host, note] = [html("div", { class: "lasso-map", "data-drawn": "false" }), html("p", { class: "lasso-note" })];
  let [shown, removing] = [colours, false];
  const nameOf = (market) => map.ground.names[market];
  const map = new MarketMap(host, {
    namesAll: true,
    describe: ({ a }) => [nameOf(a)],
    onLasso: (markets, withAlt) => markets.length && onLasso(markets.map(nameOf), removing || withAlt),
    onChoose: (target) => target && onClick(nameOf(target.a)),
  });
  const paint = (next = shown) => {
    shown = next;
    if (map.ground)
      map.paint({ lines: [], dots: map.ground.names.map((name) => (Object.hasOwn(shown, name) ? shown[name] : null)) });
  };
  const modes = ["Lasso adds", "Lasso removes"].map((text, mode) => {
    const choose = () => {
      removing = mode === 1;
      for (const other of modes) other.setAttribute("aria-pressed", other === modes[mode]);
    };
    return button(text, choose, { class: "pill", "aria-pressed": String(mode === 0) });
  });
  map.setLassoing(true);
  element.replaceChildren(html("div", { class: "row lasso-modes" }, modes), host, note);
  const commodity = new URLSearchParams(location.search).get("commodity") ?? "";
  ask(`/api/explore/ground?${new URLSearchParams({ data: dataset, commodity })}`)
    .then((response) => response.json())
    .then((ground) => {
      map.setGround(ground);
      note.textContent = `Draw round markets, or click one. ${ground.note}`;
      paint();
    })
    .catch((failure) => note.append(failure.message))
    .finally(() => (host.dataset.drawn = "true"));
  return { paint };
}
