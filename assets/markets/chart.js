// A small line chart whose readings follow the pointer, here or in another chart.
import { html, onResize, pointerIn, SECOND, svg } from "../frame/dom.js";
import * as Geometry from "./geometry.js";
import * as Numbers from "./numbers.js";

const AXIS = 16; // pixels

/** Ticks for rows of the record: years, or dates if it is too short for two. @param {Scene["record"]} record */
export function timeTicks({ firstYear, perYear, starts }, [first, last], wanted) {
  const years = Numbers.ticks(firstYear + first / perYear, firstYear + last / perYear, wanted).filter(Number.isInteger);
  if (years.length > 1) return years.map((year) => [(year - firstYear) * perYear, String(year)]);
  return [Math.ceil(first), Math.floor(last)].map((row) => [row, starts[row]]);
}

export class Chart {
  /** @param {ChartSpec} spec */
  constructor(spec) {
    this.spec = spec;
    this.reading = html("span", { class: "reading" });
    this.cursor = html("div", { class: "cursor", hidden: "" });
    this.span = html("div", { class: "span", hidden: "" });
    this.sheet = svg("svg", { role: "img", "aria-label": spec.title });
    this.extra = svg("path", { class: "line", stroke: SECOND });
    this.plot = html("div", { class: "plot" }, this.span, this.sheet, this.cursor);
    this.element = html(
      "figure",
      { class: "small-chart" },
      html(
        "figcaption",
        { title: spec.hint ?? spec.resting?.flat().join(" ") },
        html("b", {}, spec.title),
        this.reading,
      ),
      this.plot,
    );
    this.left = spec.bare ? 0 : 32;
    this.y = (value) => value;
    onResize(this.plot, () => this.draw());
    const point = spec.onPoint ?? ((x) => this.mark(x));
    this.plot.addEventListener("pointermove", (event) => point(this.at(pointerIn(event, this.plot)[0])));
    this.plot.addEventListener("pointerleave", () => point(null));
    this.mark(null);
  }

  /** How far across the plot an x lies, as a CSS length. */
  across(x) {
    const [from, to] = this.spec.range;
    return `calc(${this.left}px + (100% - ${this.left}px) * ${Math.min(Math.max((x - from) / (to - from || 1), 0), 1)})`;
  }

  /** The x under a pixel. */
  at(pixel) {
    const [from, to] = this.spec.range;
    return from + (to - from) * Math.min(Math.max((pixel - this.left) / (this.plot.clientWidth - this.left), 0), 1);
  }

  pixel(x) {
    const [from, to] = this.spec.range;
    return this.left + ((x - from) / (to - from || 1)) * (this.width - this.left);
  }

  draw() {
    const { xs, series, band, log, bare, zero, limits } = this.spec;
    this.width = this.plot.clientWidth;
    const bottom = this.plot.clientHeight - (this.spec.xTicks ? AXIS : 1);
    let [low, high] =
      limits ?? Numbers.extent([...series.map(({ values }) => values), ...(band ?? []), zero ? [0] : []]);
    if (low > high) return this.sheet.replaceChildren(svg("text", { x: this.left, y: bottom / 2 + 4 }, "No values"));
    if (low === high) [low, high] = log ? [low / 1.1, high * 1.1] : [low - 1, high + 1];
    const scaled = log ? Math.log : Number;
    this.y = (value) =>
      bottom - (bottom - 4) * Math.min(Math.max((scaled(value) - scaled(low)) / (scaled(high) - scaled(low)), 0), 1);
    const x = (index) => this.pixel(xs[index]);
    const rule = (tick) => [
      svg("path", { class: tick === 0 ? "zero" : "grid", d: `M${this.left} ${this.y(tick)}H${this.width}` }),
      svg("text", { x: this.left - 4, y: this.y(tick) + 4, "text-anchor": "end" }, Numbers.worded(tick)),
    ];
    const xTick = ([at, text]) => {
      const anchor = this.pixel(at) < 18 ? "start" : this.pixel(at) > this.width - 3.2 * text.length ? "end" : "middle";
      const tick = svg("path", { class: "zero", d: `M${this.pixel(at)} ${bottom}v3` });
      return [tick, svg("text", { x: this.pixel(at), y: bottom + AXIS - 2, "text-anchor": anchor }, text)];
    };
    const event = ({ from, to }) =>
      svg("rect", {
        class: this.pixel(to) - this.pixel(from) < 4 ? "event brief" : "event",
        x: this.pixel(from),
        width: Math.max(this.pixel(to) - this.pixel(from), 1),
        height: bottom,
      });
    const [first, last] = this.spec.range;
    const events = (this.spec.events ?? []).map(({ from, to }) => ({
      from: Math.max(from - 0.5, first),
      to: Math.min(to - 0.5, last),
    }));
    this.sheet.replaceChildren(
      ...events.filter(({ from, to }) => from <= to).map(event),
      ...(bare
        ? [svg("path", { class: "grid", d: `M0 ${bottom}H${this.width}` })]
        : Numbers.ticks(low, high, Math.max(bottom / 22, log ? 2 : 3), log).flatMap(rule)),
      ...(this.spec.xTicks?.(Math.max(this.width / 70, 2)) ?? []).flatMap(xTick),
      ...(band ? [svg("path", { class: "band", d: Numbers.band(band[0], band[1], x, this.y) })] : []),
      ...series.map(({ values, colour }) =>
        svg("path", { class: "line", stroke: colour, d: Numbers.line(values, x, this.y) }),
      ),
      this.extra,
    );
  }

  /** One more line over the others, or none. @param {number[]} values */
  overlay(values) {
    if (this.width)
      this.extra.setAttribute(
        "d",
        Numbers.line(values, (index) => this.pixel(this.spec.xs[index]), this.y),
      );
  }

  /** Shades the stretch that the map shows. @param {Stretch | null} stretch */
  shade(stretch) {
    this.span.hidden = !stretch;
    if (stretch)
      Object.assign(this.span.style, {
        left: this.across(stretch.first - 0.5),
        right: `calc(100% - ${this.across(stretch.last + 0.5)})`,
      });
  }

  /** Puts the cursor at the point nearest to `x`, and words the values there. */
  mark(x) {
    const { xs, range, read, resting = [] } = this.spec;
    const outside = x === null || x < range[0] || x > range[1];
    const index = outside ? -1 : Geometry.cheapest(xs, (own) => Math.abs(own - x));
    this.cursor.hidden = index < 0;
    if (index >= 0) this.cursor.style.left = this.across(xs[index]);
    const piece = ([text, colour = ""]) => html("span", { style: colour && `color: ${colour}` }, text);
    this.reading.replaceChildren(...(index < 0 ? resting : read(index)).map(piece));
  }
}
