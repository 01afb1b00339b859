// A map as a Plotly figure, for the dialog that makes every picture ready for print.
import { site } from "../frame/site.js";
import * as Geometry from "./geometry.js";
import * as Labels from "./labels.js";
import * as Numbers from "./numbers.js";

const [INK, ABSENT, SEA, COAST] = ["#1d2b36", "#a9b1b7", "#f4f8fb", "#b9c3ca"];
const TALLEST = 700; // pixels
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

/** @param {Marks} picture */
const areas = ({ areas: outlines = [], dots: colours }) =>
  grouped(
    [...outlines.keys()].filter((market) => outlines[market] && colours[market]),
    (market) => colours[market],
  ).map((alike) =>
    trace(
      alike.flatMap((market) => pointsOf(outlines[market])),
      { mode: "lines", line: { color: "#9aa3aa", width: 0.5 }, fill: "toself", fillcolor: colours[alike[0]] },
    ),
  );

const stroke = ({ colour, dashed }, width) => ({
  color: dashed ? "#444444" : colour,
  width,
  dash: dashed ? "2px,3px" : "solid",
});

/** @param {Marks} picture */
const routes = (picture) =>
  grouped(picture.routes ?? [], ({ colour, dashed }) => `${colour} ${dashed}`).map((alike) =>
    trace(
      alike.flatMap(({ d }) => pointsOf(d)),
      { mode: "lines", line: stroke(alike[0], 1.4) },
    ),
  );

/** @param {Marks} picture @param {Ground} ground */
function links(picture, { points }, radius) {
  const lines = picture.lines
    .filter(({ a, b }) => points[a] && points[b])
    .sort((one, other) => one.tightness - other.tightness);
  const endsOf = Geometry.lineEnds(lines, points, 5);
  return grouped(lines, ({ colour, dashed, arrow }) => `${colour} ${dashed} ${arrow}`).map((alike) => {
    const line = stroke(alike[0], Geometry.lineWidth(alike[0].tightness, radius));
    const size = alike.flatMap(() => [0, 5 + 2.5 * line.width, 0]);
    const marker = {
      symbol: "arrow",
      angleref: "previous",
      standoff: radius,
      color: line.color,
      opacity: 1,
      size,
      line: { width: 0 },
    };
    return trace(
      alike.flatMap((one) => [...endsOf(one), null]),
      alike[0].arrow ? { mode: "lines+markers", line, marker } : { mode: "lines", line },
    );
  });
}

/** @param {Marks} picture @param {Ground} ground */
function dots(picture, { points }, radius) {
  const shown = Geometry.valuedIn(picture, points);
  const placed = points.flatMap((point, market) => (point ? [market] : []));
  const drawn = (markets, marker) =>
    trace(
      markets.map((market) => points[market]),
      { mode: "markers", marker },
    );
  const valued = [...shown];
  return [
    drawn(
      placed.filter((market) => !shown.has(market)),
      { size: Math.min(1.2 * radius, 4), color: ABSENT },
    ),
    drawn(valued, {
      size: valued.map((market) => (picture.areas?.[market] ? 4 : 2 * radius)),
      color: valued.map((market) => picture.dots?.[market] ?? INK),
      opacity: valued.map((market) => picture.strengths?.[market] ?? 1),
      line: { color: picture.dots ? "#4a5158" : "#ffffff", width: 0.6 },
    }),
  ];
}

/** @param {KeyEntry} entry */
function legendEntry({ label, colour, kind }) {
  const marker = kind === "dot" ? { size: 10, color: colour } : { size: 4, color: ABSENT };
  const look =
    kind === "dot" || kind === "absent"
      ? { mode: "markers", marker }
      : { mode: "lines", line: stroke({ colour, dashed: kind === "dashed" }, 2) };
  return trace([null], { ...look, ...named(label) });
}

/** @param {MapOnShow} shown @param {number} width In pixels. @returns {Figure} */
export function mapFigure({ ground, picture, legend, caption, chosen, zoom }, width) {
  const box = [
    width,
    Math.round(Math.min(Math.max((width * ground.size[1]) / ground.size[0], 0.5 * width), 1.15 * width, TALLEST)),
  ];
  const { scale, dx, dy } = Geometry.camera(ground.size, box, zoom);
  const radius = Geometry.radiusOf(ground.points.length, box, zoom, picture.dots);
  const pixels = ground.points.map((point) => point && [point[0] * scale + dx, point[1] * scale + dy]);
  const label = ({ text, x, y, side, chosen: bold }) => ({
    ...{
      x: (x - dx) / scale,
      y: (dy - y) / scale,
      xanchor: ["right", "center", "left"][side + 1],
      showarrow: false,
      borderpad: 0,
      bgcolor: "rgba(255,255,255,0.6)",
    },
    text: bold ? `<b>${inert(text)}</b>` : inert(text),
    font: { size: 11, color: INK },
  });
  const date = {
    text: inert(caption),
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
    [chosen.a, chosen.b, ...(picture.ringed ?? [])].map((market) => ground.points[market]),
    { mode: "markers", marker: { symbol: "circle-open", size: 2 * radius + 7, color: INK, line: { width: 2 } } },
  );
  const data = [
    ...scenery(ground.shapes),
    ...areas(picture),
    ...routes(picture),
    ...links(picture, ground, radius),
    ...dots(picture, ground, radius),
    ...legend.filter(({ unused }) => !unused).map(legendEntry),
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
      annotations: [date, ...Labels.labelsOf(ground, pixels, chosen, picture, radius, box).map(label)],
      meta: { map: { size: box.map((length) => length / scale) } },
    },
  };
}
