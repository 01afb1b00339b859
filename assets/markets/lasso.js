// The map of the market chooser.
import { FIRST, html } from "../frame/dom.js";
import { ask } from "../frame/site.js";
import { MarketMap } from "./map.js";

const partOf = async (part, link) => (await ask(`/api/explore/${part}?${new URLSearchParams(link)}`)).json();

export const lassoMap = (element, { dataset, chosen, onLasso }) => {
  const [host, note] = [html("div", { "data-drawn": "false" }), html("p", { class: "lasso-note" })];
  let kept = new Set(chosen);
  const names = () => map.ground.names;
  const map = new MarketMap(host, {
    namesAll: true,
    describe: ({ a }) => [names()[a]],
    onLasso: (markets) => markets.length && onLasso(markets.map((market) => names()[market])),
    onChoose: (target) => target && onLasso(names().filter((name, market) => kept.has(name) !== (market === target.a))),
  });
  const paint = () =>
    map.ground && map.paint({ lines: [], dots: names().map((name) => (kept.has(name) ? FIRST : null)) });
  map.setLassoing(true);
  host.classList.add("lasso-map");
  element.replaceChildren(host, note);
  partOf("ground", { data: dataset, commodity: new URLSearchParams(location.search).get("commodity") ?? "" })
    .then((ground) => {
      map.setGround(ground);
      note.textContent = `Draw round the markets that you want, or click one to tick or untick it. ${ground.note}`;
      paint();
    })
    .catch((failure) => note.append(failure.message))
    .finally(() => (host.dataset.drawn = "true"));
  return {
    choose(markets) {
      kept = new Set(markets);
      paint();
    },
  };
};
