// The map's key, and the side panel while nothing is chosen: the spread of the values and those at either end.
import { button, html } from "../frame/dom.js";
import * as Numbers from "../markets/numbers.js";
import * as View from "./view.js";

const LISTED = 5;
const ENDS = {
  gap: ["Closest prices", "Furthest apart"],
  half_life: ["Quickest to close", "Slowest to close"],
  shock_correlation: ["Fewest shocks shared", "Most shocks shared"],
  price: ["Cheapest", "Dearest"],
  premium: ["Cheapest", "Dearest"],
};
const swatch = (style, text) => html("div", { class: "key-entry" }, html("i", { style }), text);

/** @param {ColourScale} scale */
function tickRow(scale) {
  const tick = (value, index) =>
    html("span", { style: `left: ${100 * Numbers.position(scale, value)}%` }, scale.tickTexts[index]);
  return html("div", { class: "key-ticks" }, scale.ticks.map(tick));
}

/** @param {string} layer @param {Picture} picture @param {Scene} scene */
export function key(layer, picture, { regions, record }) {
  const { kind, scale, lines } = picture;
  // An entry keeps its place while it is not needed, or the map would change size as it plays.
  const kept = (needed, style, text) =>
    Object.assign(swatch(style, text), { style: needed ? "" : "visibility: hidden" });
  const absent = kept(
    View.absence(picture, record.ground),
    "background: #a9b1b7; width: 4px; height: 4px",
    View.ABSENT[kind],
  );
  if (kind === "regions")
    return [
      ...(regions?.names ?? []).map((name, index) => swatch(`background: ${regions.colours[index]}`, name)),
      absent,
    ];
  const never =
    layer === "half_life" &&
    kept(
      lines.some(({ dashed }) => dashed),
      `border-top: 2px dotted ${View.NOT_CLOSING}; height: 0; border-radius: 0`,
      "Not closing",
    );
  const bar = html("div", { class: "key-bar", style: `background: linear-gradient(to right, ${scale.colours})` });
  return [html("div", { class: "key-scale" }, bar, tickRow(scale)), html("b", {}, scale.title), absent, never].filter(
    Boolean,
  );
}

/** A line of a list that marks its market or pair on the map, and chooses it. @param {Target} target @param {PanelHandlers} handlers */
export function entry(text, readings, target, handlers, chooses = target) {
  const pointing = { onpointerenter: () => handlers.onPoint(target), onfocus: () => handlers.onPoint(target) };
  const leaving = { onpointerleave: () => handlers.onPoint(null), onblur: () => handlers.onPoint(null) };
  const cells = [html("span", { title: text }, text), ...readings.map((reading) => html("span", {}, reading))];
  return html(
    "li",
    {},
    button(cells, () => handlers.onChoose(chooses), {
      "data-target": `${target.a},${target.b}`,
      ...pointing,
      ...leaving,
    }),
  );
}

/** @param {ColourScale} scale @param {PanelHandlers} handlers */
function histogram(marks, scale, handlers) {
  const bins = scale.colours.map(() => []);
  for (const mark of marks) bins[Numbers.shade(scale, mark.value)].push(mark);
  const tallest = Math.max(...bins.map((bin) => bin.length));
  const bar = (bin, shade) =>
    html(
      "div",
      {
        "data-shade": shade,
        title: `${bin.length} of ${marks.length}`,
        onpointerenter: () => handlers.onPointAll(bin),
      },
      html("i", { style: `height: ${(100 * bin.length) / tallest}%; background: ${scale.colours[shade]}` }),
    );
  const bars = html(
    "div",
    {
      class: "histogram",
      role: "img",
      "aria-label": `The spread of the values: ${scale.title}`,
      onpointerleave: () => handlers.onPoint(null),
    },
    bins.map(bar),
  );
  return html("div", {}, html("b", {}, scale.title), bars, tickRow(scale));
}

/** Each region marks its markets on the map, and leads to them alone. @param {Regions} regions @param {PanelHandlers} handlers */
function regionList({ names, colours, of }, handlers) {
  const line = (name, region) => {
    const markets = of.flatMap((own, market) => (own === region ? [market] : []));
    const [point, leave] = [
      () => handlers.onPointAll(markets.map((a) => ({ a, b: null }))),
      () => handlers.onPoint(null),
    ];
    const cells = [
      html("span", {}, swatch(`background: ${colours[region]}`, name)),
      html("span", {}, String(markets.length)),
    ];
    return html(
      "li",
      {},
      button(cells, () => (handlers.onKeep ? handlers.onKeep(markets) : point()), {
        onpointerenter: point,
        onfocus: point,
        onpointerleave: leave,
        onblur: leave,
      }),
    );
  };
  const heads = [handlers.onKeep ? "Choose a region to keep it alone" : "Region", "Markets"].map((text) =>
    html("span", {}, text),
  );
  return html(
    "div",
    {},
    html("div", { class: "ranking-heads" }, heads),
    html("ol", { class: "ranking" }, names.map(line)),
  );
}

/** @param {Picture} picture @param {Scene} scene @param {PanelHandlers} handlers */
export function body(layer, picture, scene, handlers) {
  const { names } = scene.record.ground;
  const marks = View.ranked(picture);
  const count = Math.min(LISTED, Math.floor(marks.length / 2));
  const line = ({ a, b, value }) =>
    entry(
      b === null ? names[a] : `${names[a]} – ${names[b]}`,
      [Numbers.worded(value, picture.scale, layer === "price" ? 4 : 2)],
      { a, b },
      handlers,
    );
  const list = (some, end) =>
    html("div", {}, html("b", {}, ENDS[layer][end]), html("ol", { class: "ranking" }, some.map(line)));
  const notes = [View.reading(layer, picture, scene), scene.period.withheld];
  return [
    html("p", { class: "finding" }, picture.summary),
    html("p", { class: "aside" }, notes.filter(Boolean).join(" ")),
    picture.kind === "regions" && scene.regions?.names?.length > 0 && regionList(scene.regions, handlers),
    count > 1 && histogram(marks, picture.scale, handlers),
    count > 0 && list(marks.slice(0, count), 0),
    count > 0 && list(marks.slice(-count).reverse(), 1),
    html(
      "p",
      { class: "aside" },
      `Choose a market${picture.kind === "links" ? " or a link" : ""} to see its prices. ${handlers.timeHint}`,
    ),
  ].filter(Boolean);
}
