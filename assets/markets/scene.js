// A map that components/figures/maps describes, drawn in a chart's place with its key and its player.
import * as address from "../frame/address.js";
import { html } from "../frame/dom.js";
import { site } from "../frame/site.js";
import { openIn, WHOLE } from "./geometry.js";
import { mapKey } from "./key.js";
import { MarketMap } from "./map.js";
import * as Numbers from "./numbers.js";
import { mapFigure } from "./paper.js";
import { Player } from "./player.js";

const KEY_HEIGHT = 44; // pixels
const REMEMBER_AFTER_MS = 250; // browsers refuse a flood of address changes from a held arrow key

/** A value as `Scale.worded` gives it. @param {ColourScale} scale @param {number | null} decimals */
function wording({ signed, suffix }, decimals) {
  const digits =
    decimals === null
      ? { maximumSignificantDigits: 4 }
      : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const number = new Intl.NumberFormat("en", digits);
  return (value) => (value < 0 ? "−" : signed && value > 0 ? "+" : "") + number.format(Math.abs(value)) + suffix;
}

/** The scene at one of its frames. @param {MapScene} scene @returns {MapScene} */
export function atFrame(scene, frame = scene.player?.frame) {
  const { player, scale } = scene;
  if (!player) return scene;
  player.table ??= Numbers.unpack(player.values);
  const [values, worded] = [player.table.row(frame), wording(scale, player.decimals)];
  return {
    ...scene,
    caption: (player.captions ?? player.keys)[frame],
    routes: openIn(Number.parseInt(player.keys[frame], 10), scene.routes ?? []),
    dots: values.map((value) => (Number.isNaN(value) ? null : scale.colours[Numbers.shade(scale, value)])),
    readings: values.map((value) => (Number.isNaN(value) ? player.missing : worded(value))),
  };
}

/** @param {MapScene} scene @returns {MapOnShow} */
function onShow(scene, zoom = WHOLE) {
  const { ground, legend, caption, pair = { a: null, b: null } } = scene;
  return { ground, legend, caption, chosen: pair, zoom, picture: { ...scene, plain: true } };
}

/** Any figure as Plotly can print it. @param {Figure} figure @param {number} width In pixels. */
export function onPaper(figure, width) {
  const scene = figure.layout.meta?.map;
  return scene?.ground ? mapFigure(onShow(atFrame(scene)), width) : figure;
}

class SceneMap {
  /** @param {any} plot */
  constructor(plot) {
    /** @type {MapScene} */
    this.scene = null;
    this.frame = 0;
    this.host = html("div");
    this.caption = html("div", { class: "map-caption" });
    this.key = html("div", { class: "map-key" });
    this.map = new MarketMap(this.host, {
      describe: (target) => this.describe(target),
      onChoose: (target) => this.choose(target),
    });
    this.player = new Player((frame, settled) => this.showFrame(frame, settled));
    this.player.whole.remove();
    this.host.append(this.caption);
    plot.replaceChildren(this.host, this.key);
    plot.figureAt = (width) => mapFigure(onShow(this.shown, this.map.zoom), width);
  }

  get shown() {
    return atFrame(this.scene, this.frame);
  }

  /** @param {MapScene} scene @param {HTMLElement} controls */
  show(scene, height, controls) {
    const { ground, player } = scene;
    if (String(ground.size) !== String(this.scene?.ground.size)) this.map.setZoom(WHOLE);
    this.scene = scene;
    this.player.stop();
    const shape = Math.max(ground.size[0] / ground.size[1], 0.8);
    this.host.style.cssText = `--shape: ${shape}; max-height: ${height - KEY_HEIGHT}px`;
    this.key.replaceChildren(...mapKey(scene.scale, scene.legend));
    controls.replaceChildren(...(player?.keys.length > 1 ? [this.player.element] : []));
    if (player) this.player.slider.ariaLabel = player.label;
    this.map.setGround(ground);
    this.showFrame(player?.frame ?? 0, false);
    this.map.select(onShow(scene).chosen);
  }

  showFrame(frame, settled) {
    this.frame = frame;
    const { shown, scene } = this;
    this.map.paint(onShow(shown).picture);
    this.map.mark(null);
    this.caption.textContent = shown.caption;
    this.player.show(frame, scene.player?.keys.length ?? 0, shown.caption, false);
    clearTimeout(this.remembering);
    if (!settled || !scene.player.setting) return;
    const write = () => this.host.isConnected && address.remember({ [scene.player.setting]: scene.player.keys[frame] });
    this.remembering = setTimeout(write, REMEMBER_AFTER_MS);
  }

  /** @param {Target} target */
  lineAt({ a, b }) {
    return this.scene.lines.find((line) => line.a === a && line.b === b);
  }

  /** @param {Target} target */
  describe({ a, b }) {
    const { ground, readings, notes } = this.shown;
    if (b === null) return [ground.names[a], readings?.[a], notes?.[a]].filter(Boolean);
    const { arrow, reading, note } = this.lineAt({ a, b });
    return [ground.names[a] + (arrow ? " → " : " – ") + ground.names[b], reading, note].filter(Boolean);
  }

  /** @param {Target | null} target */
  choose(target) {
    if (!target || !site.carried) return; // a saved report has no server to ask
    const { names } = this.scene.ground;
    const [first, second] = target.b === null ? [this.scene.select] : (this.lineAt(target).select ?? []);
    if (first) address.change({ [first]: names[target.a], ...(second && { [second]: names[target.b] }) });
  }
}

const maps = new WeakMap();

/** @param {HTMLElement} plot @param {Figure} figure @param {HTMLElement} controls */
export function drawMap(plot, { layout }, controls) {
  if (!maps.has(plot)) maps.set(plot, new SceneMap(plot));
  maps.get(plot).show(layout.meta.map, layout.height, controls);
}

/** @param {any} plot */
export function discardMap(plot) {
  if (!maps.delete(plot)) return;
  plot.replaceChildren();
  delete plot.figureAt;
}
