// Compare's groups: taken from what the data offer, drawn on the map, ticked in a list, or typed.
import { button, html } from "../frame/dom.js";
import { chooseMarkets } from "../markets/chooser.js";
import { lassoMap } from "../markets/lasso.js";
import { groupingText, moved, newName } from "./model.js";
import { nameField, Panel, refill, someOf, swatch } from "./panel.js";

export class Groups {
  constructor() {
    this.panel = new Panel("grouping", "Groups", "Coast:Bilbao,Santander;Interior:rest", () => this.paint());
    /** @type {import("./model.js").Group[]} */
    this.groups = [];
    this.active = 0;
  }

  update(data) {
    this.data = data;
    const { items, problem } = data.groups;
    const named = items.map(({ name, markets }, index) => [
      swatch(data.colours[index]),
      name + (markets ? ` (${markets.length})` : ""),
    ]);
    if (!this.panel.update(data.groups, someOf(named))) return;
    const [chosen, drawn] = [this.groups[this.active], items.filter(({ markets }) => markets)];
    // A group that was just added has no markets yet, and so is not in the link.
    const waiting = chosen && !chosen.markets.length && !drawn.some(({ name }) => name === chosen.name) ? [chosen] : [];
    if (!problem) this.groups = [...drawn, ...waiting];
    if (!this.groups.length) this.groups = [{ name: "Group 1", markets: [] }];
    this.active = Math.max(
      this.groups.findIndex(({ name }) => name === chosen?.name),
      0,
    );
    this.draw();
  }

  change(groups) {
    const [before, after] = [this.groups, groups].map((some) => groupingText(some, this.data.regions));
    this.groups = groups.length ? groups : [{ name: "Group 1", markets: [] }];
    this.active = Math.min(this.active, this.groups.length - 1);
    this.draw();
    if (after !== before) this.panel.send(after);
  }

  /** @param {number | null} index @param {string[]} markets */
  move(index, markets) {
    this.change(
      moved(
        this.groups,
        index,
        markets.filter((market) => this.data.markets.includes(market)),
      ),
    );
  }

  draw() {
    const add = () => {
      this.active = this.groups.length;
      this.change([...this.groups, { name: newName(this.groups), markets: [] }]);
    };
    const canAdd = this.groups.length < this.data.colours.length && this.groups.at(-1).markets.length > 0;
    const adding = button("Add a group", add, { class: "button", "data-key": "add", disabled: !canAdd });
    refill(this.panel.list, [...this.groups.map((group, index) => this.row(group, index)), html("li", {}, adding)]);
    this.paint();
  }

  row({ name, markets }, index) {
    const choose = async () => {
      const names = await chooseMarkets({
        title: `Markets in ${name}`,
        action: "Put these in the group",
        ticked: markets,
      });
      if (!names) return;
      const kept = names.filter((market) => this.data.markets.includes(market));
      this.change(moved(moved(this.groups, null, markets), index, kept));
    };
    const drawing = html("input", {
      type: "radio",
      name: "drawing",
      "aria-label": `Draw ${name} on the map`,
      "data-key": `draw ${index}`,
      checked: index === this.active,
      onchange: () => (this.active = index),
    });
    const rename = (text) => this.change(this.groups.with(index, { name: text || name, markets }));
    return html(
      "li",
      {},
      this.data.mapped && drawing,
      swatch(this.data.colours[index]),
      nameField(`Name of group ${index + 1}`, name, "", rename),
      button(markets.length ? `${markets.length} market${markets.length > 1 ? "s" : ""}…` : "Choose markets…", choose, {
        class: "pill",
        "data-key": `choose ${index}`,
      }),
      button("×", () => this.change(this.groups.toSpliced(index, 1)), {
        class: "pill",
        "aria-label": `Remove ${name}`,
      }),
    );
  }

  paint() {
    const { data, groups, panel } = this;
    if (panel.element.hidden || !data) return;
    panel.picture.hidden = !data.mapped;
    const colours = Object.fromEntries(
      groups.flatMap(({ markets }, index) => markets.map((market) => [market, data.colours[index]])),
    );
    const ground = `${data.dataset} ${new URLSearchParams(location.search).get("commodity")}`;
    if (data.mapped && this.ground !== ground)
      this.map = lassoMap(panel.picture, {
        dataset: data.dataset,
        colours,
        onLasso: (names, removing) => this.move(removing ? null : this.active, names),
        onClick: (name) => this.move(this.groups[this.active].markets.includes(name) ? null : this.active, [name]),
      });
    this.ground = ground;
    this.map?.paint(colours);
  }
}
