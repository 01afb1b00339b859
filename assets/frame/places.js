// A link to one chart: `chart` in the address names it by its title, and the page opens there.
import * as address from "./address.js";

const SCROLLED = 300; // pixels; above this the reader is looking at the page as it opens

export const chartName = (title) =>
  title
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.join("-")
    .slice(0, 60) ?? "chart";
export const linkedChart = () => new URLSearchParams(location.search).get("chart");
const charts = () => [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-chart]"))];

/** The chart that fills most of the screen, if the reader has scrolled to it. */
function chartInSight() {
  const seen = (chart) => {
    const { top, bottom, width } = chart.getBoundingClientRect();
    return width * (Math.min(bottom, innerHeight) - Math.max(top, 0));
  };
  const [best] = charts().sort((one, other) => seen(other) - seen(one));
  return scrollY > SCROLLED && best && seen(best) > 0 ? best.dataset.chart : null;
}

// Before the Share dialog reads the address.
document.addEventListener(
  "click",
  ({ target }) => {
    const sharing = target instanceof Element && target.closest(".share-button");
    if (sharing && chartInSight() !== linkedChart()) address.remember({ chart: chartInSight() });
  },
  { capture: true },
);

addEventListener("oneprice:drawn", () => {
  if (address.standing.changedByReader) return;
  charts()
    .find((chart) => chart.dataset.chart === linkedChart())
    ?.scrollIntoView();
});
