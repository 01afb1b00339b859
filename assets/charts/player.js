// The time slider and play button of an animated map, and the fit of a map to a narrow screen.
// Needs only Plotly. components/figures/maps/player.py describes the data in layout.meta.player.
import * as address from "../frame/address.js";
import { afterDraw } from "./drawing.js";

const LONGEST_RUN_MS = 60000;
const SLOWEST_FRAME_MS = 500;
const USUAL_RUN_MS = 25000;
const FASTEST_FRAME_MS = 60;
const REMEMBER_AFTER_MS = 250; // browsers refuse a flood of address changes from a held arrow key

const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

// Returns a function from a frame's number to its values, with null where a market has none.
function unpack(spec) {
  const present = bytes(spec.present);
  const codes = new DataView(bytes(spec.codes).buffer);
  const markets = spec.names.length;
  const has = (cell) => (present[cell >> 3] >> (7 - (cell & 7))) & 1;
  const firstCode = [];
  for (let cell = 0, seen = 0; cell < spec.keys.length * markets; seen += has(cell++)) {
    if (cell % markets === 0) firstCode.push(seen);
  }
  return (frame) => {
    let code = firstCode[frame];
    return spec.names.map((_, market) =>
      has(frame * markets + market) ? spec.levels[codes.getUint16(2 * code++, true)] : null,
    );
  };
}

function wording(spec) {
  const digits =
    spec.decimals === null
      ? { maximumSignificantDigits: 4 }
      : { minimumFractionDigits: spec.decimals, maximumFractionDigits: spec.decimals };
  const number = new Intl.NumberFormat("en", digits);
  const sign = (value) => (value < 0 ? "−" : spec.signed && value > 0 ? "+" : "");
  return (value) => (value === null ? spec.missing : sign(value) + number.format(Math.abs(value)) + spec.suffix);
}

function position(spec, value) {
  const inside = Math.min(Math.max(value, spec.low), spec.high);
  if (spec.log) return Math.log(inside / spec.low) / Math.log(spec.high / spec.low);
  return (inside - spec.low) / (spec.high - spec.low);
}

function recolour(plot, spec, values, worded, caption) {
  const [x] = spec.points;
  const positions = values.map((value) => (value === null ? 0 : position(spec, value)));
  const hover = values.map((value, market) => `<b>${spec.names[market]}</b><br>${worded(value)}`);
  const data = plot.data.slice();
  const change = (index, changes) => (data[index] = { ...data[index], ...changes });
  change(spec.dots, {
    x: values.map((value, market) => (value === null ? null : x[market])),
    hovertext: hover,
    marker: { ...data[spec.dots].marker, color: positions },
  });
  change(spec.dots + 1, { x: values.map((value, market) => (value === null ? x[market] : null)), hovertext: hover });
  if (spec.areas) {
    const shades = Array.from({ length: spec.shades }, () => []);
    values.forEach((value, market) => {
      if (value !== null) shades[Math.round(positions[market] * (spec.shades - 1))].push(spec.areas[market]);
    });
    shades.forEach((areas, shade) => {
      change(spec.firstArea + shade, { x: areas.flatMap((a) => a[0]), y: areas.flatMap((a) => a[1]) });
    });
  }
  const [corner, ...others] = plot.layout.annotations;
  const annotations = [{ ...corner, text: escaped(caption) }, ...others];
  return window.Plotly.react(plot, data, { ...plot.layout, annotations });
}

function element(tag, className, attributes = {}) {
  const made = document.createElement(tag);
  made.className = className;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function addPlayer(plot, spec, controls) {
  const last = spec.keys.length - 1;
  const captions = spec.captions || spec.keys;
  const valuesOf = unpack(spec);
  const worded = wording(spec);
  const frameMs = Math.min(
    SLOWEST_FRAME_MS,
    Math.max(USUAL_RUN_MS / last, Math.min(FASTEST_FRAME_MS, LONGEST_RUN_MS / last)),
  );
  const player = element("div", "player", { role: "group", "aria-label": "Map through time" });
  const button = element("button", "player-button", { type: "button" });
  const slider = element("input", "player-slider", {
    type: "range",
    min: 0,
    max: last,
    step: 1,
    "aria-label": spec.label,
  });
  const reading = element("span", "player-date", { "aria-hidden": "true" });
  reading.style.minWidth = `${captions.reduce((longest, text) => Math.max(longest, text.length), 0)}ch`;
  player.append(button, slider, reading);
  controls.replaceChildren(player);

  let frame = spec.frame;
  let drawn = frame;
  let playing = null;
  let remembering = null;
  const current = () => player.isConnected && plot.isConnected && plot.onePricePlayer === spec;

  function draw() {
    if (drawn === frame || !current()) return;
    drawn = spec.frame = frame;
    recolour(plot, spec, valuesOf(frame), worded, captions[frame]);
  }

  function moveTo(target) {
    frame = target;
    slider.value = frame;
    slider.setAttribute("aria-valuetext", captions[frame]);
    reading.textContent = captions[frame];
    requestAnimationFrame(draw);
  }

  function remember() {
    const write = () => {
      if (current() && spec.setting) address.remember({ [spec.setting]: spec.keys[frame] });
    };
    if (remembering === null) write();
    const repeated = remembering !== null;
    clearTimeout(remembering);
    remembering = setTimeout(() => {
      remembering = null;
      if (repeated) write();
    }, REMEMBER_AFTER_MS);
  }

  function showButton() {
    button.textContent = playing === null ? "Play" : "Pause";
    button.classList.toggle("playing", playing !== null);
  }

  function pause() {
    clearInterval(playing);
    playing = null;
    showButton();
  }

  // Frames follow the clock, so a long series or a slow machine skips some rather than dragging on.
  function play() {
    const from = frame === last ? 0 : frame;
    const began = performance.now();
    moveTo(from);
    playing = setInterval(
      () => {
        if (!current()) return pause();
        moveTo(Math.min(last, from + Math.round((performance.now() - began) / frameMs)));
        if (frame === last) {
          pause();
          remember();
        }
      },
      Math.max(frameMs, FASTEST_FRAME_MS),
    );
    showButton();
  }

  button.addEventListener("click", () => {
    if (playing === null) return play();
    pause();
    remember();
  });
  slider.addEventListener("input", () => {
    pause();
    moveTo(Number(slider.value));
  });
  slider.addEventListener("change", remember);
  showButton();
  moveTo(frame);
}

// On a narrow screen a map needs less height than it was given.
function fit(plot, resized) {
  const { margin, meta } = plot.layout;
  if (!meta?.map || !plot.clientWidth) return;
  const {
    size: [across, up],
    height: most,
  } = meta.map;
  const needed = plot.clientWidth / (across / up) + margin.t + margin.b;
  const height = Math.round(Math.min(most, needed));
  if (resized || height !== plot.layout.height) {
    window.Plotly.relayout(plot, {
      height,
      "xaxis.range": [-across / 2, across / 2],
      "yaxis.range": [-up / 2, up / 2],
    });
  }
}

afterDraw.push((plot, figure, controls) => {
  const meta = figure.layout?.meta ?? {};
  const spec = meta.player;
  fit(plot, false);
  if (meta.map) {
    plot.onePriceRefit ??= (change) => "width" in change && fit(plot, true);
    plot.removeListener("plotly_relayout", plot.onePriceRefit);
    plot.on("plotly_relayout", plot.onePriceRefit);
  }
  if (!controls || (plot.onePricePlayer === spec && controls.querySelector(".player"))) return;
  plot.onePricePlayer = spec;
  controls.querySelector(".player")?.remove();
  if (spec && spec.keys.length > 1) addPlayer(plot, spec, controls);
});
