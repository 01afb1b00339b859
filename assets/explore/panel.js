// The side panel: an overview of the layer, or whatever is chosen. Prices are drawn at once, and estimates follow.
import { html } from "../frame/dom.js";
import * as Overview from "./overview.js";
import * as Selection from "./selection.js";
import * as Shock from "./shock.js";

const SLOW_MS = 200;

export class Panel {
  /** @param {Home} home @param {PanelHandlers} handlers @param {() => void} onDrawn */
  constructor(home, handlers, onDrawn) {
    this.home = home;
    this.handlers = handlers;
    this.onDrawn = onDrawn;
    this.charts = [];
    this.turn = 0;
    this.element = html("div", { class: "explore-panel", tabindex: 0, role: "region", "aria-label": "Details" });
  }

  /** Whatever was on its way is dropped. @returns {() => boolean} Whether this turn is still the latest. */
  begin() {
    const turn = ++this.turn;
    return () => turn === this.turn;
  }

  /** `link` is the words, the page and the settings of a link to more. */
  fill({ charts = [], body }, drawn = true, link = null) {
    const more =
      link && this.home.page && html("a", { href: this.home.page(link[1], link[2]), class: "aside" }, link[0]);
    this.charts = charts;
    this.element.replaceChildren(...[...body, more].filter(Boolean));
    this.element.dataset.drawn = String(drawn);
    this.onDrawn();
  }

  fail(message) {
    this.begin();
    this.fill({ body: [html("p", { class: "caution", role: "alert" }, message)] });
  }

  /** @param {string} layer @param {Picture} picture @param {Scene} scene */
  overview(layer, picture, scene) {
    this.begin();
    const link = layer === "ties" && ["Every market’s verdict, as a table", "convergence", { tab: "markets" }];
    this.fill({ body: Overview.body(layer, picture, scene, this.handlers) }, true, link);
  }

  /** @param {ViewState} state @param {Picture} picture @param {Scene} scene */
  shock(state, picture, scene) {
    this.begin();
    const link = [
      "Follow it in Ripples, a fuller and slower fit",
      "ripples",
      { a: scene.record.ground.names[state.a] },
    ];
    this.fill(Shock.panel(state, picture, scene), Boolean(Shock.shockOf(state, scene)), link);
  }

  /** @param {Target} chosen @param {Scene} scene @param {Marker[]} events @param {Promise<unknown> | null} ties */
  async chosen({ a, b }, scene, events, ties) {
    const [current, { names }] = [this.begin(), scene.record.ground];
    const link =
      b === null
        ? ["This market’s charts, tables and downloads", "prices", { a: names[a] }]
        : ["This pair’s evidence, tables and downloads", "pairs", { a: names[a], b: names[b] }];
    let card = null;
    const draw = (drawn) => {
      if (!current()) return;
      const shown =
        b === null
          ? Selection.market(a, scene, card, events, this.handlers)
          : Selection.pair(a, b, scene, card, events, this.handlers);
      this.fill(shown, drawn, link);
    };
    this.element.dataset.drawn = "false";
    // Quick estimates are drawn once with the prices. Slow ones must not keep the last selection on show.
    const slow = setTimeout(() => draw(false), SLOW_MS);
    card = await this.home.card(a, b).catch((failure) => ({ sentence: failure.message }));
    if (ties && !scene.ties) draw(false);
    await ties;
    clearTimeout(slow);
    draw(true);
  }
}
