// The key under a map.
import { html } from "../frame/dom.js";
import * as Numbers from "./numbers.js";

/** An entry keeps its place while it is unused, or the map would change size as it plays. @param {KeyEntry} entry */
export const swatch = ({ label, colour, kind, unused }) =>
  html(
    "div",
    { class: "key-entry", style: unused && "visibility: hidden" },
    html("i", { class: kind, style: `color: ${colour}` }),
    label,
  );

/** @param {ColourScale} scale */
export function tickRow(scale) {
  const tick = (value, index) =>
    html("span", { style: `left: ${100 * Numbers.position(scale, value)}%` }, scale.tickTexts[index]);
  return html("div", { class: "key-ticks" }, scale.ticks.map(tick));
}

/** @param {ColourScale | undefined} scale @param {KeyEntry[]} legend */
export function mapKey(scale, legend) {
  if (!scale) return legend.map(swatch);
  const bar = html("div", { class: "key-bar", style: `background: linear-gradient(to right, ${scale.colours})` });
  return [html("div", { class: "key-scale" }, bar, tickRow(scale)), html("b", {}, scale.title), ...legend.map(swatch)];
}
