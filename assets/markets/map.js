// The map, or the diagram that stands in for it. Every page draws this one.
import { button, FIRST, html, INK, onResize, pointerIn, SECOND, svg } from "../frame/dom.js";
import * as Geometry from "./geometry.js";
import * as Labels from "./labels.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = "Arrow keys move between markets. Enter chooses one, and Shift with Enter a second. Plus and minus zoom.";
const SLIP = 4; // pixels that a pointer may move in a click

/** Marks that look alike share one path, which keeps thousands of links quick to draw. */
function paths(marks, lookOf, shapeOf) {
  const groups = new Map();
  for (const mark of marks) {
    const look = lookOf(mark);
    const key = Object.values(look).join();
    if (!groups.has(key)) groups.set(key, { ...look, d: "" });
    groups.get(key).d += shapeOf(mark);
  }
  return [...groups.values()].map((attributes) => svg("path", attributes));
}
const circle = ([x, y], r) =>
  `M${(x - r).toFixed(1)} ${y.toFixed(1)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
/** An arrow's head, which stops `short` of its end. */
function head(ends, short) {
  const [from, to] = ends;
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1;
  const [ux, uy] = [0, 1].map((axis) => (to[axis] - from[axis]) / length);
  const corner = (back, aside) =>
    `${(to[0] - ux * back - uy * aside).toFixed(1)} ${(to[1] - uy * back + ux * aside).toFixed(1)}`;
  const size = Math.min(1.5 * short, 10); // small among many markets
  return `M${corner(short, 0)}L${corner(short + size, 0.4 * size)}L${corner(short + size, -0.4 * size)}z`;
}
const segment = (one, other) =>
  `M${one[0].toFixed(1)} ${one[1].toFixed(1)}L${other[0].toFixed(1)} ${other[1].toFixed(1)}`;

export class MarketMap {
  /** @param {HTMLElement} host @param {MapHandlers} handlers Without `describe` the map is only a picture. */
  constructor(host, handlers = {}) {
    this.handlers = handlers;
    this.zoom = Geometry.WHOLE;
    /** @type {Ground} */
    this.ground = null;
    /** @type {Marks} */
    this.picture = { lines: [] };
    /** @type {Target} */
    this.chosen = { a: null, b: null };
    this.lassoing = false;
    this.focused = -1;
    this.box = [0, 0];
    this.points = [];
    this.endsOf = Geometry.lineEnds([], [], 0);
    this.parts = Object.fromEntries(
      ["ground", "areas", "routes", "links", "dots", "chosen", "labels", "marked", "lasso"].map((name) => [
        name,
        svg("g", { class: `map-${name}` }),
      ]),
    );
    const sheet = (...names) =>
      svg(
        "svg",
        { "aria-hidden": "true" },
        names.map((name) => this.parts[name]),
      );
    this.tip = html("div", { class: "map-tip", role: "status" });
    const interactive = handlers.describe
      ? { tabindex: 0, role: "application", "aria-label": `Map of the markets. ${KEYS}` }
      : {};
    // Three sheets, so that hovering repaints no links and playing repaints no coasts.
    this.surface = html(
      "div",
      { class: "map-surface", ...interactive },
      sheet("ground"),
      sheet("areas", "routes", "links", "dots", "chosen", "labels"),
      sheet("marked", "lasso"),
    );
    host.classList.add("market-map");
    host.append(this.surface, this.tip);
    onResize(this.surface, () => this.draw());
    if (handlers.describe) this.listen(host);
  }

  /** @param {Ground} ground */
  setGround(ground) {
    if (ground === this.ground) return;
    Object.assign(this, { ground, picture: { lines: [] }, chosen: { a: null, b: null }, focused: -1 });
    this.parts.ground.replaceChildren(
      ...["land", "rivers", "lakes", "borders"].map((name) => svg("path", { class: name, d: ground.shapes?.[name] })),
    );
    this.surface.classList.toggle("diagram", !ground.shapes);
    this.draw();
  }

  /** @param {Zoom} zoom */
  setZoom(zoom) {
    if (["k", "x", "y"].every((part) => zoom[part] === this.zoom[part])) return;
    this.zoom = zoom;
    this.draw();
  }

  setLassoing(on) {
    this.lassoing = on;
    this.surface.classList.toggle("lassoing", on);
  }

  get radius() {
    return Geometry.radiusOf(this.points.length, this.box, this.zoom, this.picture.dots);
  }

  draw() {
    this.box = [this.surface.clientWidth, this.surface.clientHeight];
    if (!this.ground) return;
    const { scale, dx, dy } = Geometry.camera(this.ground.size, this.box, this.zoom);
    for (const name of ["ground", "areas", "routes"])
      this.parts[name].setAttribute("transform", `translate(${dx} ${dy}) scale(${scale})`);
    this.surface.classList.toggle("zoomed", this.zoom.k > 1);
    this.points = this.ground.points.map((point) => point && [point[0] * scale + dx, point[1] * scale + dy]);
    this.paint(this.picture);
  }

  /** @param {Marks} picture */
  paint(picture) {
    this.picture = picture;
    const { points, radius } = this;
    const lines = picture.lines
      .filter(({ a, b }) => points[a] && points[b])
      .sort((one, other) => one.tightness - other.tightness);
    const lineLook = ({ colour, tightness, dashed }) => ({
      stroke: colour,
      "stroke-width": Geometry.lineWidth(tightness, radius),
      "stroke-dasharray": dashed && "2 3",
    });
    this.endsOf = Geometry.lineEnds(lines, points, 3);
    const heads = paths(
      lines.filter(({ arrow }) => arrow),
      ({ colour }) => ({ fill: colour }),
      (line) => head(this.endsOf(line), radius + 1),
    );
    this.parts.links.replaceChildren(
      ...paths(lines, lineLook, (line) => segment(this.endsOf(line)[0], this.endsOf(line)[1])),
      ...heads,
    );
    const routeLook = ({ colour, dashed }) => ({ stroke: colour, "stroke-dasharray": dashed && "2 3" });
    this.parts.routes.replaceChildren(...paths(picture.routes ?? [], routeLook, ({ d }) => d));
    const valued = Geometry.valuedIn(picture, points);
    const colourOf = (market) => valued.has(market) && (picture.dots?.[market] ?? INK);
    const markets = points
      .flatMap((point, market) => (point ? [market] : []))
      .sort((one, other) => Number(!colourOf(other)) - Number(!colourOf(one)));
    const dotLook = (market) =>
      colourOf(market)
        ? {
            fill: colourOf(market),
            class: picture.dots ? "valued" : "plain",
            "fill-opacity": picture.strengths?.[market],
          }
        : { class: "absent" };
    const filled = (market) => colourOf(market) && picture.areas?.[market];
    this.parts.areas.replaceChildren(
      ...paths(markets.filter(filled), (market) => ({ fill: colourOf(market) }), filled),
    );
    this.parts.dots.replaceChildren(
      ...paths(markets, dotLook, (market) =>
        circle(points[market], colourOf(market) && !filled(market) ? radius : Math.min(0.6 * radius, 2)),
      ),
    );
    this.select(this.chosen);
  }

  /** Rings round one market or two, and the line between them. @param {Target} target */
  rings({ a, b }, colours) {
    const ends = [this.points[a], this.points[b]];
    const line = ends.every(Boolean)
      ? ["halo", "core"].map((name) => svg("path", { class: name, d: segment(ends[0], ends[1]) }))
      : [];
    return [
      ...line,
      ...ends.flatMap((end, side) =>
        end ? [svg("path", { class: "ring", stroke: colours[side], d: circle(end, this.radius + 3.5) })] : [],
      ),
    ];
  }

  /** @param {Target} chosen */
  select(chosen) {
    this.chosen = chosen;
    this.parts.chosen.replaceChildren(
      ...this.rings(chosen, [FIRST, SECOND]),
      ...(this.picture.ringed ?? []).flatMap((a) => this.rings({ a, b: null }, [INK])),
    );
    if (!this.handlers.describe) return;
    const text = ({ text: name, x, y, side, chosen: bold }) =>
      svg("text", { x, y: y + 4, "text-anchor": ["end", "middle", "start"][side + 1], class: bold && "chosen" }, name);
    const named = this.handlers.namesAll ? { lines: [] } : this.picture;
    this.parts.labels.replaceChildren(
      ...Labels.labelsOf(this.ground, this.points, chosen, named, this.radius, this.box).reverse().map(text),
    );
  }

  /** Marks what is being pointed at, here or in another picture. @param {Target | null} target */
  mark(target) {
    const ends = target ? [target.a, target.b].map((market) => this.points[market]).filter(Boolean) : [];
    this.parts.marked.replaceChildren(...(target ? this.rings(target, [INK, INK]) : []));
    const [title, ...lines] = ends.length ? this.handlers.describe(target) : [];
    this.tip.replaceChildren(...(title ? [html("b", {}, title), ...lines.map((line) => html("div", {}, line))] : []));
    if (!title) return;
    const [across, down] = [0, 1].map((axis) => ends.map((end) => end[axis]));
    const above = Math.min(...down) - this.tip.offsetHeight - 14;
    const left = (across[0] + across.at(-1) - this.tip.offsetWidth) / 2;
    const kept = (value, most) => Math.min(Math.max(value, 2), most - 2);
    const top = kept(above > 0 ? above : Math.max(...down) + 14, this.box[1] - this.tip.offsetHeight);
    this.tip.style.transform = `translate(${kept(left, this.box[0] - this.tip.offsetWidth)}px, ${top}px)`;
  }

  /** Draws many markets or links bold, as when a bar of the histogram is pointed at. @param {Target[]} targets */
  markAll(targets) {
    const shape = ({ a, b }) =>
      b === null ? circle(this.points[a], this.radius + 2) : segment(this.points[a], this.points[b]);
    const drawn = targets.filter(({ a, b }) => this.points[a] && (b === null || this.points[b]));
    this.parts.marked.replaceChildren(svg("path", { class: "ring", stroke: SECOND, d: drawn.map(shape).join("") }));
  }

  /** A market under the pointer, else a link, else a market nearby. @returns {Target | null} */
  targetAt(at) {
    const { cheapest, distanceToSegment } = Geometry;
    const { points, picture } = this;
    const market = (reach) => cheapest(points, ([x, y]) => Math.hypot(x - at[0], y - at[1]), reach);
    const under = market(this.radius + 3);
    const line =
      picture.lines[
        cheapest(
          picture.lines,
          (one) =>
            points[one.a] && points[one.b] ? distanceToSegment(at, this.endsOf(one)[0], this.endsOf(one)[1]) : NaN,
          6,
        )
      ];
    if (under < 0 && line) return { a: line.a, b: line.b };
    const a = under < 0 ? market(picture.areas ? 45 : 18) : under;
    return a < 0 ? null : { a, b: null };
  }

  moveTo(zoom) {
    this.point(null);
    this.setZoom(Geometry.bounded(zoom, this.ground.size));
    this.handlers.onZoom?.(this.zoom);
  }

  zoomBy(factor, at = this.points[this.focused] ?? this.box.map((length) => length / 2)) {
    this.moveTo(Geometry.zoomedAt(this.zoom, factor, at, this.ground.size, this.box));
  }

  /** @param {Target | null} target */
  point(target) {
    this.surface.classList.toggle("over", Boolean(target));
    this.mark(target);
    this.handlers.onPoint?.(target);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (!this.ground || event.ctrlKey || event.metaKey || event.altKey) return;
    const { cheapest, nextTowards } = Geometry;
    const [width, height] = this.box;
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6, 0: 0 }[event.key];
    if (event.key in ARROWS) {
      const start = () =>
        this.points[this.chosen.a]
          ? this.chosen.a
          : cheapest(this.points, ([x, y]) => Math.hypot(x - width / 2, y - height / 2));
      const next = this.focused < 0 ? start() : nextTowards(this.points, this.focused, ARROWS[event.key]);
      if (next >= 0) this.focused = next;
      const [x, y] = this.points[this.focused];
      const [mapX, mapY] = this.ground.points[this.focused];
      if (x < 0 || y < 0 || x > width || y > height) this.moveTo({ k: this.zoom.k, x: mapX, y: mapY });
      this.point({ a: this.focused, b: null });
    } else if (event.key === "Enter" && this.focused >= 0)
      this.handlers.onChoose?.({ a: this.focused, b: null }, event.shiftKey);
    else if (factor !== undefined) this.zoomBy(factor);
    else return;
    event.preventDefault();
  }

  /** One press of the pointer: a click, a pan or a lasso. @param {PointerEvent} down */
  onPress(down) {
    if (down.button || !down.isPrimary || !this.ground) return;
    const { surface, zoom } = this;
    const outline = [pointerIn(down, surface)];
    const { scale } = Geometry.camera(this.ground.size, this.box, zoom);
    const pressed = new AbortController();
    const on = (type, listener) => surface.addEventListener(type, listener, { signal: pressed.signal });
    const finish = () => {
      pressed.abort();
      this.parts.lasso.replaceChildren();
    };
    surface.setPointerCapture(down.pointerId);
    on("pointerdown", finish); // a second finger makes it a pinch
    on("pointermove", (event) => {
      const at = pointerIn(event, surface);
      const [dx, dy] = [at[0] - outline[0][0], at[1] - outline[0][1]];
      if (outline.length === 1 && Math.hypot(dx, dy) < SLIP) return;
      outline.push(at);
      if (!this.lassoing) return this.moveTo({ k: zoom.k, x: zoom.x - dx / scale, y: zoom.y - dy / scale });
      this.mark(null);
      this.markAll(Geometry.enclosed(this.points, outline).map((a) => ({ a, b: null })));
      this.parts.lasso.replaceChildren(svg("path", { d: `M${outline.join("L")}z` }));
    });
    on("pointercancel", finish);
    on("pointerup", (event) => {
      finish();
      if (outline.length === 1) return this.handlers.onChoose?.(this.targetAt(outline[0]), event.shiftKey);
      this.mark(null);
      if (this.lassoing) this.handlers.onLasso(Geometry.enclosed(this.points, outline), event.altKey);
    });
  }

  listenForPinch() {
    const fingers = new Map();
    const on = (type, listener) => this.surface.addEventListener(type, listener);
    on(
      "pointerdown",
      (event) => event.pointerType === "touch" && fingers.set(event.pointerId, pointerIn(event, this.surface)),
    );
    for (const type of ["pointerup", "pointercancel"]) on(type, (event) => fingers.delete(event.pointerId));
    on("pointermove", (event) => {
      const [from, to] = [fingers.get(event.pointerId), pointerIn(event, this.surface)];
      if (!from) return;
      fingers.set(event.pointerId, to);
      const other = [...fingers.values()].find((at) => at !== to);
      const reach = (at) => Math.max(Math.hypot(at[0] - other[0], at[1] - other[1]), 1);
      if (other && this.ground) this.zoomBy(reach(to) / reach(from), other);
    });
  }

  listen(host) {
    this.listenForPinch();
    const { surface } = this;
    surface.addEventListener("keydown", (event) => this.onKey(event));
    surface.addEventListener("pointerdown", (event) => this.onPress(event));
    surface.addEventListener(
      "pointermove",
      (event) => event.buttons || this.point(this.targetAt(pointerIn(event, surface))),
    );
    surface.addEventListener("pointerleave", () => this.point(null));
    surface.addEventListener("blur", () => {
      this.focused = -1;
      this.point(null);
    });
    const wheel = (event) => {
      // Where the page scrolls, the wheel is for that, and zooming takes Ctrl or a pinch.
      if (!this.ground || !(event.ctrlKey || document.documentElement.scrollHeight <= innerHeight)) return;
      event.preventDefault();
      this.zoomBy(
        Math.exp(-Math.max(Math.min(event.deltaY * (event.ctrlKey || event.deltaMode ? 0.01 : 0.002), 0.4), -0.4)),
        pointerIn(event, surface),
      );
    };
    surface.addEventListener("wheel", wheel, { passive: false });
    const zooms = /** @type {const} */ ([
      ["+", "Zoom in", 1.6],
      ["−", "Zoom out", 1 / 1.6],
      ["□", "Show the whole map", 0],
    ]);
    const buttons = zooms.map(([sign, name, factor]) =>
      button(sign, () => this.ground && this.zoomBy(factor), { "aria-label": name, title: name }),
    );
    host.append(html("div", { class: "map-zoom" }, buttons));
  }
}
