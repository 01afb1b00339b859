// The Explore screen: it holds the reader's view, and keeps the map, the strip, the panel and the address in step.
import { button, html } from "../frame/dom.js";
import { joinList } from "../frame/text.js";
import { MarketMap } from "../markets/map.js";
import * as Numbers from "../markets/numbers.js";
import { Player } from "../markets/player.js";
import { datesOf, TimeStrip } from "../markets/strip.js";
import * as Overview from "./overview.js";
import * as Paper from "./paper.js";
import * as Selection from "./selection.js";
import * as View from "./view.js";

const REMEMBER_AFTER_MS = 250; // browsers refuse a flood of address changes
let screens = 0;

export class ExploreScreen {
  /** @param {HTMLElement} host @param {Home} home Where the screen lives: the dashboard or a saved report. */
  constructor(host, home) {
    this.home = home;
    /** @type {Scene} */
    this.scene = null;
    /** @type {ViewState} */
    this.state = null;
    /** @type {Picture} */
    this.picture = null;
    /** @type {Marker[]} */
    this.events = [];
    /** @type {Setting} */
    this.setting = null;
    this.charts = [];
    this.id = `explore-${++screens}`;
    /** @type {PanelHandlers} */
    this.handlers = {
      timeHint: home.change
        ? "Drag along the time strip to choose a period."
        : "Click on the time strip to go to a date.",
      onPoint: (target) => {
        this.map.mark(target);
        this.markElsewhere(target);
      },
      onPointAll: (targets) => this.map.markAll(targets),
      onPointDate: (row) => this.markDate(row),
      onKeep: home.change && ((markets) => this.keepOnly(markets)),
      onChoose: (target) => {
        this.handlers.onPoint(null);
        this.choose(target, false);
        this.panel.focus({ preventScroll: true });
      },
    };

    this.layers = Object.entries(View.NAMES).map(([layer, name]) =>
      button(name, () => this.update({ layer }, true), { "data-layer": layer }),
    );
    const group = (name, buttons) =>
      html("div", { class: "switch", role: "group", "aria-label": name }, html("span", {}, name), buttons);
    this.lasso = button("Lasso markets", () => this.setLassoing(!this.map.lassoing), {
      class: "button",
      "aria-pressed": "false",
    });
    this.everyone = button(
      "All markets",
      () => home.change({ only: null, exclude: null, coverage: null, zoom: null }),
      { class: "button" },
    );
    this.allDates = button("Reset period", () => home.change({ start: null, end: null }), { class: "button" });
    const tools = html(
      "div",
      { class: "explore-tools" },
      group("Links", this.layers.slice(0, 3)),
      group("Markets", this.layers.slice(3)),
      home.change && html("div", { class: "explore-lasso" }, this.everyone, this.lasso),
    );

    const mapHost = html("div");
    this.map = new MarketMap(mapHost, {
      describe: (target) => this.describe(target),
      onPoint: (target) => this.markElsewhere(target),
      onChoose: (target, second) => this.choose(target, second),
      onZoom: (zoom) => this.update({ zoom }),
      onLasso: (markets) => this.keepOnly(markets),
    });
    this.caption = html("div", { class: "map-caption" });
    this.key = html("div", { class: "map-key" });
    this.note = html("p", { class: "map-note", role: "status" });
    mapHost.append(this.caption, this.note);

    this.player = new Player((step, settled) =>
      this.update({ row: View.steps(this.state.layer, this.scene)[step] ?? null }, false, settled),
    );
    if (home.change) this.player.element.append(this.allDates);
    this.stripHost = html("div", { class: "time-strip" });
    this.names = html("datalist", { id: `${this.id}-names` });
    this.finders = ["Find a market", "Compare with"].map((label, side) =>
      html("input", {
        type: "search",
        list: this.names.id,
        placeholder: label,
        "aria-label": label,
        onchange: () => this.find(side),
      }),
    );
    this.panel = html("div", { class: "explore-panel", tabindex: 0, role: "region", "aria-label": "Details" });
    this.source = html("p", { class: "explore-source" });
    this.print = button("Download the map", () => Paper.offer(this.state, this.picture, this.scene, this.setting), {
      class: "plain",
    });
    this.close = button("×", () => this.choose(null, false), {
      "aria-label": "Clear the selection",
      title: "Clear the selection",
    });
    this.root = html(
      "div",
      { class: "explore", "data-drawn": "false", onkeydown: (event) => this.onKey(event) },
      tools,
      html("div", { class: "explore-map" }, mapHost, this.key),
      html("div", { class: "explore-time" }, this.player.element, this.stripHost),
      html(
        "div",
        { class: "explore-side" },
        html("div", { class: "explore-find" }, this.finders, this.close, this.names),
        this.panel,
      ),
      this.source,
    );
    host.replaceChildren(this.root);
  }

  /** Shows new parts, keeping whatever has not changed. @param {Scene} scene @param {Setting} setting */
  show(scene, setting) {
    const { events, source } = setting;
    const newRecord = scene.record !== this.scene?.record;
    if (newRecord)
      this.names.replaceChildren(...scene.record.ground.names.toSorted().map((value) => html("option", { value })));
    if (newRecord || JSON.stringify(events) !== JSON.stringify(this.events)) {
      this.strip = new TimeStrip(this.stripHost, scene, events, {
        onPoint: (row) => this.markDate(row),
        onDate: (row) => this.showDate(row),
        onPeriod:
          this.home.change &&
          ((first, last) => this.home.change({ ...datesOf(first, last, this.scene.record), date: null })),
      });
    }
    Object.assign(this, { scene, events, setting, state: null });
    this.source.replaceChildren(`${source} ${scene.record.ground.note} `, this.print);
    this.map.setGround(scene.record.ground);
    this.setLassoing(false);
    for (const layer of this.layers) {
      layer.disabled = layer.dataset.layer !== "regions" && !(layer.dataset.layer in scene.period.layers);
      layer.title = layer.disabled ? scene.period.withheld : "";
    }
    this.root.classList.remove("failed");
    this.readAddress();
    this.root.dataset.drawn = "true";
  }

  /** Nothing old stays on show, where it would pass for what was asked. */
  fail(message) {
    this.player.stop();
    this.state = null;
    this.root.classList.add("failed");
    this.panel.replaceChildren(html("p", { class: "caution", role: "alert" }, message));
    this.root.dataset.drawn = this.panel.dataset.drawn = "true";
  }

  readAddress() {
    const { first, last } = this.scene.period.whole;
    this.player.stop();
    this.strip.showPeriod(first, last);
    this.everyone.hidden = !["only", "exclude", "coverage"].some((name) => this.home.link().get(name));
    this.allDates.hidden = first === 0 && last === this.scene.record.starts.length - 1;
    this.update(View.read(this.home.link(), this.scene), false, false);
  }

  /** Changes the view. `push` makes a step that Back undoes. @param {Partial<ViewState>} changes */
  update(changes, push = false, remember = true) {
    if (!this.scene) return;
    const before = this.state;
    this.state = { ...before, ...changes };
    const changed = (...names) => names.some((name) => this.state[name] !== before?.[name]);
    if (changed("layer")) this.player.stop();
    this.map.setZoom(this.state.zoom);
    if (changed("layer", "row")) this.drawPicture();
    if (changed("a", "b")) this.drawSelection();
    clearTimeout(this.remembering);
    const write = () =>
      this.root.isConnected && this.state && this.home.remember(View.written(this.state, this.scene), push);
    if (push && changed("layer", "a", "b")) write();
    else if (remember && !push) this.remembering = setTimeout(write, REMEMBER_AFTER_MS);
  }

  drawPicture() {
    const { scene, state } = this;
    if (state.layer === "regions" && !scene.regions) this.fetchRegions();
    const picture = (this.picture = View.picture(state, scene));
    this.map.paint(picture);
    this.map.mark(null);
    this.caption.textContent = picture.shown.label;
    this.key.replaceChildren(...Overview.key(state.layer, picture, scene));
    for (const layer of this.layers) layer.setAttribute("aria-pressed", layer.dataset.layer === state.layer);
    this.player.show(picture.step, View.steps(state.layer, scene).length, picture.shown.label, state.layer !== "price");
    this.shadeCharts();
    if (state.a === null) this.drawOverview();
  }

  async fetchRegions() {
    const { scene } = this;
    this.key.dataset.drawn = "false";
    const regions = await this.home.regions().catch((failure) => ({ refusal: failure.message }));
    this.key.dataset.drawn = "true";
    scene.regions = regions;
    if (scene === this.scene && this.state?.layer === "regions") this.drawPicture();
  }

  drawOverview() {
    this.charts = [];
    this.panel.replaceChildren(...Overview.body(this.state.layer, this.picture, this.scene, this.handlers));
    this.panel.dataset.drawn = "true";
  }

  async drawSelection() {
    const { scene, events, handlers, panel } = this;
    const { a, b } = this.state;
    const { names } = scene.record.ground;
    this.map.select({ a, b });
    this.finders.forEach((finder, side) => {
      finder.value = names[side ? b : a] ?? "";
      finder.setCustomValidity("");
    });
    this.finders[1].hidden = this.close.hidden = a === null;
    this.root.classList.toggle("selected", a !== null);
    if (a === null) return this.drawOverview();
    const fill = (card) => {
      const { charts, body } =
        b === null
          ? Selection.market(a, scene, card, events, handlers)
          : Selection.pair(a, b, scene, card, events, handlers);
      const more = this.home.evidence?.(names[a], names[b]);
      this.charts = charts;
      panel.replaceChildren(
        ...body.filter(Boolean),
        ...(more
          ? [
              html(
                "a",
                { href: more, class: "aside" },
                `This ${b === null ? "market’s charts" : "pair’s evidence"}, tables and downloads`,
              ),
            ]
          : []),
      );
      this.shadeCharts();
    };
    panel.dataset.drawn = "false";
    const coming = this.home.card(a, b).catch((failure) => ({ sentence: failure.message }));
    const current = () => scene === this.scene && a === this.state?.a && b === this.state.b;
    // A quick card is drawn once with the prices. A slow one must not keep the last selection on show.
    const slow = setTimeout(() => current() && fill(null), 200);
    const card = await coming;
    clearTimeout(slow);
    if (!current()) return;
    fill(card);
    panel.dataset.drawn = "true";
  }

  shadeCharts() {
    for (const chart of [...this.strip.charts, ...this.charts])
      chart.shade(this.picture.step < 0 ? null : this.picture.shown);
  }

  /** @param {Target | null} target */
  choose(target, second) {
    if (!this.state) return;
    const joins = second && target?.b === null && this.state.a !== null && target.a !== this.state.a;
    this.update(joins ? { b: target.a } : (target ?? { a: null, b: null }), true);
  }

  find(side) {
    const finder = this.finders[side];
    const typed = finder.value.trim();
    if (!typed) return side ? this.update({ b: null }, true) : this.choose(null, false);
    const market = View.marketNamed(typed, this.scene.record.ground.names);
    finder.setCustomValidity(
      market < 0
        ? "No market in use has that name."
        : side && market === this.state.a
          ? "Choose a different market."
          : "",
    );
    if (finder.reportValidity()) this.choose({ a: market, b: null }, side === 1);
  }

  showDate(row) {
    const { first, last } = this.scene.period.whole;
    this.player.stop();
    if (row >= first && row <= last) this.update({ row });
  }

  setLassoing(on, message = "Draw round the markets to keep.") {
    this.map.setLassoing(on);
    this.lasso.setAttribute("aria-pressed", on);
    this.note.textContent = on ? message : this.scene?.record.ground.shapes === null ? "Not a map" : "";
  }

  keepOnly(markets) {
    if (markets.length < 2) return this.setLassoing(true, "Draw round at least two markets.");
    const { names } = this.scene.record.ground;
    const a = markets.includes(this.state.a) ? names[this.state.a] : null;
    const b = a !== null && markets.includes(this.state.b) ? names[this.state.b] : null;
    this.setLassoing(false);
    clearTimeout(this.remembering);
    this.home.change({ only: joinList(markets.map((market) => names[market])), a, b, zoom: null });
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.key === " " && event.target === this.map.surface) {
      event.preventDefault();
      this.player.toggle.click();
    } else if (event.key === "Escape" && !this.finders.includes(event.target)) {
      this.map.lassoing ? this.setLassoing(false) : this.choose(null, false);
    }
  }

  /** @param {Target} target */
  valueOf({ a, b }) {
    const { values, lines } = this.picture;
    return (b === null ? values?.[a] : lines.find((line) => line.a === a && line.b === b)?.value) ?? NaN;
  }

  /** The lines of the map's tooltip. @param {Target} target */
  describe(target) {
    const { record, regions } = this.scene;
    const { kind, scale } = this.picture;
    const title = [target.a, target.b].flatMap((market) => record.ground.names[market] ?? []).join(" – ");
    if (kind === "regions") {
      const region = regions?.names?.[regions.of[target.a]];
      return region
        ? [title, region, `Keeps its region in ${Math.round(100 * regions.stability[target.a])}% of resamples`]
        : [title];
    }
    if ((kind === "links") === (target.b === null)) return [title];
    return [
      title,
      `${View.NAMES[this.state.layer]}: ${Numbers.worded(this.valueOf(target), scale, this.state.layer === "price" ? 4 : 3)}`,
    ];
  }

  /** Marks a market or pair in the pictures other than the map. @param {Target | null} target */
  markElsewhere(target) {
    if (!this.state) return;
    const value = target ? this.valueOf(target) : NaN;
    const shade = Number.isNaN(value) ? -1 : Numbers.shade(this.picture.scale, value);
    for (const element of this.panel.querySelectorAll("[data-target], [data-shade]")) {
      element.classList.toggle(
        "marked",
        element.dataset.target === `${target?.a},${target?.b}` || element.dataset.shade === String(shade),
      );
    }
    const market = target?.b === null ? target.a : null;
    if (market === this.overlaid) return;
    this.overlaid = market;
    const prices = market === null ? [] : this.scene.prices.column(market);
    const { first, last } = this.scene.period.whole;
    this.strip.ruler.overlay(prices);
    if (this.state.b === null) this.charts[0]?.overlay(market === this.state.a ? [] : prices.slice(first, last + 1));
  }

  /** @param {number | null} row */
  markDate(row) {
    this.strip.mark(row);
    for (const chart of this.charts) chart.mark(row);
  }
}
