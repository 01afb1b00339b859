// A rise in one market, followed across the map: its picture at each step, and the curves beside it.
import { FIRST, html, SECOND } from "../frame/dom.js";
import { Chart } from "../markets/chart.js";
import * as Numbers from "../markets/numbers.js";

const PROMPT = "Choose a market, to see what the model expects after a 10% rise there alone.";
export const READING = "This is what the model of the Answer’s pull expects, not a shock that was observed.";

/** The chosen market's shock, if it has arrived. @param {ViewState} state @param {Scene} scene */
export const shockOf = ({ a }, { shock }) => (a !== null && shock?.source === a ? shock : null);

/** @param {ViewState} state @param {Scene} scene @returns {Picture} */
export function picture(state, scene) {
  const [shock, { names }] = [shockOf(state, scene), scene.record.ground];
  const blank = { kind: /** @type {const} */ ("shock"), shown: scene.period.whole, step: -1, lines: [], plain: true };
  if (!shock?.paths)
    return { ...blank, summary: state.a === null ? PROMPT : (shock?.refusal ?? "Working out how it spread…") };
  const step = Math.min(state.after ?? shock.usualStep, shock.captions.length - 1);
  const values = names.map((_, market) => shock.paths[market]?.[step] ?? 0);
  for (const market of shock.absent) values[market] = NaN;
  const { scale, summary } = shock;
  const dots = values.map((value) => (Number.isNaN(value) ? null : scale.colours[Numbers.shade(scale, value)]));
  return { ...blank, shown: { ...blank.shown, label: shock.captions[step] }, step, scale, values, dots, summary };
}

/** The market's own path, then those that follow most, on one scale. @param {Shock} shock @param {string[]} names */
function curves({ bands, paths, captions, unit }, names) {
  const xs = [...captions.keys()];
  const top = Math.max(...bands.slice(1).flatMap(([, , high]) => high));
  const percent = (value) => Numbers.worded(value, { suffix: "%" }, 2);
  return bands.map(([market, low, high], place) => {
    const [values, colour] = [paths[market], place ? SECOND : FIRST];
    return new Chart({
      title: names[market],
      xs,
      range: [0, xs.at(-1)],
      series: [{ values, colour }],
      band: [low, high],
      limits: [0, place ? top : values[0]],
      xTicks: (wanted) => Numbers.ticks(0, xs.at(-1), 2 * wanted).map((tick) => [tick, String(tick)]),
      resting: [[`% rise, by ${unit.replace(/s$/, "")}`]],
      read: (step) => [
        [`${step}:`],
        [`${percent(values[step])} (${percent(low[step])}–${percent(high[step])})`, colour],
      ],
    });
  });
}

/** The side panel. @param {ViewState} state @param {Picture} shown @param {Scene} scene */
export function panel(state, shown, scene) {
  const [shock, { names }] = [shockOf(state, scene), scene.record.ground];
  const charts = shock?.paths ? curves(shock, names) : [];
  const [own, ...others] = charts.map((chart) => chart.element);
  return {
    charts,
    body: [
      html("h2", {}, `A shock in ${names[state.a]} `, html("small", {}, scene.period.whole.label)),
      html("p", { class: "sentence" }, shown.summary),
      own,
      ...[0, 2].map((at) => others[at] && html("div", { class: "two-charts" }, others.slice(at, at + 2))),
      own && html("p", { class: "aside" }, `${READING} Bands are 95% intervals.`),
    ],
  };
}
