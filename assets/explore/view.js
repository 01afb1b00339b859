// What the reader has chosen, to and from the address, and the picture that it means. It needs no page.
import * as Geometry from "../markets/geometry.js";
import * as Numbers from "../markets/numbers.js";
import * as Shock from "./shock.js";

const LINK_LAYERS = ["gap", "half_life", "shock_correlation"];
export const NAMES = {
  gap: "Gap",
  half_life: "Half-life",
  shock_correlation: "Shock correlation",
  ties: "Ties",
  shock: "Shock",
  price: "Price",
  premium: "Premium",
  regions: "Regions",
};
export const ABSENT = {
  links: "No link",
  markets: "No price",
  regions: "In no region",
  ties: "Cannot tell",
  shock: "Not in the model",
};
/** Layers that put markets into groups, for the whole period, with what to say until they arrive. */
export const GROUPED = { regions: "Finding regions…", ties: "Working out how closely each market was tied…" };
export const APART = "Not seen to move together";
/** @param {string} layer @param {Scene} scene */
export const isOffered = (layer, { period }) => layer in GROUPED || layer === "shock" || layer in period.layers;
export const NOT_CLOSING = "#c4500a";
export const middle = ({ first, last }) => Math.floor((first + last) / 2);

/** The row that holds a date such as 1861 or 1861-07, or null if it lies outside the period. @param {string} date @param {Scene} scene */
export function rowOf(date, { record, period }) {
  if (!/^\d{1,4}(-\d{1,2}){0,2}$/.test(date)) return null;
  const padded = date
    .split("-")
    .map((part, place) => part.padStart(place ? 2 : 4, "0"))
    .join("-");
  const row = record.ends.findIndex((end, index) => index >= period.whole.first && end >= padded.slice(0, end.length));
  return row >= 0 && row <= period.whole.last && record.starts[row].slice(0, padded.length) <= padded ? row : null;
}

/** Whatever the scene lacks falls back to its default. @param {URLSearchParams} link @param {Scene} scene @returns {ViewState} */
export function read(link, scene) {
  const { names, size } = scene.record.ground;
  const [a = null, b = null] = new Set(
    ["a", "b"].map((name) => names.indexOf(link.get(name))).filter((index) => index >= 0),
  );
  const offered = Object.keys(NAMES).filter((name) => isOffered(name, scene));
  const zoom = (link.get("zoom") ?? "").split(",").map(Number);
  const [k, x, y] = zoom;
  return {
    layer: offered.includes(link.get("layer")) ? link.get("layer") : offered[0],
    a,
    b,
    row: rowOf(link.get("date") ?? "", scene),
    after: /^\d+$/.test(link.get("after")) ? Number(link.get("after")) : null,
    zoom: zoom.length === 3 && zoom.every(Number.isFinite) ? Geometry.bounded({ k, x, y }, size) : Geometry.WHOLE,
  };
}

/** @param {ViewState} state @param {Scene} scene @returns {Changes} */
export function written({ layer, a, b, row, after, zoom }, { record }) {
  return {
    layer,
    a: record.ground.names[a] ?? null,
    b: record.ground.names[b] ?? null,
    date: record.starts[row] ?? null,
    after: layer === "shock" && after !== null ? String(after) : null,
    zoom: zoom.k > 1 ? `${Number(zoom.k.toFixed(2))},${Math.round(zoom.x)},${Math.round(zoom.y)}` : null,
  };
}

/** The rows that Play steps through: the middle of each window, or each date that has prices. @param {string} layer @param {Scene} scene */
export function steps(layer, { record, period }) {
  if (layer in GROUPED || layer === "shock") return [];
  if (LINK_LAYERS.includes(layer)) return period.windows.length > 1 ? period.windows.map(middle) : [];
  const { first, last } = period.whole;
  return Array.from({ length: last - first + 1 }, (_, index) => first + index).filter((row) => record.coverage[row]);
}

/** The position among `steps` that is on show, or -1 for the whole period. @param {ViewState} state @param {Scene} scene */
export function stepOf({ layer, row }, scene) {
  const at = row ?? (layer === "price" ? scene.period.usualRow : null);
  return at === null ? -1 : Geometry.cheapest(steps(layer, scene), (step) => Math.abs(step - at));
}

/** @param {Layer} layer @param {Period} period */
export function linkMarks(layer, period, step) {
  layer.table ??= Numbers.unpack(layer.values);
  const values = layer.table.row(step + 1);
  const { scale } = layer;
  period.apartTable ??= Numbers.unpack(period.apart);
  const [aparts, ofGaps] = [period.apartTable.row(step + 1), layer === period.layers.gap];
  const lines = values.flatMap((value, index) => {
    if (Number.isNaN(value)) return [];
    const [shade, closes] = [Numbers.shade(scale, value), value < Numbers.NEVER];
    const tightness = Math.abs(Number(scale.reverse) - shade / (scale.colours.length - 1));
    const [a, b] = period.links[index];
    const [apart, colour] = [aparts[index] === 1, closes ? scale.colours[shade] : NOT_CLOSING];
    const loose = apart && ofGaps;
    return [{ a, b, value, apart, colour, tightness: loose ? 0.15 : tightness, dashed: loose || !closes }];
  });
  return { lines, summary: layer.summaries[step + 1], shown: period.windows[step] ?? period.whole };
}

/** What the map and the panel show. @param {ViewState} state @param {Scene} scene @returns {Picture} */
export function picture(state, scene) {
  if (state.layer === "shock") return Shock.picture(state, scene);
  const { record, period } = scene;
  const [layer, step] = [period.layers[state.layer], stepOf(state, scene)];
  if (state.layer === "regions" || state.layer === "ties") {
    const groups = scene[state.layer];
    const dots = record.ground.names.map((_, market) => groups?.colours?.[groups.of[market]] ?? null);
    const summary = groups?.refusal ?? groups?.summary ?? GROUPED[state.layer];
    return { kind: state.layer, shown: period.whole, step, dots, lines: [], summary, groups };
  }
  if (LINK_LAYERS.includes(state.layer))
    return { kind: "links", step, scale: layer.scale, ...linkMarks(layer, period, step) };
  const row = steps(state.layer, scene)[step];
  const prices = row === undefined ? null : scene.prices.row(row);
  const values = !prices
    ? Numbers.withGaps(period.premiums)
    : state.layer === "price"
      ? prices
      : Numbers.premiums(prices);
  const scale = prices ? layer.scale : (layer.wholeScale ?? layer.scale);
  const dots = values.map((value) => (Number.isNaN(value) ? null : scale.colours[Numbers.shade(scale, value)]));
  const shown = prices ? { first: row, last: row, label: record.spoken[row] } : period.whole;
  const [low, high] = Numbers.extent([values]).map((value) => Numbers.worded(value, scale));
  const count = dots.filter(Boolean).length;
  const spread = `${state.layer === "price" ? "Prices" : "Premiums"} ran from ${low} to ${high}, among ${count.toLocaleString("en")} markets.`;
  return {
    kind: "markets",
    shown,
    step,
    scale,
    values,
    dots,
    lines: [],
    summary: count > 1 ? spread : "Fewer than two markets have a price.",
  };
}

/** The links or markets that have a value, from the lowest to the highest. @param {Picture} shown @returns {(Target & {value?: number, apart?: boolean})[]} */
export function ranked(shown) {
  const marks = shown.kind === "links" ? shown.lines : (shown.values ?? []).map((value, a) => ({ a, b: null, value }));
  return marks.filter(({ value }) => !Number.isNaN(value)).sort((one, other) => one.value - other.value);
}

/** The market with this name, or the first that starts or holds it, whatever the capitals and accents; or -1. @param {string[]} names */
export function marketNamed(typed, names) {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const wanted = plain(typed);
  return Geometry.cheapest(names, (name) => {
    const at = plain(name).indexOf(wanted);
    return name === typed ? -1 : at < 0 ? NaN : at + name.length / 1000;
  });
}

/** How to read the picture, and what weakens it. @param {string} name @param {Picture} shown @param {Scene} scene */
export function reading(name, { kind, step, groups, dots }, { period }) {
  if (kind in GROUPED) return groups?.reading ?? "";
  if (kind === "shock") return dots ? Shock.READING : "";
  const layer = period.layers[name];
  const copies = period.copies[step + 1];
  const copied =
    copies &&
    `${copies === 1 ? "1 link is" : `${copies} links are`} left out as one series looks like a copy of the other.`;
  return [layer.reading, ...(kind === "links" ? [step >= 0 && layer.changing, period.linkNote, copied] : [])]
    .filter(Boolean)
    .join(" ");
}

/** What a grey dot means, or "" if the map has none. @param {Picture} shown @param {Ground} ground */
export function absence(shown, { points }) {
  if (shown.plain && !shown.dots) return "";
  const any = Geometry.valuedIn(shown, points).size < points.filter(Boolean).length;
  return any ? ABSENT[shown.kind] : "";
}

/** The value of a market or link in the picture. @param {Target} target @param {Picture} shown */
export const valueAt = ({ a, b }, { values, lines }) =>
  (b === null ? values?.[a] : lines.find((line) => line.a === a && line.b === b)?.value) ?? NaN;

/** The lines of the map's tooltip. @param {Target} target @param {string} layer @param {Picture} shown @param {Scene} scene */
export function describe(target, layer, shown, { record }) {
  const { kind, scale, groups, lines } = shown;
  const title = [target.a, target.b].flatMap((market) => record.ground.names[market] ?? []).join(" – ");
  const group = groups?.names?.[groups.of[target.a]];
  if (kind === "regions" && group)
    return [title, group, `Keeps its region in ${Math.round(100 * groups.stability[target.a])}% of resamples`];
  if (kind === "ties" && groups?.names) return [title, group ?? ABSENT.ties];
  if (!scale || (kind === "links") === (target.b === null)) return [title];
  const value = Numbers.worded(valueAt(target, shown), scale, { price: 4, shock: 2 }[layer] ?? 3);
  const apart = lines.some(({ a, b, apart }) => apart && a === target.a && b === target.b);
  return [title, `${kind === "shock" ? "Expected rise" : NAMES[layer]}: ${value}`, ...(apart ? [APART] : [])];
}

/** Why there is nothing to play, and the change that would give something. @param {ViewState} state @param {Scene} scene */
export function stillness({ layer, a }, { record: { years, perYear }, period: { whole } }) {
  if (layer === "shock") return { reason: a === null ? "Choose a market first." : "" };
  if (layer in GROUPED) return { reason: "This layer is for the whole period." };
  if (!LINK_LAYERS.includes(layer)) return { reason: "Only one date has prices." };
  const yearly = years[whole.last] > years[whole.first] && perYear >= 4;
  return { reason: "One window covers this period.", yearly };
}
