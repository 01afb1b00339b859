// Explore's map as it stands, for the dialog that makes every picture ready for print.
import { mapFigure } from "../markets/paper.js";
import { offerChart } from "../sharing/print.js";
import { legend } from "./overview.js";
import * as View from "./view.js";

const TITLES = { regions: "Regions found from prices", ties: "How closely each market was tied", shock: "The markets" };

/** @param {ViewState} state @param {Picture} picture @param {Scene} scene @param {number} width In pixels. */
export function figure(state, picture, scene, width) {
  const shown = { ground: scene.record.ground, picture, caption: picture.shown.label, chosen: state, zoom: state.zoom };
  return mapFigure({ ...shown, legend: legend(state.layer, picture, scene) }, width);
}

/** @param {ViewState} state @param {Picture} picture @param {Scene} scene @param {Setting} setting */
export function words(state, picture, scene, { source, citation, settings }) {
  const link = Object.entries({ ...settings, ...View.written(state, scene) }).filter(
    ([name, value]) => value !== null && name !== "events",
  );
  return {
    title: `${picture.scale?.title ?? TITLES[picture.kind]}, ${picture.shown.label}`,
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
