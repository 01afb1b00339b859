// The time strip: the whole record, with the period that is in use and the dates that the map shows.
import { html, INK, pointerIn } from "../frame/dom.js";
import { Chart, timeTicks } from "./chart.js";
import * as Numbers from "./numbers.js";

const SLIP = 4; // pixels that a pointer may move in a click
const SETTLE_MS = 600; // after the last key, before a new period is asked for

/** @param {Scene} scene @param {Marker[]} events @returns {ChartSpec[]} */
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

export class TimeStrip {
  /** @param {HTMLElement} host @param {Scene} scene @param {Marker[]} events @param {StripHandlers} handlers */
  constructor(host, scene, events, handlers) {
    this.scene = scene;
    this.handlers = handlers;
    this.charts = rows(scene, events).map((spec) => new Chart(spec));
    this.ruler = this.charts[0];
    this.veils = ["before", "after"].map((side) => html("div", { class: `veil ${side}` }));
    this.handles = handlers.onPeriod
      ? ["Start of the period", "End of the period"].map((name, side) => this.handle(name, side))
      : [];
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
    this.track = html("div", { class: "track" }, this.veils, flags, this.date, this.handles);
    host.classList.toggle("with-events", events.length > 0);
    host.replaceChildren(...this.charts.map((chart) => chart.element), this.track);
    this.track.addEventListener("pointermove", (event) => handlers.onPoint(this.rowAt(event)));
    this.track.addEventListener("pointerleave", () => handlers.onPoint(null));
    this.track.addEventListener("pointerdown", (event) => this.onPress(event));
    this.period = [0, 0];
  }

  /** @param {MouseEvent} event */
  rowAt(event) {
    const row = Math.round(this.ruler.at(pointerIn(event, this.track)[0]));
    return Math.min(Math.max(row, 0), this.scene.record.starts.length - 1);
  }

  handle(name, side) {
    const { starts, perYear } = this.scene.record;
    let settling;
    const onkeydown = (event) => {
      const year = starts.length > 20 * perYear ? Math.round(perYear) : 1;
      const moves = {
        ArrowLeft: -year,
        ArrowDown: -year,
        ArrowRight: year,
        ArrowUp: year,
        PageDown: -10 * year,
        PageUp: 10 * year,
        Home: -Infinity,
        End: Infinity,
      };
      if (!(event.key in moves)) return;
      event.preventDefault();
      const [low, high] = side ? [this.period[0] + 1, starts.length - 1] : [0, this.period[1] - 1];
      const [first, last] = this.period.with(side, Math.min(Math.max(this.period[side] + moves[event.key], low), high));
      this.showPeriod(first, last);
      clearTimeout(settling);
      settling = setTimeout(() => this.track.isConnected && this.handlers.onPeriod(first, last), SETTLE_MS);
    };
    const range = { "aria-valuemin": 0, "aria-valuemax": starts.length - 1 };
    return html("div", { class: "handle", role: "slider", tabindex: 0, "aria-label": name, ...range, onkeydown });
  }

  /** A click shows that date. A drag chooses a period, or moves one end if it starts on a handle. @param {PointerEvent} down */
  onPress(down) {
    if (down.button) return;
    const [held, before] = [this.handles.indexOf(down.target), this.period];
    const anchor = held < 0 ? this.rowAt(down) : before[1 - held];
    const pressed = new AbortController();
    const on = (type, listener) => this.track.addEventListener(type, listener, { signal: pressed.signal });
    let moved = false;
    this.track.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      moved ||= Math.abs(event.clientX - down.clientX) >= SLIP;
      const row = this.rowAt(event);
      if (moved)
        this.handlers.onPeriod
          ? this.showPeriod(Math.min(anchor, row), Math.max(anchor, row))
          : this.handlers.onDate(row);
    });
    on("pointercancel", () => {
      pressed.abort();
      this.showPeriod(before[0], before[1]);
    });
    on("pointerup", (event) => {
      pressed.abort();
      const [first, last] = this.period;
      if (moved && first < last && this.handlers.onPeriod) return this.handlers.onPeriod(first, last);
      this.showPeriod(before[0], before[1]);
      if (held < 0) this.handlers.onDate(this.rowAt(event));
    });
  }

  showPeriod(first, last) {
    this.period = [first, last];
    const edges = [this.ruler.across(first - 0.5), this.ruler.across(last + 0.5)];
    this.veils[0].style.width = edges[0];
    this.veils[1].style.left = edges[1];
    this.handles.forEach((handle, side) => {
      handle.style.left = edges[side];
      handle.setAttribute("aria-valuenow", this.period[side]);
      handle.setAttribute("aria-valuetext", this.scene.record.spoken[this.period[side]]);
    });
  }

  /** @param {number | null} row */
  mark(row) {
    for (const chart of this.charts) chart.mark(row);
    this.date.textContent = this.scene.record.spoken[row] ?? "";
    this.date.style.left = `clamp(4rem, ${this.ruler.across(row)}, 100% - 4rem)`;
  }
}
