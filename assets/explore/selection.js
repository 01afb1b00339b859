// The side panel for a chosen market or pair. Prices are drawn at once; the card's estimates follow.
import { button, FIRST, GREY, html, INK, SECOND } from "../frame/dom.js";
import { Chart, timeTicks } from "../markets/chart.js";
import * as Numbers from "../markets/numbers.js";
import * as Overview from "./overview.js";
import * as View from "./view.js";

/** What every chart of the period's dates shares. @param {Scene} scene @param {Marker[]} events @param {PanelHandlers} handlers */
function dated({ record, period }, events, handlers) {
  const { first, last } = period.whole;
  const xs = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return {
    xs,
    range: [first - 0.5, last + 0.5],
    events,
    xTicks: (wanted) => timeTicks(record, [first, last], wanted),
    onPoint: (x) => handlers.onPointDate(x === null ? null : Math.min(Math.round(x), last)),
  };
}

/** @param {Scene} scene @param {Series[]} series */
function priceChart({ record }, time, series, more = {}) {
  const read = (index) => [
    [record.spoken[time.xs[index]]],
    ...series.map(({ values, colour }) => [Numbers.worded(values[index], {}, 4), colour]),
  ];
  return new Chart({ ...time, title: "Price", resting: [[record.unit]], series, log: true, read, ...more });
}

function name(market, colour, names, handlers) {
  const pointing = {
    onpointerenter: () => handlers.onPoint({ a: market, b: null }),
    onpointerleave: () => handlers.onPoint(null),
  };
  return html("span", { style: `color: ${colour}`, "data-target": `${market},null`, ...pointing }, names[market]);
}

/** @param {Scene} scene @param {MarketCard | null} card @param {Marker[]} events @param {PanelHandlers} handlers */
export function market(a, scene, card, events, handlers) {
  const { record, prices, ties } = scene;
  const { names } = record.ground;
  const said = ties ? [ties.sentences?.[a] ?? card?.premium, ties.warning] : ["Working out how closely it was tied…"];
  const time = dated(scene, events, handlers);
  const own = prices.column(a);
  const series = [
    { values: time.xs.map((row) => Numbers.meanOfRest(prices, row, own[row])), colour: GREY },
    { values: time.xs.map((row) => own[row]), colour: FIRST },
  ];
  const chart = priceChart(scene, time, series, {
    band: [record.low, record.high].map((edge) => time.xs.map((row) => edge[row] ?? NaN)),
  });
  const partner = ([b, correlation, shared]) =>
    Overview.entry(
      names[b],
      [shared.toLocaleString("en"), correlation.toFixed(2).replace("-", "−")],
      { a: b, b: null },
      handlers,
      { a, b },
    );
  const heads = html(
    "div",
    { class: "ranking-heads" },
    ["Closest partners", "Dates", "Correlation"].map((text) => html("span", {}, text)),
  );
  return {
    charts: [chart],
    body: [
      html(
        "h2",
        {},
        name(a, FIRST, names, handlers),
        " ",
        html("small", {}, [card?.region, scene.period.whole.label].filter(Boolean).join(", ")),
      ),
      html("p", { class: "sentence" }, [...said, card?.sentence, ties?.refusal].filter(Boolean).join(" ")),
      html("div", {}, button("Follow a shock from here", handlers.onShock, { class: "button" })),
      chart.element,
      html(
        "p",
        { class: "aside" },
        "The grey line is the average of the rest. The band holds the middle 80% of markets.",
      ),
      card?.partners?.length > 0 &&
        html("div", {}, heads, html("ol", { class: "ranking" }, card.partners.map(partner))),
      card?.partners &&
        html(
          "p",
          { class: "aside" },
          card.alone || "Those whose price changes were most like its own, whether from trade or from shared weather.",
        ),
    ],
  };
}

/** @param {PairCard} card @param {number[]} pair The first is drawn in blue. */
function responseCharts({ markets, responses, unit }, pair, names) {
  const { horizons, values } = responses;
  const limits = Numbers.extent([[0], ...values.flat().map(Numbers.withGaps)]);
  return pair.map((shocked) => {
    const series = pair.map((priced, side) => ({
      values: Numbers.withGaps(values[markets.indexOf(shocked)][markets.indexOf(priced)]),
      colour: side ? SECOND : FIRST,
    }));
    return new Chart({
      title: `Shock in ${names[shocked]}`,
      xs: horizons,
      range: [0, horizons.at(-1)],
      series,
      limits,
      xTicks: (wanted) => Numbers.ticks(0, horizons.at(-1), 2 * wanted).map((tick) => [tick, String(tick)]),
      resting: [[`% rise, by ${unit.replace(/s$/, "")}`]],
      read: (index) => [
        [`${horizons[index]} ${unit}`],
        ...series.map(({ values: own, colour }) => [Numbers.worded(own[index], { suffix: "%" }, 2), colour]),
      ],
    });
  });
}

/** @param {PairCard} card @param {Scene} scene */
function throughTime({ through, unit }, { period }, time) {
  const { withGaps, worded, NEVER } = Numbers;
  const windows = period.windows.slice(through.from, through.from + through.value.length);
  const [values, low, high] = [through.value, through.low, through.high].map(withGaps);
  const [least, most] = Numbers.extent([values]);
  const interval = (index) =>
    values[index] >= NEVER
      ? ""
      : high[index] >= NEVER
        ? ` (${worded(low[index], {}, 2)} or more)`
        : ` (${worded(low[index], {}, 2)}–${worded(high[index], {}, 2)})`;
  return new Chart({
    ...time,
    title: "Half-life",
    xs: windows.map(View.middle),
    series: [{ values, colour: INK }],
    band: [low, high],
    log: true,
    limits: [least / 2, most * 2],
    resting: [[`${unit}; least squares, 95% band`]],
    read: (index) => [
      [windows[index].label],
      [worded(values[index], { suffix: ` ${unit}` }, 2) + interval(index), INK],
    ],
  });
}

/** @param {Scene} scene @param {PairCard | null} card @param {Marker[]} events @param {PanelHandlers} handlers */
export function pair(a, b, scene, card, events, handlers) {
  const { record, prices } = scene;
  const { names } = record.ground;
  const time = dated(scene, events, handlers);
  const [one, other] = [a, b].map((column) => prices.column(column).slice(time.xs[0], time.xs.at(-1) + 1));
  const gaps = one.map((price, index) => Math.round(1e4 * Math.log(price / other[index])) / 100);
  const charts = [
    priceChart(scene, time, [
      { values: one, colour: FIRST },
      { values: other, colour: SECOND },
    ]),
    new Chart({
      ...time,
      title: "Gap",
      series: [{ values: gaps, colour: INK }],
      zero: true,
      resting: [[`%; above 0, ${names[a]} dearer${record.sameUnit ? "" : " than usual"}`]],
      read: (index) => [
        [record.spoken[time.xs[index]]],
        [Numbers.worded(gaps[index], { suffix: "%", signed: true }, 2), INK],
      ],
    }),
    ...(card?.through ? [throughTime(card, scene, time)] : []),
  ];
  const fact = ([term, text]) => html("div", {}, html("dd", {}, text), html("dt", {}, term));
  return {
    charts,
    body: [
      html(
        "h2",
        {},
        name(a, FIRST, names, handlers),
        " and ",
        name(b, SECOND, names, handlers),
        " ",
        html("small", {}, scene.period.whole.label),
      ),
      html("p", { class: "sentence" }, card?.sentence),
      html("dl", { class: "facts" }, card?.facts?.map(fact)),
      ...charts.map((chart) => chart.element),
      card?.responses &&
        html(
          "div",
          { class: "two-charts" },
          responseCharts(card, [a, b], names).map((chart) => chart.element),
        ),
    ],
  };
}
