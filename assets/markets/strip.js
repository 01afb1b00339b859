// The time strip: the whole record, with the period that is in use and the dates that the map shows.
import { html, INK, pointerIn } from "../frame/dom.js";
import { ask, site } from "../frame/site.js";
import { Chart, timeTicks } from "./chart.js";
import * as Numbers from "./numbers.js";

const SLIP = 4; // pixels that a pointer may move in a click
const SETTLE_MS = 600; // after the last key, before a new period is asked for

/** The `start` and `end` of a drag between two rows. A long record is cut at whole years. @param {number} one @param {number} other @param {WholeRecord} record */
export function datesOf(one, other, { years, starts, ends }) {
  const [first, last] = [Math.min(one, other), Math.max(one, other)];
  const byYear = years.at(-1) - years[0] >= 20;
  const [from, to] = byYear ? [years.indexOf(years[first]), years.lastIndexOf(years[last])] : [first, last];
  return {
    start: from === 0 ? null : byYear ? String(years[from]) : starts[from],
    end: to === years.length - 1 ? null : byYear ? String(years[to]) : ends[to],
  };
}

let fetched = { path: "", record: null };
/** The whole record of the markets in the address. It is the same object until they change. @returns {Promise<WholeRecord>} */
export function fetchRecord() {
  const link = new URLSearchParams(location.search);
  const ignored = ["a", "b", "lags", ...(link.has("coverage") ? [] : ["start", "end"])];
  const deciding = [...link].filter(([name]) => site.carried.includes(name) && !ignored.includes(name));
  const path = `/api/explore/record?${new URLSearchParams(deciding)}`;
  if (fetched.path !== path) {
    fetched = { path, record: ask(path).then((response) => response.json()) };
    fetched.record.catch(() => (fetched = { path: "", record: null }));
  }
  return fetched.record;
}

/** @param {{record: WholeRecord}} scene @param {Marker[]} events @returns {ChartSpec[]} */
function rows({ record }, events) {
  const { withGaps, worded } = Numbers;
  const xs = record.starts.map((_, row) => row);
  const row = (title, values, unit, look) => {
    const numbers = withGaps(values);
    const [low, high] = Numbers.extent([numbers]);
    const resting = [[low <= high ? `${worded(low)} to ${worded(high, unit)}` : ""]];
    const read = (index) => [[worded(numbers[index], unit), INK]];
    return {
      title,
      xs,
      range: [-0.5, xs.length - 0.5],
      series: [{ values: numbers, colour: "#12344d" }],
      bare: true,
      events,
      resting,
      read,
      ...look,
    };
  };
  const [low, high] = [withGaps(record.low), withGaps(record.high)];
  // A few wild dates must not flatten the rest.
  const gaps = (record.gap ?? []).filter((gap) => gap !== null).sort((one, other) => one - other);
  const usualMost = gaps[Math.floor(0.98 * gaps.length)] ?? -1;
  return [
    row("Price level", record.level, {}, { log: true, band: [low, high], hint: record.unit }),
    ...(record.gap ? [row(record.gapTitle, record.gap, { suffix: "%" }, { limits: [0, 1.1 * usualMost] })] : []),
    row(
      "Markets recorded",
      record.coverage,
      {},
      {
        zero: true,
        band: [xs.map(() => 0), record.coverage],
        series: [],
        xTicks: (wanted) => timeTicks(record, [0, xs.length - 1], wanted),
      },
    ),
  ];
}

/** A stretch of the strip, with a handle at each end that takes the pointer and the keys. */
class Span {
  /** @param {TimeStrip} strip @param {string} label @param {(first: number, last: number) => void} onMoved */
  constructor(strip, label, onMoved) {
    this.strip = strip;
    this.onMoved = onMoved;
    this.ends = [0, 0];
    this.settling = null;
    this.band = html("div", { class: "named" });
    const range = { "aria-valuemin": 0, "aria-valuemax": strip.scene.record.starts.length - 1 };
    this.handles = [0, 1].map((side) =>
      html("div", {
        class: "handle",
        role: "slider",
        tabindex: 0,
        ...range,
        onkeydown: (event) => this.onKey(event, side),
      }),
    );
    this.name(label, "");
  }

  name(label, colour) {
    this.band.textContent = this.band.title = label;
    for (const element of [this.band, ...this.handles]) element.style.setProperty("--colour", colour || null);
    for (const [side, end] of ["Start", "End"].entries())
      this.handles[side].setAttribute("aria-label", `${end} of ${label}`);
  }

  /** @param {KeyboardEvent} event */
  onKey(event, side) {
    const { starts, perYear } = this.strip.scene.record;
    const year = starts.length > 20 * perYear ? Math.round(perYear) : 1;
    const years = {
      ArrowLeft: -1,
      ArrowDown: -1,
      ArrowRight: 1,
      ArrowUp: 1,
      PageDown: -10,
      PageUp: 10,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    if (!years) return;
    event.preventDefault();
    const [low, high] = side ? [this.ends[0] + 1, starts.length - 1] : [0, this.ends[1] - 1];
    const [first, last] = this.ends.with(side, Math.min(Math.max(this.ends[side] + years * year, low), high));
    this.show(first, last);
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = null;
      if (this.strip.track.isConnected) this.onMoved(first, last);
    }, SETTLE_MS);
  }

  show(first, last) {
    const { ruler, veils, span, scene } = this.strip;
    const edges = [ruler.across(first - 0.5), ruler.across(last + 0.5)];
    this.ends = [first, last];
    Object.assign(this.band.style, { left: edges[0], right: `calc(100% - ${edges[1]})` });
    if (this === span) [veils[0].style.width, veils[1].style.left] = edges;
    this.handles.forEach((handle, side) => {
      handle.style.left = edges[side];
      handle.setAttribute("aria-valuenow", this.ends[side]);
      handle.setAttribute("aria-valuetext", scene.record.spoken[this.ends[side]]);
    });
  }
}

export class TimeStrip {
  /** @param {HTMLElement} host @param {{record: WholeRecord}} scene @param {Marker[]} events @param {StripHandlers} handlers */
  constructor(host, scene, events, handlers) {
    this.scene = scene;
    this.handlers = handlers;
    this.charts = rows(scene, events).map((spec) => new Chart(spec));
    this.ruler = this.charts[0];
    this.veils = ["before", "after"].map((side) => html("div", { class: `veil ${side}` }));
    /** The period in use. */
    this.span = new Span(this, "the period", (first, last) => handlers.onPeriod(first, last));
    /** @type {Span[]} */
    this.named = [];
    this.bands = html("div");
    this.date = html("span", { class: "strip-date" });
    const flags = events
      .toSorted((one, other) => one.from - other.from)
      .map(({ label, from }, index, all) => {
        const next = all[index + 1] ? this.ruler.across(all[index + 1].from - 0.5) : "100%";
        const late =
          index === all.length - 1 &&
          from > 0.88 * scene.record.starts.length &&
          !(all[index - 1]?.from > 0.7 * scene.record.starts.length);
        const at = this.ruler.across(from - 0.5);
        return html(
          "span",
          {
            class: "flag",
            title: label,
            style: late ? `right: calc(100% - ${at})` : `left: ${at}; max-width: calc(${next} - ${at})`,
          },
          label,
        );
      });
    this.track = html(
      "div",
      { class: "track" },
      this.veils,
      flags,
      this.bands,
      this.date,
      handlers.onPeriod ? this.span.handles : [],
    );
    host.classList.toggle("with-events", events.length > 0);
    host.replaceChildren(...this.charts.map((chart) => chart.element), this.track);
    const onPoint = handlers.onPoint ?? ((row) => this.mark(row));
    this.track.addEventListener("pointermove", (event) => onPoint(this.rowAt(event)));
    this.track.addEventListener("pointerleave", () => onPoint(null));
    this.track.addEventListener("pointerdown", (event) => this.onPress(event));
    this.showPeriod(0, scene.record.starts.length - 1);
  }

  /** @param {MouseEvent} event */
  rowAt(event) {
    const row = Math.round(this.ruler.at(pointerIn(event, this.track)[0]));
    return Math.min(Math.max(row, 0), this.scene.record.starts.length - 1);
  }

  /** A click shows that date. A drag chooses a period, or moves one end if it starts on a handle. @param {PointerEvent} down */
  onPress(down) {
    if (down.button) return;
    const { onPeriod, onNamed, onDate } = this.handlers;
    const held = [this.span, ...this.named].find(({ handles }) => handles.includes(down.target));
    const span =
      held ?? (onNamed ? new Span(this, "a new period", (first, last) => onNamed(null, first, last)) : this.span);
    const before = span.ends;
    const anchor = held ? before[1 - held.handles.indexOf(down.target)] : this.rowAt(down);
    const pressed = new AbortController();
    const on = (type, listener) => this.track.addEventListener(type, listener, { signal: pressed.signal });
    const undo = () => (held || !onNamed ? span.show(before[0], before[1]) : span.band.remove());
    let moved = false;
    this.track.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      moved ||= Math.abs(event.clientX - down.clientX) >= SLIP;
      const row = this.rowAt(event);
      if (!moved) return;
      if (!onPeriod && !onNamed) return onDate?.(row);
      if (!held && onNamed) this.bands.append(span.band);
      span.show(Math.min(anchor, row), Math.max(anchor, row));
    });
    on("pointercancel", () => {
      pressed.abort();
      undo();
    });
    on("pointerup", (event) => {
      pressed.abort();
      const [first, last] = span.ends;
      if (moved && first < last && (onPeriod || onNamed)) return span.onMoved(first, last);
      undo();
      if (!held) onDate?.(this.rowAt(event));
    });
  }

  /** Keys pressed since the period was asked for are newer than the answer, so they stand. */
  showPeriod(first, last) {
    if (!this.span.settling) this.span.show(first, last);
  }

  /** Periods with names, whose ends can be moved if there is an `onNamed`. @param {NamedPeriod[]} periods */
  showNamed(periods) {
    const { onNamed } = this.handlers;
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    this.named = periods.map(({ label, first, last, colour }, index) => {
      const span = this.named[index] ?? new Span(this, label, (from, to) => onNamed(index, from, to));
      span.name(label, colour);
      if (!span.settling) span.show(first, last);
      return span;
    });
    this.bands.replaceChildren(...this.named.flatMap(({ band, handles }) => [band, ...(onNamed ? handles : [])]));
    if (this.bands.contains(focused)) focused.focus({ preventScroll: true });
  }

  /** @param {number | null} row */
  mark(row) {
    for (const chart of this.charts) chart.mark(row);
    this.date.textContent = this.scene.record.spoken[row] ?? "";
    this.date.style.left = `clamp(4rem, ${this.ruler.across(row)}, 100% - 4rem)`;
  }
}
