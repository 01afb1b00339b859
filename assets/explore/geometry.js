// Explore's geometry: the camera, what lies under the pointer, the lasso and where names fit. It needs no page.
// biome-ignore lint/correctness/noUnusedVariables: the other scripts use it
const ExploreGeometry = (() => {
  const MOST_ZOOM = 40;
  /** @type {Zoom} */
  const WHOLE = { k: 1, x: 0, y: 0 };

  /** Screen = map × scale + offset, with the whole ground in view when `zoom.k` is 1. */
  function camera(size, box, zoom) {
    const [[across, up], [width, height]] = [size, box];
    const scale = zoom.k * Math.min(width / across, height / up);
    return { scale, dx: width / 2 - zoom.x * scale, dy: height / 2 - zoom.y * scale };
  }

  /** The nearest zoom that keeps the ground in view. @param {Zoom} zoom @returns {Zoom} */
  function bounded(zoom, [across, up]) {
    const k = Math.min(Math.max(zoom.k, 1), MOST_ZOOM);
    const within = (value, length) => Math.min(Math.max(value, (-length / 2) * (1 - 1 / k)), (length / 2) * (1 - 1 / k)) + 0;
    return { k, x: within(zoom.x, across), y: within(zoom.y, up) };
  }

  /** Magnified by `factor` about a point of the screen, which stays where it is. @param {Zoom} zoom */
  function zoomedAt(zoom, factor, [x, y], size, box) {
    const k = bounded({ ...zoom, k: zoom.k * factor }, size).k;
    const shift = (1 - zoom.k / k) / camera(size, box, zoom).scale;
    return bounded({ k, x: zoom.x + (x - box[0] / 2) * shift, y: zoom.y + (y - box[1] / 2) * shift }, size);
  }

  function distanceToSegment([x, y], [x1, y1], [x2, y2]) {
    const [across, down] = [x2 - x1, y2 - y1];
    const along = Math.min(Math.max(((x - x1) * across + (y - y1) * down) / (across ** 2 + down ** 2 || 1), 0), 1);
    return Math.hypot(x - x1 - along * across, y - y1 - along * down);
  }

  /** The position of the item with the lowest cost under `limit`, or -1. A cost of NaN rules an item out. */
  function cheapest(items, cost, limit = Infinity) {
    let best = -1;
    items.forEach((item, index) => {
      const found = item === null ? NaN : cost(item, index);
      if (found < limit) [best, limit] = [index, found];
    });
    return best;
  }

  /** The next point from `from` towards a unit vector, or -1. Points on one spot follow in their own order. */
  const nextTowards = (points, from, [ux, uy]) =>
    cheapest(points, ([x, y], index) => {
      const [dx, dy] = [x - points[from][0], y - points[from][1]];
      if (!dx && !dy) return (index - from) * (ux + uy) > 0 ? Math.abs(index - from) * 1e-9 : NaN;
      const ahead = dx * ux + dy * uy;
      return ahead > 0 ? Math.hypot(dx, dy) ** 3 / ahead ** 2 : NaN; // distance, over the squared cosine of the bearing
    });

  /** The positions of the points that an outline winds round, so that overshooting the start loses none. */
  function enclosed(points, outline) {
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

  const [CELL, LINE, MOST_AIR] = [5, 12, 13]; // pixels
  /**
   * Where names fit without covering a market or crowding each other, tried in `order`.
   * The first `forced` are placed whatever they cover. `x` and `y` are a name's left end and middle.
   */
  function placeLabels(points, widthOf, order, forced, radius, box) {
    const [width, height] = box;
    const stride = Math.ceil(width / CELL) + 1;
    const taken = new Uint8Array(stride * (Math.ceil(height / CELL) + 1));
    const anyCell = (left, top, right, bottom, test) => {
      for (let row = Math.floor(Math.max(top, 0) / CELL); row <= Math.min(bottom, height) / CELL; row++) {
        for (let column = Math.floor(Math.max(left, 0) / CELL); column <= Math.min(right, width) / CELL; column++) {
          if (test(row * stride + column)) return true;
        }
      }
      return false;
    };
    const take = (left, top, right, bottom) => anyCell(left, top, right, bottom, (cell) => !(taken[cell] = 1));
    const seen = (point) => point && point[0] >= 0 && point[0] <= width && point[1] >= 0 && point[1] <= height;
    for (const [x, y] of points.filter(seen)) take(x - radius / 2, y - radius / 2, x + radius / 2, y + radius / 2);
    take(0, 0, 210, 36); // the date
    take(width - 40, 0, width, 130); // the buttons
    const air = Math.min(points.filter(seen).length / 8, MOST_AIR); // a few markets can all be named; many need calm
    const labels = [];
    order.forEach((index, rank) => {
      if (!seen(points[index])) return;
      const [[x, y], long, off] = [points[index], widthOf(index), radius + CELL + (rank < forced ? 4 : 0)];
      const sides = [[x + off, y], [x - off - long, y], [x - long / 2, y - off - LINE / 2], [x - long / 2, y + off + LINE / 2]];
      const whole = sides.filter(([left, middle]) => left >= 0 && left + long <= width && middle >= LINE && middle <= height - LINE);
      const clear = ([left, middle]) => !anyCell(left, middle - LINE / 2, left + long, middle + LINE / 2, (cell) => taken[cell]);
      const apart = ([left, middle]) => labels.every((other) => Math.abs(other.y - middle) > LINE || left > other.x + other.width || left + long < other.x);
      const side = whole.find(clear) ?? (rank < forced ? (whole.find(apart) ?? sides[0]) : null);
      if (!side) return;
      take(side[0] - air, side[1] - LINE / 2 - air, side[0] + long + air, side[1] + LINE / 2 + air);
      labels.push({ index, x: side[0], y: side[1], width: long });
    });
    return labels;
  }

  const LETTER = 6.1; // pixels, on average
  const ALL_NAMED = 40; // so few markets keep their names, with a value or without
  /**
   * The names that fit, the chosen markets' first. If some markets are `valued`, the others go unnamed.
   * `side` is -1, 0 or 1 for left of, over or under, and right of a market.
   * @param {Ground} ground @param {Target} chosen @param {Set<number>} valued
   */
  function labelsOf(ground, all, chosen, valued, radius, box) {
    const { names, labelOrder } = ground;
    const forced = [chosen.a, chosen.b].filter((market) => market !== null);
    const points = all.length <= ALL_NAMED || !valued.size ? all : all.map((point, market) => (valued.has(market) || forced.includes(market) ? point : null));
    const order = [...forced, ...labelOrder.filter((market) => !forced.includes(market))];
    const widthOf = (market) => names[market].length * LETTER * (forced.includes(market) ? 1.2 : 1);
    return placeLabels(points, widthOf, order, forced.length, radius, box).map(({ index, x, y, width }) => {
      const side = Math.sign(Math.round(x + width / 2 - points[index][0]));
      return { text: names[index], x: x + (width * (1 - side)) / 2, y, side, chosen: forced.includes(index) };
    });
  }

  /** A market's radius in pixels. One that shows a value is twice the size. */
  function radiusOf(count, box, zoom, valued) {
    const room = Math.sqrt((box[0] * box[1] * zoom.k) / count);
    return Math.round(2 * Math.min(Math.max(room / 9, 2.5), 8) * (valued ? 1 : 0.5)) / 2;
  }

  /** The markets on the map that have a colour, or a link to another. @param {Pick<Picture, "lines" | "dots">} picture @returns {Set<number>} */
  const valuedIn = ({ lines, dots }, points) =>
    new Set(dots ? [...points.keys()].filter((market) => points[market] && dots[market]) : lines.flatMap(({ a, b }) => (points[a] && points[b] ? [a, b] : [])));

  const lineWidth = (tightness, radius) => Number((1 + tightness * (Math.min(Math.max(radius * 1.1, 2), 4.5) - 1)).toFixed(1));

  return { valuedIn, labelsOf, radiusOf, lineWidth, WHOLE, camera, bounded, zoomedAt, distanceToSegment, cheapest, nextTowards, enclosed, placeLabels };
})();
