// The map's key, and the side panel while nothing is chosen: the spread of the values and those at either end.
// biome-ignore lint/correctness/noUnusedVariables: the other scripts use it
const ExploreOverview = (() => {
  const LISTED = 5;
  const ENDS = {
    gap: ["Closest prices", "Furthest apart"],
    half_life: ["Quickest to close", "Slowest to close"],
    shock_correlation: ["Fewest shocks shared", "Most shocks shared"],
    price: ["Cheapest", "Dearest"],
    premium: ["Cheapest", "Dearest"],
  };
  const swatch = (style, text) => ExploreDom.html("div", { class: "key-entry" }, ExploreDom.html("i", { style }), text);

  /** @param {ColourScale} scale */
  function tickRow(scale) {
    const tick = (value, index) => ExploreDom.html("span", { style: `left: ${100 * ExploreNumbers.position(scale, value)}%` }, scale.tickTexts[index]);
    return ExploreDom.html("div", { class: "key-ticks" }, scale.ticks.map(tick));
  }

  /** @param {Picture} picture @param {Scene} scene */
  function key({ kind, scale, lines }, { regions }) {
    const { html } = ExploreDom;
    const absent = (text) => swatch("background: #a9b1b7; width: 4px; height: 4px", text);
    if (kind === "regions") {
      const named = (regions?.names ?? []).map((name, index) => swatch(`background: ${regions.colours[index]}`, name));
      return [...named, absent("In no region")];
    }
    const never = lines.some(({ dashed }) => dashed) && swatch(`border-top: 2px dotted ${ExploreView.NOT_CLOSING}; height: 0; border-radius: 0`, "Does not close");
    const bar = html("div", { class: "key-bar", style: `background: linear-gradient(to right, ${scale.colours})` });
    return [html("b", {}, scale.title), html("div", { class: "key-scale" }, bar, tickRow(scale)), absent(kind === "links" ? "Too few prices" : "No price"), never].filter(Boolean);
  }

  /** A line of a list that marks its market or pair on the map, and chooses it. @param {Target} target @param {PanelHandlers} handlers */
  function entry(text, readings, target, handlers, chooses = target) {
    const { button, html } = ExploreDom;
    const pointing = { onpointerenter: () => handlers.onPoint(target), onfocus: () => handlers.onPoint(target) };
    const leaving = { onpointerleave: () => handlers.onPoint(null), onblur: () => handlers.onPoint(null) };
    const cells = [html("span", { title: text }, text), ...readings.map((reading) => html("span", {}, reading))];
    return html("li", {}, button(cells, () => handlers.onChoose(chooses), { "data-target": `${target.a},${target.b}`, ...pointing, ...leaving }));
  }

  /** @param {ColourScale} scale @param {PanelHandlers} handlers */
  function histogram(marks, scale, handlers) {
    const { html } = ExploreDom;
    const bins = scale.colours.map(() => []);
    for (const mark of marks) bins[ExploreNumbers.shade(scale, mark.value)].push(mark);
    const tallest = Math.max(...bins.map((bin) => bin.length));
    const bar = (bin, shade) =>
      html("div", { "data-shade": shade, title: `${bin.length} of ${marks.length}`, onpointerenter: () => handlers.onPointAll(bin) },
        html("i", { style: `height: ${(100 * bin.length) / tallest}%; background: ${scale.colours[shade]}` }));
    const bars = html("div", { class: "histogram", role: "img", "aria-label": `The spread of the values: ${scale.title}`, onpointerleave: () => handlers.onPoint(null) }, bins.map(bar));
    return html("div", {}, html("h3", {}, scale.title), bars, tickRow(scale));
  }

  /** @param {Picture} picture @param {Scene} scene @param {PanelHandlers} handlers */
  function body(layer, picture, scene, handlers) {
    const { html } = ExploreDom;
    const { names } = scene.record.ground;
    const marks = ExploreView.ranked(picture);
    const count = Math.min(LISTED, Math.floor(marks.length / 2));
    const line = ({ a, b, value }) => entry(b === null ? names[a] : `${names[a]} – ${names[b]}`, [ExploreNumbers.worded(value, picture.scale)], { a, b }, handlers);
    const list = (some, end) => html("div", {}, html("h3", {}, ENDS[layer][end]), html("ol", { class: "ranking" }, some.map(line)));
    const notes = [scene.period.layers[layer]?.reading ?? scene.regions?.reading, picture.kind === "links" && scene.period.linkNote, scene.period.withheld];
    return [
      html("p", { class: "finding" }, picture.summary),
      html("p", { class: "aside" }, notes.filter(Boolean).join(" ")),
      count > 1 && histogram(marks, picture.scale, handlers),
      count > 0 && list(marks.slice(0, count), 0),
      count > 0 && list(marks.slice(-count).reverse(), 1),
      html("p", { class: "aside" }, `Click a market or a link to see its prices; Shift-click a second market for any pair. ${handlers.timeHint}`),
    ].filter(Boolean);
  }

  return { key, entry, body };
})();
