// Explore's geometry: the camera, what lies under the pointer, the lasso and the size of marks. It needs no page.

const MOST_ZOOM = 40;
/** @type {Zoom} */
export const WHOLE = { k: 1, x: 0, y: 0 };

/** Screen = map × scale + offset, with the whole ground in view when `zoom.k` is 1. */
export function camera(size, box, zoom) {
  const [[across, up], [width, height]] = [size, box];
  const scale = zoom.k * Math.min(width / across, height / up);
  return { scale, dx: width / 2 - zoom.x * scale, dy: height / 2 - zoom.y * scale };
}

/** The nearest zoom that keeps the ground in view. @param {Zoom} zoom @returns {Zoom} */
export function bounded(zoom, [across, up]) {
  const k = Math.min(Math.max(zoom.k, 1), MOST_ZOOM);
  const within = (value, length) =>
    Math.min(Math.max(value, (-length / 2) * (1 - 1 / k)), (length / 2) * (1 - 1 / k)) + 0;
  return { k, x: within(zoom.x, across), y: within(zoom.y, up) };
}

/** Magnified by `factor` about a point of the screen, which stays where it is. @param {Zoom} zoom */
export function zoomedAt(zoom, factor, [x, y], size, box) {
  const k = bounded({ ...zoom, k: zoom.k * factor }, size).k;
  const shift = (1 - zoom.k / k) / camera(size, box, zoom).scale;
  return bounded({ k, x: zoom.x + (x - box[0] / 2) * shift, y: zoom.y + (y - box[1] / 2) * shift }, size);
}

export function distanceToSegment([x, y], [x1, y1], [x2, y2]) {
  const [across, down] = [x2 - x1, y2 - y1];
  const along = Math.min(Math.max(((x - x1) * across + (y - y1) * down) / (across ** 2 + down ** 2 || 1), 0), 1);
  return Math.hypot(x - x1 - along * across, y - y1 - along * down);
}

/** The position of the item with the lowest cost under `limit`, or -1. A cost of NaN rules an item out. */
export function cheapest(items, cost, limit = Infinity) {
  let best = -1;
  items.forEach((item, index) => {
    const found = item === null ? NaN : cost(item, index);
    if (found < limit) [best, limit] = [index, found];
  });
  return best;
}

/** The next point from `from` towards a unit vector, or -1. Points on one spot follow in their own order. */
export const nextTowards = (points, from, [ux, uy]) =>
  cheapest(points, ([x, y], index) => {
    const [dx, dy] = [x - points[from][0], y - points[from][1]];
    if (!dx && !dy) return (index - from) * (ux + uy) > 0 ? Math.abs(index - from) * 1e-9 : NaN;
    const ahead = dx * ux + dy * uy;
    return ahead > 0 ? Math.hypot(dx, dy) ** 3 / ahead ** 2 : NaN; // distance, over the squared cosine of the bearing
  });

/** The positions of the points that an outline winds round, so that overshooting the start loses none. */
export function enclosed(points, outline) {
  const inside = ([x, y]) => {
    let turns = 0;
    outline.forEach(([x1, y1], corner) => {
      const [x2, y2] = outline[(corner + 1) % outline.length];
      if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) turns += y2 > y1 ? 1 : -1;
    });
    return turns !== 0;
  };
  return points.flatMap((point, index) => (point && inside(point) ? [index] : []));
}

/** A market's radius in pixels. One that shows a value is twice the size. */
export function radiusOf(count, box, zoom, valued) {
  const room = Math.sqrt((box[0] * box[1] * zoom.k) / count);
  return Math.round(2 * Math.min(Math.max(room / 9, 2.5), 8) * (valued ? 1 : 0.5)) / 2;
}

/** The markets on the map that have a colour, or a link to another. @param {Marks} picture @returns {Set<number>} */
export const valuedIn = ({ lines, dots, plain }, points) =>
  new Set(
    dots || plain
      ? [...points.keys()].filter((market) => points[market] && (!dots || dots[market]))
      : lines.flatMap(({ a, b }) => (points[a] && points[b] ? [a, b] : [])),
  );

/** Gives a line's two ends. An arrow that has an opposite is moved `aside` to its own right. @param {Marks["lines"]} lines */
export function lineEnds(lines, points, aside) {
  const arrows = new Set(lines.filter(({ arrow }) => arrow).map(({ a, b }) => `${a} ${b}`));
  return ({ a, b, arrow = false }) => {
    const [from, to] = [points[a], points[b]];
    if (!arrow || !arrows.has(`${b} ${a}`)) return [from, to];
    const share = aside / (Math.hypot(to[0] - from[0], to[1] - from[1]) || 1);
    return [from, to].map(([x, y]) => [x - share * (to[1] - from[1]), y + share * (to[0] - from[0])]);
  };
}

export const lineWidth = (tightness, radius) =>
  Number((1 + tightness * (Math.min(Math.max(radius * 1.1, 2), 4.5) - 1)).toFixed(1));

/** The routes that stood at the end of a year. One with no dates always does. @param {number} year @param {Route[]} routes */
export const openIn = (year, routes) =>
  routes.filter(({ opened, closed }) => !(year < (opened ?? -Infinity)) && !(year >= (closed ?? Infinity)));
