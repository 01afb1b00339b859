// The map as it stands, as a Plotly figure for the dialog that makes every other picture ready for print.
import { site } from "../frame/site.js";
import * as Geometry from "../markets/geometry.js";
import * as Labels from "../markets/labels.js";
import * as Numbers from "../markets/numbers.js";
import { offerChart } from "../sharing/print.js";
import * as View from "./view.js";

const [INK, ABSENT, SEA, COAST] = ["#1d2b36", "#a9b1b7", "#f4f8fb", "#b9c3ca"];
const TALLEST = 700; // pixels, as for other maps
const inert = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const trace = (points, look) => ({
  type: "scatter",
  x: points.map((at) => at?.[0] ?? null),
  y: points.map((at) => (at ? -at[1] : null)),
  showlegend: false,
  ...look,
});
const named = (name) => (name ? { name: inert(name), showlegend: true } : {});

/** The points of a path from `svg_path`, with null after each line. @param {string} path */
export function pointsOf(path) {
  return path
    .split("M")
    .slice(1)
    .flatMap((line) => {
      const steps = line.match(/-?[\d.]+/g).map(Number);
      let [x, y] = [0, 0];
      return [
        ...Array.from({ length: steps.length / 2 }, (_, index) => [
          (x += steps[2 * index]),
          (y += steps[2 * index + 1]),
        ]),
        null,
      ];
    });
}

/** @param {Ground["shapes"]} shapes */
function scenery(shapes) {
  const looks = { land: [COAST, "#f1f1ee"], rivers: ["#d3dfe8"], lakes: [COAST, SEA], borders: ["#aab2b8"] };
  const outline = ([name, [color, fillcolor]]) =>
    trace(pointsOf(shapes[name]), {
      mode: "lines",
      line: { color, width: 0.5 },
      ...(fillcolor && { fill: "toself", fillcolor }),
    });
  return shapes
    ? Object.entries(looks)
        .filter(([name]) => shapes[name])
        .map(outline)
    : [];
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

/** @param {ColourScale} scale */
function colourBar(scale) {
  const colorbar = {
    ...{
      orientation: "h",
      thickness: 10,
      outlinewidth: 0,
      lenmode: "pixels",
      len: 300,
      x: 0.5,
      y: 0,
      yanchor: "top",
      ypad: 6,
      tickangle: 0,
    },
    title: { text: inert(scale.title), side: "top", font: { size: 13 } },
    tickvals: scale.ticks.map((tick) => Numbers.position(scale, tick)),
    ticktext: scale.tickTexts.map(inert),
  };
  const colorscale = scale.colours.map((colour, index) => [index / (scale.colours.length - 1), colour]);
  return trace([null], {
    mode: "markers",
    marker: { color: [0], cmin: 0, cmax: 1, colorscale, showscale: true, colorbar },
  });
}

/** @param {Picture} picture @param {Scene} scene */
function marks(picture, { record: { ground }, regions }, radius) {
  const { points } = ground;
  const lines = picture.lines
    .filter(({ a, b }) => points[a] && points[b])
    .sort((one, other) => one.tightness - other.tightness);
  const links = grouped(lines, ({ colour }) => colour).map((alike) => {
    const { colour, tightness, dashed } = alike[0];
    const line = {
      color: dashed ? "#444444" : colour,
      width: Geometry.lineWidth(tightness, radius),
      dash: dashed ? "2px,3px" : "solid",
    };
    return trace(
      alike.flatMap(({ a, b }) => [points[a], points[b], null]),
      { mode: "lines", line, ...named(dashed && "Does not close") },
    );
  });
  const shown = Geometry.valuedIn(picture, points);
  const placed = points.flatMap((point, market) => (point ? [market] : []));
  const colourOf = (market) => shown.has(market) && (picture.dots?.[market] ?? INK);
  const dots = (markets, marker, name = "") =>
    trace(
      markets.map((market) => points[market]),
      { mode: "markers", marker, ...named(name) },
    );
  const look = { size: 2 * radius, line: { color: picture.dots ? "#4a5158" : "#ffffff", width: 0.6 } };
  const valued = placed.filter(colourOf);
  // Only regions get a trace each, and with it a symbol of their own in greyscale.
  const coloured =
    picture.kind === "regions"
      ? (regions?.names ?? []).map((name, index) =>
          dots(
            valued.filter((market) => regions.of[market] === index),
            { ...look, color: regions.colours[index] },
            name,
          ),
        )
      : [dots(valued, { ...look, color: valued.map(colourOf) })];
  const absent = dots(
    placed.filter((market) => !colourOf(market)),
    { size: Math.min(1.2 * radius, 4), color: ABSENT },
    View.absence(picture, ground),
  );
  return [...links, absent, ...coloured];
}

/** @param {ViewState} state @param {Picture} picture @param {Scene} scene @param {number} width In pixels. */
export function figure(state, picture, scene, width) {
  const { ground } = scene.record;
  const box = [
    width,
    Math.round(Math.min(Math.max((width * ground.size[1]) / ground.size[0], 0.5 * width), 1.15 * width, TALLEST)),
  ];
  const { scale, dx, dy } = Geometry.camera(ground.size, box, state.zoom);
  const radius = Geometry.radiusOf(ground.points.length, box, state.zoom, picture.dots);
  const pixels = ground.points.map((point) => point && [point[0] * scale + dx, point[1] * scale + dy]);
  const label = ({ text, x, y, side, chosen }) => ({
    ...{
      x: (x - dx) / scale,
      y: (dy - y) / scale,
      xanchor: ["right", "center", "left"][side + 1],
      showarrow: false,
      borderpad: 0,
      bgcolor: "rgba(255,255,255,0.6)",
    },
    text: chosen ? `<b>${inert(text)}</b>` : inert(text),
    font: { size: 11, color: INK },
  });
  const date = {
    text: inert(picture.shown.label),
    xref: "x domain",
    yref: "y domain",
    x: 0.01,
    y: 0.99,
    xanchor: "left",
    yanchor: "top",
    showarrow: false,
    font: { size: 16, color: INK },
  };
  const rings = trace(
    [state.a, state.b].map((market) => ground.points[market]),
    { mode: "markers", marker: { symbol: "circle-open", size: 2 * radius + 7, color: INK, line: { width: 2 } } },
  );
  const data = [
    ...scenery(ground.shapes),
    ...marks(picture, scene, radius),
    rings,
    ...(picture.scale ? [colourBar(picture.scale)] : []),
  ];
  const entries = data.filter(({ showlegend }) => showlegend).length;
  const margin = {
    l: 0,
    r: 0,
    t: 4 + 22 * Math.ceil(entries / Math.max(Math.floor(width / 230), 1)),
    b: picture.scale ? 70 : 4,
  };
  const axis = { visible: false, automargin: false, constrain: "domain" };
  return {
    data,
    layout: {
      template: site.template,
      height: box[1] + margin.t + margin.b,
      margin,
      xaxis: { ...axis, range: [-dx / scale, (box[0] - dx) / scale] },
      yaxis: { ...axis, range: [(dy - box[1]) / scale, dy / scale], scaleanchor: "x" },
      plot_bgcolor: ground.shapes ? SEA : "#ffffff",
      showlegend: entries > 0,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 } },
      annotations: [date, ...Labels.labelsOf(ground, pixels, state, picture, radius, box).map(label)],
      meta: { map: { size: box.map((length) => length / scale) } },
    },
  };
}

/** @param {ViewState} state @param {Picture} picture @param {Scene} scene @param {Setting} setting */
export function words(state, picture, scene, { source, citation, settings }) {
  const link = Object.entries({ ...settings, ...View.written(state, scene) }).filter(
    ([name, value]) => value !== null && name !== "events",
  );
  return {
    title: `${picture.scale?.title ?? "Regions found from prices"}, ${picture.shown.label}`,
    subtitle: [picture.summary, View.reading(state.layer, picture, scene), scene.record.ground.note]
      .filter(Boolean)
      .join(" "),
    source,
    citation,
    settings: link.map((entry) => entry.join("=")).join(", "),
  };
}

/** @param {ViewState} state @param {Picture} picture @param {Scene} scene @param {Setting} setting */
export const offer = (state, picture, scene, setting) =>
  offerChart({ figureAt: (width) => figure(state, picture, scene, width) }, words(state, picture, scene, setting));
