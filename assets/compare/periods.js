// Compare's periods: taken from what the data offer, dragged on the time strip, or typed.
import { button, html } from "../frame/dom.js";
import { fetchRecord, TimeStrip } from "../markets/strip.js";
import { periodsText, snapped, withSpan } from "./model.js";
import { nameField, Panel, refill, someOf } from "./panel.js";

const [BASE, OTHER] = ["#5b6770", "#0b5c8f"];

export class Periods {
  constructor() {
    this.panel = new Panel("periods", "Periods", "1814..1840,1841..1883:Railways", () => this.draw());
    /** @type {import("./model.js").Period[]} */
    this.periods = [];
  }

  update(data) {
    if (!this.panel.update(data.periods, someOf(data.periods.items.map(({ label }) => [label])))) return;
    this.data = data.periods;
    this.draw();
  }

  async draw() {
    if (this.panel.element.hidden || !this.data) return;
    const { picture } = this.panel;
    const record = await fetchRecord().catch((failure) =>
      picture.replaceChildren(html("p", { class: "caution" }, failure.message)),
    );
    if (!record) return;
    if (this.strip?.scene.record !== record) {
      const host = html("div", { class: "time-strip" });
      picture.replaceChildren(
        html("p", { class: "muted" }, "Drag along the strip to add a period, or move either end of one."),
        host,
      );
      this.strip = new TimeStrip(host, { record }, [], {
        onNamed: (index, first, last) => this.onDrag(index, first, last),
      });
    }
    const rowOf = (day) =>
      Math.max(
        record.starts.findLastIndex((start) => start <= day),
        0,
      );
    this.show(
      this.data.items.map(({ name, word, days }) => ({ name, word, spans: days.map((ends) => ends.map(rowOf)) })),
    );
  }

  show(periods) {
    const { record } = this.strip.scene;
    const label = ({ word, spans }) =>
      word
        ? { rest: "Other dates", dearths: "Dearths" }[word]
        : periodsText([{ name: "", word, spans }], record)
            .replaceAll("..", " to ")
            .replaceAll(",", ", ");
    this.periods = periods;
    this.places = periods.flatMap(({ word, spans }, index) =>
      word === "rest" ? [] : spans.map((_, place) => [index, place]),
    );
    this.strip.showNamed(
      this.places.map(([index, place]) => {
        const [first, last] = periods[index].spans[place];
        return { label: periods[index].name || label(periods[index]), first, last, colour: index ? OTHER : BASE };
      }),
    );
    refill(
      this.panel.list,
      periods.map((period, index) => this.row(period, index, label(period))),
    );
  }

  change(periods) {
    this.show(periods);
    this.panel.send(periodsText(periods, this.strip.scene.record));
  }

  /** A first period of one's own is set against the other dates, and not added to the two halves. */
  onDrag(index, first, last) {
    const { record } = this.strip.scene;
    const untouched = index === null && this.data.usual && !this.panel.sent;
    const before = untouched ? [{ name: "", word: "rest", spans: [[0, record.starts.length - 1]] }] : this.periods;
    this.change(withSpan(before, index === null ? null : this.places[index], snapped([first, last], record)));
  }

  row(period, index, dates) {
    const others = this.periods.toSpliced(index, 1);
    const rename = (name) => this.change(this.periods.with(index, { ...period, name }));
    return html(
      "li",
      {},
      nameField(`Name of period ${index + 1}`, period.name, "Name", rename),
      html("span", {}, dates),
      index
        ? button("Make it the base", () => this.change([period, ...others]), { class: "pill" })
        : html("span", { class: "muted" }, "the base"),
      button("×", () => this.change(others), { class: "pill", "aria-label": `Remove ${period.name || dates}` }),
    );
  }
}
