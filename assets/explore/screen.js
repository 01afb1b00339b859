// The Explore screen: it holds the reader's view, and keeps the map, the strip, the panel and the address in step.
import { button, html } from "../frame/dom.js";
import { joinList } from "../frame/text.js";
import { MarketMap } from "../markets/map.js";
import * as Numbers from "../markets/numbers.js";
import { Player } from "../markets/player.js";
import { datesOf, TimeStrip } from "../markets/strip.js";
import { Finder } from "./finder.js";
import { saveLayer, withRoutes } from "./geography.js";
import * as Overview from "./overview.js";
import { Panel } from "./panel.js";
import * as Paper from "./paper.js";
import * as Shock from "./shock.js";
import * as View from "./view.js";

const REMEMBER_EVERY_MS = 350; // browsers refuse a flood of address changes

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
        this.panel.element.focus({ preventScroll: true });
      },
      onShock: () => {
        this.update({ layer: "shock", after: null }, true);
        this.player.toggle.focus({ preventScroll: true });
        this.shocking?.then(() => this.state?.layer === "shock" && this.player.timer === null && this.play());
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
    );

    const mapHost = html("div");
    this.map = new MarketMap(mapHost, {
      describe: (target) => View.describe(target, this.state.layer, this.picture, this.scene),
      onPoint: (target) => this.markElsewhere(target),
      onChoose: (target, second) => this.choose(target, second),
      onZoom: (zoom) => this.update({ zoom }),
      onLasso: (markets) => this.keepOnly(markets),
    });
    this.caption = html("div", { class: "map-caption" });
    this.key = html("div", { class: "map-key" });
    this.note = html("p", { class: "map-note", role: "status" });
    mapHost.append(this.caption, this.note);
    const keeping = home.change && html("div", { class: "explore-lasso" }, this.everyone, this.lasso);
    this.mapHost = mapHost;

    this.player = new Player((step) =>
      this.update(
        this.state.layer === "shock"
          ? { after: step }
          : { row: View.steps(this.state.layer, this.scene)[step] ?? null },
      ),
    );
    this.player.toggle.addEventListener("click", () => this.bringMapIntoView());
    if (home.change) this.player.element.append(this.allDates);
    this.stripHost = html("div", { class: "time-strip" });
    this.finder = new Finder((chosen) => this.choose(chosen, false));
    this.panel = new Panel(home, this.handlers, () => this.state && this.shadeCharts());
    this.waiting = html("p", { class: "explore-waiting", role: "status" });
    this.source = html("p", { class: "explore-source" });
    const forGis = (format) => () => {
      const { state, picture, scene, setting } = this;
      const words = Paper.words(state, picture, scene, setting);
      saveLayer(format, state.layer, picture, scene.record, words).catch(({ message }) => this.note.append(message));
    };
    this.forGis = Object.entries({ gpkg: "GeoPackage", geojson: "GeoJSON" }).flatMap(([format, name]) => [
      " · ",
      button(name, forGis(format), { class: "plain", title: `The map's numbers as ${name}` }),
    ]);
    this.print = button("Download the map", () => Paper.offer(this.state, this.picture, this.scene, this.setting), {
      class: "plain",
    });
    this.root = html(
      "div",
      { class: "explore", "data-drawn": "false", onkeydown: (event) => this.onKey(event) },
      tools,
      html("div", { class: "explore-map" }, mapHost, this.key, keeping),
      this.player.element,
      html("div", { class: "explore-time" }, this.stripHost),
      html("div", { class: "explore-side" }, this.finder.element, this.panel.element),
      this.source,
    );
    host.classList.add("explore-host");
    host.replaceChildren(this.root, this.waiting);
  }

  /** Dims what is on show, and says what is coming. */
  wait(message) {
    this.player.stop();
    this.forget();
    this.waiting.textContent = message;
    this.root.dataset.drawn = "false";
  }

  /** Shows new parts, keeping whatever has not changed. @param {Scene} scene @param {Setting} setting */
  show(scene, setting) {
    const { events, source } = setting;
    const newRecord = scene.record !== this.scene?.record;
    if (newRecord) this.finder.offer(scene.record.ground.names);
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
    this.source.replaceChildren(
      `${source} ${scene.record.ground.note} ${scene.record.routes?.refusal ?? ""} `,
      this.print,
    );
    if (this.home.change && scene.record.ground.shapes !== null) this.source.append(...this.forGis);
    this.map.setGround(scene.record.ground);
    this.setLassoing(false);
    for (const layer of this.layers) {
      layer.disabled = !View.isOffered(layer.dataset.layer, scene);
      layer.title = layer.disabled ? scene.period.withheld : "";
    }
    this.root.classList.remove("failed");
    this.readAddress();
    this.waiting.textContent = "";
    this.root.dataset.drawn = "true";
  }

  /** Nothing old stays on show, where it would pass for what was asked. */
  fail(message) {
    this.player.stop();
    this.state = null;
    this.root.classList.add("failed");
    this.panel.fail(message);
    this.waiting.textContent = "";
    this.root.dataset.drawn = "true";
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
    const shock = this.state.layer === "shock";
    if (shock) this.state.b = null;
    if (changed("layer") || (shock && changed("a"))) this.player.stop();
    this.map.setZoom(this.state.zoom);
    if (shock && changed("layer", "a")) this.fetchShock();
    if (changed("layer", "row", "after") || (shock && changed("a"))) this.drawPicture();
    if (changed("a", "b") || shock !== (before?.layer === "shock")) this.drawSelection();
    if (push && changed("layer", "a", "b")) this.remember(true);
    else if (remember && !push) this.remembering ??= setTimeout(() => this.remember(false), REMEMBER_EVERY_MS);
    else if (!remember) this.forget();
  }

  remember(push) {
    this.forget();
    if (this.root.isConnected && this.state) this.home.remember(View.written(this.state, this.scene), push);
  }

  /** Drops a change of address that is still to be written. */
  forget() {
    clearTimeout(this.remembering);
    this.remembering = null;
  }

  drawPicture() {
    const { scene, state } = this;
    if (state.layer in View.GROUPED && !scene[state.layer]) this.fetchGroups(state.layer);
    const picture = (this.picture = withRoutes(View.picture(state, scene), scene.record));
    this.map.paint(picture);
    this.map.mark(null);
    this.caption.textContent = picture.shown.label;
    this.key.replaceChildren(...Overview.key(state.layer, picture, scene));
    this.key.dataset.drawn = String(!(state.layer in View.GROUPED) || state.layer in scene);
    for (const layer of this.layers) layer.setAttribute("aria-pressed", layer.dataset.layer === state.layer);
    this.drawPlayer();
    this.shadeCharts();
    if (state.a === null) this.panel.overview(state.layer, picture, scene);
  }

  drawPlayer() {
    const { scene, state, picture, player, home } = this;
    const shock = state.layer === "shock";
    const count = (shock ? (Shock.shockOf(state, scene)?.captions ?? []) : View.steps(state.layer, scene)).length;
    player.show(picture.step, count, picture.shown.label, state.layer !== "price");
    player.restarts = shock && state.after === null;
    player.whole.hidden = shock || count < 2;
    if (count > 1) return player.explain();
    const { reason, yearly } = View.stillness(state, scene);
    const wayOut =
      yearly && home.change
        ? button(
            "Use one-year windows",
            () => home.change({ window: "1", step: "1", layer: scene.record.sameUnit ? "gap" : state.layer }),
            { class: "plain" },
          )
        : picture.kind === "links" &&
          "price" in scene.period.layers &&
          button("Play the prices", () => this.update({ layer: "price" }, true), { class: "plain" });
    player.explain(reason && `${reason} `, wayOut);
  }

  play() {
    this.player.play();
    this.bringMapIntoView();
  }

  bringMapIntoView() {
    if (this.player.timer !== null) this.mapHost.scrollIntoView({ block: "nearest" });
  }

  /** Regions or ties, once for each scene. */
  fetchGroups(layer) {
    const { scene } = this;
    scene.coming ??= {};
    return (scene.coming[layer] ??= this.home
      .groups(layer)
      .catch((failure) => ({ refusal: failure.message }))
      .then((groups) => {
        scene[layer] = groups;
        if (scene === this.scene && this.state?.layer === layer) this.drawPicture();
      }));
  }

  fetchShock() {
    const [{ scene }, { a }] = [this, this.state];
    if (a === null || scene.shock?.source === a) return;
    this.shocking = this.home
      .shock(a)
      .catch((failure) => ({ refusal: failure.message }))
      .then((shock) => {
        if (scene !== this.scene || this.state?.a !== a) return;
        scene.shock = { ...shock, source: a };
        if (this.state.layer !== "shock") return;
        this.drawPicture();
        this.drawSelection();
      });
  }

  drawSelection() {
    const { scene, state, picture } = this;
    const { a, b, layer } = state;
    this.map.select({ a, b });
    this.finder.show(state, layer !== "shock");
    this.root.classList.toggle("selected", a !== null);
    if (a === null) this.panel.overview(layer, picture, scene);
    else if (layer === "shock") this.panel.shock(state, picture, scene);
    else this.panel.chosen(state, scene, this.events, b === null ? this.fetchGroups("ties") : null);
  }

  /** Marks the dates, or the step of a shock, that the map shows. */
  shadeCharts() {
    const { kind, step, shown } = this.picture;
    const dates = step < 0 || kind === "shock" ? null : shown;
    for (const chart of this.strip.charts) chart.shade(dates);
    for (const chart of this.panel.charts) chart.shade(kind === "shock" ? { first: step, last: step } : dates);
  }

  /** @param {Target | null} target */
  choose(target, second) {
    if (!this.state) return;
    const { a, layer } = this.state;
    const joins = second && layer !== "shock" && target?.b === null && a !== null && target.a !== a;
    this.update(joins ? { b: target.a } : { ...(target ?? { a: null, b: null }), after: null }, true);
  }

  showDate(row) {
    const { first, last } = this.scene.period.whole;
    this.player.stop();
    if (row >= first && row <= last) this.update({ row });
  }

  setLassoing(on, message = "Draw round the markets to keep.") {
    this.map.setLassoing(on);
    this.lasso.setAttribute("aria-pressed", on);
    const notes = [this.scene?.record.ground.shapes === null && "Not a map", this.setting?.subset];
    this.note.textContent = on ? message : notes.filter(Boolean).join(". ");
  }

  keepOnly(markets) {
    if (markets.length < 2) return this.setLassoing(true, "Draw round at least two markets.");
    const { names } = this.scene.record.ground;
    const a = markets.includes(this.state.a) ? names[this.state.a] : null;
    const b = a !== null && markets.includes(this.state.b) ? names[this.state.b] : null;
    this.setLassoing(false);
    this.forget();
    this.home.change({ only: joinList(markets.map((market) => names[market])), a, b, zoom: null });
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.key === " " && event.target === this.map.surface) {
      event.preventDefault();
      this.player.toggle.click();
    } else if (event.key === "Escape" && !this.finder.boxes.includes(event.target)) {
      this.map.lassoing ? this.setLassoing(false) : this.choose(null, false);
    }
  }

  /** Marks a market or pair in the pictures other than the map. @param {Target | null} target */
  markElsewhere(target) {
    if (!this.state) return;
    const value = target ? View.valueAt(target, this.picture) : NaN;
    const shade = Number.isNaN(value) ? -1 : Numbers.shade(this.picture.scale, value);
    for (const element of this.panel.element.querySelectorAll("[data-target], [data-shade]")) {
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
    if (this.state.b === null && this.state.layer !== "shock")
      this.panel.charts[0]?.overlay(market === this.state.a ? [] : prices.slice(first, last + 1));
  }

  /** @param {number | null} row */
  markDate(row) {
    this.strip.mark(row);
    if (this.state?.layer !== "shock") for (const chart of this.panel.charts) chart.mark(row);
  }
}
