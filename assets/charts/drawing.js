// Drawing and saving charts. Shared by the dashboard and by saved reports, so it needs nothing but Plotly.
import { site } from "../frame/site.js";
import { discardMap, drawMap } from "../markets/scene.js";

/** Called after each chart is drawn. @type {((plot: any, figure: Figure, controls: HTMLElement) => void)[]} */
export const afterDraw = [];

let loading;
export const loadPlotly = () =>
  (loading ??= window.Plotly
    ? Promise.resolve()
    : new Promise((onload, onerror) =>
        document.head.append(Object.assign(document.createElement("script"), { src: site.plotly, onload, onerror })),
      ));

const config = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "pan2d", "resetScale2d"]],
};
let resizing;
const refit = (entries) => {
  for (const { target, contentRect } of /** @type {any[]} */ (entries)) {
    const width = Math.floor(contentRect.width);
    if (width && target.layout && Math.abs(target.layout.width - width) > 1) Plotly.relayout(target, { width });
  }
};

// Plotly writes into what it is given, and the next view may share it. Long arrays it only reads.
export const drawable = (value) => {
  if (Array.isArray(value)) return value.length > 150 ? value : value.map(drawable);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, drawable(part)]));
};

export const isMap = (figure) => Boolean(figure.layout?.meta?.map?.ground);

export const drawChart = async (plot, figure, controls) => {
  if (isMap(figure)) {
    discardChart(plot);
    return drawMap(plot, figure, controls);
  }
  await loadPlotly();
  discardMap(plot);
  const size = { height: figure.layout?.height ?? 380, width: plot.clientWidth || 700 };
  const touch = matchMedia("(pointer: coarse)").matches;
  // On a touch screen a drag must scroll the page, not zoom the chart.
  const layout = { ...figure.layout, ...size, template: site.template, ...(touch && { dragmode: false }) };
  await Plotly.react(plot, figure.data, layout, config);
  resizing ??= new ResizeObserver(refit);
  resizing.observe(plot);
  controls.replaceChildren();
  for (const hook of afterDraw) hook(plot, figure, controls);
};

export const discardChart = (plot) => {
  resizing?.unobserve(plot);
  if (!plot._fullLayout) return;
  Plotly.purge(plot);
  plot.classList.remove("js-plotly-plot");
};
