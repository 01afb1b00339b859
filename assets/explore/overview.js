// The map's key, and the side panel while nothing is chosen: the spread of the values and those at either end.
import { button, GREY, html } from "../frame/dom.js";
import { mapKey, swatch, tickRow } from "../markets/key.js";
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

/** @param {string} layer @param {Picture} picture @param {Scene} scene @returns {KeyEntry[]} */
export function legend(layer, picture, { record }) {
  const { kind, lines, groups } = picture;
  const [label, colour] = layer === "gap" ? [View.APART, GREY] : ["Not closing", View.NOT_CLOSING];
  const dotted = { label, colour, kind: "dashed", unused: !lines.some(({ dashed }) => dashed) };
  return [
    ...(groups?.names ?? []).map((label, index) => ({ label, colour: groups.colours[index], kind: "dot" })),
    { label: View.ABSENT[kind], colour: "", kind: "absent", unused: !View.absence(picture, record.ground) },
    ...(layer === "half_life" || layer === "gap" ? [dotted] : []),
    ...(picture.routeKey ?? []),
  ];
}

/** @param {string} layer @param {Picture} picture @param {Scene} scene */
export const key = (layer, picture, scene) => mapKey(picture.scale, legend(layer, picture, scene));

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

/** Each region marks its markets on the map, and leads to them alone. @param {Groups} regions @param {PanelHandlers} handlers */
function regionList({ names, colours, of }, handlers) {
  const line = (name, region) => {
    const markets = of.flatMap((own, market) => (own === region ? [market] : []));
    const [point, leave] = [
      () => handlers.onPointAll(markets.map((a) => ({ a, b: null }))),
      () => handlers.onPoint(null),
    ];
    const cells = [
      html("span", {}, swatch({ label: name, colour: colours[region], kind: "dot" })),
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

/** The markets that stand out either way, the furthest from usual first. @param {Groups} ties @param {PanelHandlers} handlers */
function tieLists({ names: verdicts, of, halfLives, unit }, names, handlers) {
  return [2, 0].map((verdict) => {
    const markets = of.flatMap((own, market) => (own === verdict ? [market] : []));
    markets.sort((one, other) => (halfLives[one] - halfLives[other]) * (verdict ? -1 : 1));
    const time = (value) => (value >= Numbers.NEVER ? "endless" : Numbers.worded(value, {}, 2));
    const line = (a) => entry(names[a], [time(halfLives[a])], { a, b: null }, handlers);
    const heads = [verdicts[verdict], `Half-life (${unit})`].map((text) => html("span", {}, text));
    const list = html("ol", { class: "ranking" }, markets.slice(0, 2 * LISTED).map(line));
    const more =
      markets.length > 2 * LISTED && html("p", { class: "aside" }, `and ${markets.length - 2 * LISTED} more`);
    return markets.length > 0 && html("div", {}, html("div", { class: "ranking-heads" }, heads), list, more);
  });
}

/** @param {Picture} picture @param {Scene} scene @param {PanelHandlers} handlers */
export function body(layer, picture, scene, handlers) {
  const { names } = scene.record.ground;
  const marks = View.ranked(picture);
  const count = Math.min(LISTED, Math.floor(marks.length / 2));
  // Two markets can be equally dear, or quick to recover, with no tie between them.
  const close = (
    layer === "gap" || layer === "half_life" ? marks.slice(0, -count).filter(({ apart }) => !apart) : marks
  ).slice(0, count);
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
    picture.kind === "regions" && picture.groups?.names?.length > 0 && regionList(picture.groups, handlers),
    ...(picture.kind === "ties" && picture.groups?.names ? tieLists(picture.groups, names, handlers) : []),
    count > 1 && histogram(marks, picture.scale, handlers),
    close.length > 0 && list(close, 0),
    count > 0 && list(marks.slice(-count).reverse(), 1),
    picture.kind !== "shock" &&
      html(
        "p",
        { class: "aside" },
        `Choose a market${picture.kind === "links" ? " or a link" : ""} to see its prices. ${handlers.timeHint}`,
      ),
  ].filter(Boolean);
}
