// Charts, tables, folds and jobs.
import { discardChart, drawable, drawChart, isMap, loadPlotly } from "../charts/drawing.js";
import { offerChart } from "../sharing/print.js";
import * as address from "./address.js";
import { chartName, linkedChart } from "./places.js";
import { live, widgets } from "./registry.js";
import { ask } from "./site.js";

const { createElement: h, useEffect, useRef, useState } = React;

function selectOnClick(plot) {
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_click", ({ points: [point] }) => {
    const cells = plot.layout.meta?.cells;
    const chosen = point.customdata ?? point.data.meta?.select;
    if (chosen?.constructor === Object) return address.change(chosen);
    const place = point.pointIndex ?? point.pointNumber;
    if (!cells || !Array.isArray(place)) return;
    const [x, y] = [cells.x[1][place[1]], cells.y[1][place[0]]];
    if (x !== y) address.change({ [cells.x[0]]: x, [cells.y[0]]: y });
  });
}

widgets.Plot = (props) => {
  const { figure, height, title, grade, source, path, query } = props;
  const subtitle = [props.subtitle, props.hint].filter(Boolean).join(" ");
  const [plot, controls, drawn] = [useRef(null), useRef(null), useRef(null)];
  const drawing = useRef(null);
  // Whoever asks for a drawing that is under way waits for it.
  const draw = () => (drawn.current === figure ? drawing.current : (drawing.current = drawAnew()));
  const drawAnew = async () => {
    drawn.current = figure;
    const parsed = typeof figure === "string" ? JSON.parse(figure) : figure;
    if (!isMap(parsed)) await loadPlotly();
    const element = plot.current;
    if (!element || drawn.current !== figure) return;
    await drawChart(element, isMap(parsed) ? parsed : drawable(parsed), controls.current);
    if (element.on) selectOnClick(element);
    if (drawn.current === figure) element.dataset.drawn = "true";
  };
  // What is in sight is drawn first; the rest follows one at a time, when the browser has nothing else to do.
  React.useLayoutEffect(() => {
    if (drawn.current === figure) return;
    drawn.current = null;
    plot.current.dataset.drawn = "false";
    let wanted = true;
    const sight = new IntersectionObserver((seen) => seen.some((entry) => entry.isIntersecting) && draw());
    sight.observe(plot.current);
    later(() => wanted && plot.current?.checkVisibility?.() !== false && plot.current?.offsetWidth && draw());
    return () => {
      wanted = false;
      sight.disconnect();
    };
  }, [figure]);
  useEffect(() => {
    const element = plot.current;
    return () => discardChart(element);
  }, []);
  const offer = () => draw().then(() => plot.current?.dataset.drawn === "true" && offerChart(plot.current, props));
  return h(
    "figure",
    { className: "chart", "data-chart": chartName(title) },
    h(
      "figcaption",
      null,
      h("p", { className: "title" }, title, grade && " ", grade && h("span", { className: `grade ${grade}` }, grade)),
      subtitle && h("p", { className: "subtitle" }, subtitle),
    ),
    h("div", { ref: plot, style: { "--height": `${height}px` }, "data-plot": "" }),
    h("div", { ref: controls, className: "plot-controls" }),
    source &&
      h(
        "div",
        { className: "source" },
        h("span", null, source),
        h(
          "span",
          { className: "downloads" },
          h("button", { onClick: offer, title: `${title} as PDF, SVG or PNG` }, "Download picture"),
          h("a", { href: `${path}.csv?${query}`, download: "", title: `${title} as CSV` }, "CSV"),
          props.gis && formatLinks(LAYER_FORMATS, props),
        ),
      ),
  );
};

widgets.Live = ({ name, data }) => {
  const element = useRef(null);
  useEffect(() => void live[name](element.current, data), [name, JSON.stringify(data)]);
  return h("div", { ref: element, key: name, className: "live" });
};

const waiting = [];
let timer;
function later(work) {
  if (work) waiting.push(work);
  clearTimeout(timer);
  timer = setTimeout(
    async () => {
      if (document.documentElement.dataset.state === "ready") await waiting.shift()?.();
      if (waiting.length) later();
    },
    work ? 500 : 30,
  );
}

const TABLE_FORMATS = { csv: "CSV", xlsx: "Excel", docx: "Word", tex: "LaTeX" };
const LAYER_FORMATS = { gpkg: "GeoPackage", geojson: "GeoJSON" };
const formatLinks = (formats, { title, path, query, word }) =>
  Object.entries(formats).map(
    ([extension, label]) =>
      (word || extension !== "docx") &&
      h(
        "a",
        { key: extension, href: `${path}.${extension}?${query}`, download: "", title: `${title} as ${label}` },
        label,
      ),
  );
widgets.Downloads = (props) =>
  h("span", { className: "downloads" }, formatLinks({ ...TABLE_FORMATS, ...(props.gis && LAYER_FORMATS) }, props));

widgets.Grid = ({ title, columns, numeric, rows, whole }) => {
  const [[by, direction], setOrder] = useState([null, 1]);
  const number = (cell) => Number(cell.replace("inf", "Infinity"));
  const compare = (a, b) =>
    Number(a === "") - Number(b === "") || direction * (numeric[by] ? number(a) - number(b) || 0 : a.localeCompare(b));
  const sorted =
    whole && by !== null && by < columns.length ? [...rows].sort((one, other) => compare(one[by], other[by])) : rows;
  const align = (column) => (numeric[column] ? "number" : undefined);
  // Only a whole table sorts: the largest of the first rows would pass for the largest of all.
  const heading = (name, column) =>
    h(
      "th",
      {
        key: column,
        scope: "col",
        className: align(column),
        "aria-sort": by === column ? (direction > 0 ? "ascending" : "descending") : undefined,
      },
      whole && name ? h("button", { onClick: () => setOrder([column, by === column ? -direction : 1]) }, name) : name,
    );
  return h(
    "div",
    { className: "table-scroll", tabIndex: 0, role: "group", "aria-label": title },
    h(
      "table",
      null,
      h("thead", null, h("tr", null, columns.map(heading))),
      h(
        "tbody",
        null,
        sorted.map((row, index) =>
          h(
            "tr",
            { key: index },
            row.map((cell, column) => h("td", { key: column, className: align(column) }, cell)),
          ),
        ),
      ),
    ),
  );
};

const openFolds = new Set();
widgets.Details = ({ name, title, floating, charts, children }) => {
  const [, redraw] = useState(() => (charts?.map(chartName).includes(linkedChart()) ? openFolds.add(name) : {}));
  const open = openFolds.has(name);
  const onToggle = ({ target, currentTarget }) => {
    if (target !== currentTarget) return;
    target.open ? openFolds.add(name) : openFolds.delete(name);
    redraw({});
  };
  return h(
    "details",
    { className: floating ? "floating" : "fold", open, onToggle, "data-fold": name },
    h("summary", null, title),
    open && (floating ? h("div", null, children) : children),
  );
};

const timeLeft = (seconds) =>
  seconds < 5
    ? "nearly done"
    : seconds < 55
      ? `about ${5 * Math.round(seconds / 5)} seconds left`
      : `about ${Math.round(seconds / 60)} min left`;
const isActive = (job) => ["sent", "queued", "running"].includes(job?.stage);
const startedAlone = new Set(); // so that a job that is cancelled or fails does not start itself again

function JobCard({ jobKey, task, title, estimate, start }) {
  const [job, setJob] = useState(null);
  const [error, setError] = useState("");
  // Whether the job is about to start by itself, or the page to show its result: then there is nothing to press.
  const [goesOn, setGoesOn] = useState(!startedAlone.has(jobKey));
  const last = useRef(null);
  const follow = async (path, options) => {
    try {
      const next = await (await ask(path, options)).json();
      const before = last.current;
      const news = isActive(before)
        ? !isActive(next) || next.previews > before.previews
        : options?.json && next.stage === "done";
      setError("");
      setJob((last.current = next));
      if (news) {
        setGoesOn(next.stage === "done");
        address.refresh();
      }
      return next;
    } catch (failure) {
      setError(failure.message);
      setJob((current) => ({ stage: "new", ...current }));
    }
  };
  const begin = () => follow("/api/jobs", { json: task });
  const poll = () => follow(`/api/jobs/${jobKey}`);
  useEffect(() => {
    poll().then((found) => {
      const alone = start === "at-once" || (start === "on-change" && address.standing.changedByReader);
      if (!found || isActive(found) || startedAlone.has(jobKey) || !(alone || found.stage === "done")) return;
      startedAlone.add(jobKey);
      // A job that is done may have finished since the page was drawn.
      alone ? begin() : address.refresh();
    });
  }, []);
  useEffect(() => {
    if (!isActive(job)) return;
    const next = setTimeout(poll, 600);
    return () => clearTimeout(next);
  }, [job]);
  const button = (text, onClick, kind = "") => h("button", { className: `button ${kind}`, onClick }, text);
  let body = null;
  if (isActive(job)) {
    const running = job.stage === "running";
    body = h(
      React.Fragment,
      null,
      h("progress", { value: running && job.fraction ? job.fraction : undefined, "aria-label": title }),
      h(
        "p",
        null,
        running ? `${job.message || "Working"} (${timeLeft(job.seconds_left)}).` : "Waiting for a free worker.",
        " You can leave this page and come back.",
      ),
      job.mine
        ? button("Cancel", () => follow(`/api/jobs/${jobKey}`, { method: "DELETE" }))
        : h("p", { className: "muted" }, "Somebody else is waiting for this too."),
    );
  } else if (job?.stage === "failed") {
    body = h(
      React.Fragment,
      null,
      h("p", { className: "caution", role: "alert" }, job.message),
      button("Try again", begin, "primary"),
    );
  } else if (start === "at-once" && goesOn && !error) {
    body = h("progress", { "aria-label": title });
  } else if (job) {
    body = h(
      React.Fragment,
      null,
      estimate && h("p", null, `This takes ${estimate}. It runs in the background, and the result is saved.`),
      button("Start", begin, "primary"),
    );
  }
  return h(
    "div",
    { className: "job", "data-stage": job?.stage },
    h("p", { className: "title" }, title),
    body,
    error && h("p", { className: "caution", role: "alert" }, error),
  );
}
widgets.Job = (props) => h(JobCard, { ...props, key: props.jobKey });
