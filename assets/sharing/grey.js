// A figure for printing in black and white. Our colours are about equally dark, so merely draining them would
// make lines alike: each gets its own dashes, symbol and shade instead, and each scale runs from light to dark.

const DASHES = ["solid", "7px,3px", "2px,2px", "9px,3px,2px,3px", "14px,4px", "2px,6px", "7px,3px,2px,3px,2px,3px"];
const SYMBOLS = [
  "circle",
  "square",
  "triangle-up",
  "diamond",
  "x",
  "triangle-down",
  "star",
  "cross",
  "pentagon",
  "hexagram",
];
const LINE_SHADES = [0, 120, 60];
const [LIGHTEST, DARKEST] = [232, 20];

function parsed(colour) {
  if (typeof colour !== "string") return null;
  const hex = /^#([0-9a-f]{3}|[0-9a-f]{6})$/i.exec(colour)?.[1];
  if (hex)
    return [...hex.match(hex.length > 3 ? /../g : /./g).map((part) => Number.parseInt(part.padEnd(2, part), 16)), 1];
  return /^rgba?\(/.test(colour) ? [...colour.match(/[\d.]+/g).map(Number), 1].slice(0, 4) : null;
}
const grey = (shade, opacity = 1) => `rgba(${Array(3).fill(Math.round(shade))},${opacity})`;
const lightness = (rgb) => 0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2];
const hue = (colour) => {
  const rgb = parsed(colour)?.slice(0, 3);
  return rgb && Math.max(...rgb) - Math.min(...rgb) > 35 ? String(rgb) : null;
};
const along = (position) => LIGHTEST + position * (DARKEST - LIGHTEST);

// Where a colour lies on a scale, or null if it is not on it.
function positionOn(scale, rgb) {
  for (let stop = 1; stop < scale.length; stop++) {
    const [from, to] = [parsed(scale[stop - 1][1]), parsed(scale[stop][1])];
    const step = [0, 1, 2].map((part) => to[part] - from[part]);
    const dot = (vector) => step.reduce((sum, size, part) => sum + size * vector[part], 0);
    const share = Math.min(1, Math.max(0, dot(rgb.map((value, part) => value - from[part])) / (dot(step) || 1)));
    if (step.every((size, part) => Math.abs(from[part] + share * size - rgb[part]) < 4)) {
      return scale[stop - 1][0] + share * (scale[stop][0] - scale[stop - 1][0]);
    }
  }
  return null;
}

// A scale with two dark ends, such as blue to red, would not tell its ends apart.
const hasTwoEnds = (scale) => {
  const shades = scale.map(([, colour]) => lightness(parsed(colour) ?? [255, 255, 255]));
  return Math.max(...shades) > Math.max(shades[0], shades.at(-1)) + 30;
};

function drained(value, shade, key = "") {
  if (key === "colorscale" && Array.isArray(value)) {
    return hasTwoEnds(value)
      ? [
          [0, grey(LIGHTEST)],
          [1, grey(DARKEST)],
        ]
      : value.map(([at, colour]) => [at, drained(colour, lightness, "color")]);
  }
  if (typeof value === "string") {
    const rgba = /color(way)?$/.test(key) && parsed(value);
    if (rgba) return grey(shade(rgba), rgba[3]);
    return value.replace(
      /(<span style="color:)(#[0-9a-f]{6})/gi,
      (_, tag, colour) => tag + grey(lightness(parsed(colour))),
    );
  }
  if (Array.isArray(value))
    return /^(x|y|z|text|hovertext|customdata)$/.test(key) ? value : value.map((item) => drained(item, shade, key));
  if (value === null || typeof value !== "object" || key === "meta") return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, drained(part, shade, name)]));
}

const numbering = () => {
  const numbers = new Map();
  return Object.assign((key) => numbers.get(key) ?? numbers.set(key, numbers.size).get(key), { numbers });
};
const isLine = (trace) =>
  (trace.mode ?? "lines").includes("lines") && trace.type !== "bar" && trace.line?.width !== 0 && trace.line?.color;
const isCloud = (trace) => trace.marker?.opacity <= 0.5;
const scalesOf = (trace) => [trace.colorscale, trace.marker?.colorscale].filter(Array.isArray);

// Returns the figure, and what its caption must add.
export const inGrey = ({ data, layout }) => {
  const scales = data.flatMap(scalesOf);
  const twoEnded = scales.filter(hasTwoEnds);
  const positionAmong = (some, rgba) =>
    some.map((scale) => positionOn(scale, rgba)).find((found) => found !== null) ?? null;
  const onScale = (colour) => Boolean(parsed(colour)) && positionAmong(scales, parsed(colour)) !== null;
  const [line, symbol, fill] = [numbering(), numbering(), numbering()];
  // A map's coasts are scenery, and its links may be the steps of a scale.
  const isSeries = (trace, colour) => !onScale(colour) && (layout.meta?.map ? hue(colour) : trace.name || hue(colour));
  const areaColours = (trace) =>
    trace.type === "bar"
      ? [trace.marker?.color].flat()
      : [trace.fillcolor, isLine(trace) || isCloud(trace) ? null : trace.marker?.color];
  const marks = new Map();
  for (const trace of data) {
    const solid = new Set(
      areaColours(trace)
        .flat()
        .filter((colour) => hue(colour) && parsed(colour)[3] > 0.5 && !onScale(colour)),
    );
    for (const colour of solid) marks.set(hue(colour), (marks.get(hue(colour)) ?? 0) + (trace.x?.length ?? 0));
  }
  // What is picked out stays so: the rarest kind of mark is the darkest, and the boldest line is solid.
  for (const [colour] of [...marks].sort((one, other) => one[1] - other[1])) fill(colour);
  const isDrawnLine = (trace) => isLine(trace) && !trace.fill && isSeries(trace, trace.line.color);
  const look = ({ line: { color, dash = "solid" } }) => `${color} ${dash}`;
  const boldness = ({ line: { width = 2, dash = "solid" } }) => width + (dash === "solid" ? 100 : 0);
  for (const trace of data.filter(isDrawnLine).sort((one, other) => boldness(other) - boldness(one))) line(look(trace));

  const shade = (rgba) => {
    const position = positionAmong(twoEnded, rgba);
    const rank = fill.numbers.get(String(rgba.slice(0, 3)));
    if (rank !== undefined) return 25 + (rank * 160) / Math.max(fill.numbers.size - 1, 1);
    return position === null ? lightness(rgba) : along(position);
  };
  const traces = data.map((trace) => {
    const printed = drained(trace, shade);
    if (isDrawnLine(trace)) {
      const rank = line(look(trace));
      const color = grey(
        LINE_SHADES[(rank + Math.floor(rank / 21)) % LINE_SHADES.length],
        parsed(trace.line.color)?.[3],
      );
      printed.line = { ...printed.line, color, dash: DASHES[rank % DASHES.length] };
      if (typeof trace.marker?.color === "string") printed.marker.color = color;
    } else if (trace.type === "bar") {
      printed.marker = { ...printed.marker, line: { color: grey(0), width: trace.x?.length > 30 ? 0 : 0.5 } };
    } else if (isCloud(trace) && hue(trace.marker.color)) {
      printed.marker.color = grey(150); // so that what is drawn over it stands out
    } else if (trace.marker?.color && (trace.marker.symbol ?? "circle") === "circle") {
      const { color } = trace.marker;
      const symbolOf = (colour) =>
        hue(colour) && !onScale(colour) ? SYMBOLS[(1 + symbol(hue(colour))) % SYMBOLS.length] : "circle";
      printed.marker.symbol = Array.isArray(color) ? color.map(symbolOf) : symbolOf(color);
    }
    return printed;
  });
  const note = twoEnded.length ? "In greyscale, the red end of the scale is dark and the blue end light." : "";
  // Names written in a line's colour stay legible, and rules keep their weight.
  return { figure: { data: traces, layout: drained(layout, lightness) }, note };
};
