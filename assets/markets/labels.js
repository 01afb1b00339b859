// Where the markets' names fit on the map. It needs no page.
import * as Geometry from "./geometry.js";

const [CELL, LINE, MOST_AIR] = [5, 12, 13]; // pixels
/**
 * Where names fit without covering a market or crowding each other, tried in `order`, on the side that hides least of `segments`.
 * The first `forced` are placed whatever they cover. `x` and `y` are a name's left end and middle.
 */
export function placeLabels(points, widthOf, order, forced, radius, box, segments = []) {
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
  take(width - 100, 0, width, 36); // the buttons
  const crossed = new Uint8Array(taken.length);
  for (const [one, other] of segments.filter((ends) => ends.some(seen))) {
    const steps = Math.ceil(Math.hypot(other[0] - one[0], other[1] - one[1]) / CELL) || 1;
    for (let step = 0; step <= steps; step++) {
      const at = [0, 1].map((axis) => one[axis] + ((other[axis] - one[axis]) * step) / steps);
      if (seen(at)) crossed[Math.floor(at[1] / CELL) * stride + Math.floor(at[0] / CELL)] = 1;
    }
  }
  const air = Math.min(points.filter(seen).length / 8, MOST_AIR); // a few markets can all be named; many need calm
  const labels = [];
  order.forEach((index, rank) => {
    if (!seen(points[index])) return;
    const [[x, y], long, off] = [points[index], widthOf(index), radius + CELL + (rank < forced ? 4 : 0)];
    const sides = [
      [x + off, y],
      [x - off - long, y],
      [x - long / 2, y - off - LINE / 2],
      [x - long / 2, y + off + LINE / 2],
    ];
    const whole = sides.filter(
      ([left, middle]) => left >= 0 && left + long <= width && middle >= LINE && middle <= height - LINE,
    );
    const clear = ([left, middle]) =>
      !anyCell(left, middle - LINE / 2, left + long, middle + LINE / 2, (cell) => taken[cell]);
    const apart = ([left, middle]) =>
      labels.every(
        (other) => Math.abs(other.y - middle) > LINE || left > other.x + other.width || left + long < other.x,
      );
    const hidden = ([left, middle]) => {
      let cells = 0;
      anyCell(left, middle - LINE / 2, left + long, middle + LINE / 2, (cell) => void (cells += crossed[cell]));
      return cells;
    };
    const free = whole.filter(clear);
    const side = free[Geometry.cheapest(free, hidden)] ?? (rank < forced ? (whole.find(apart) ?? sides[0]) : null);
    if (!side) return;
    take(side[0] - air, side[1] - LINE / 2 - air, side[0] + long + air, side[1] + LINE / 2 + air);
    labels.push({ index, x: side[0], y: side[1], width: long });
  });
  return labels;
}

const LETTER = 6.1; // pixels, on average
const MOST_AVOIDED = 2000; // links; among more, a name hides some wherever it goes
const ALL_NAMED = 40; // so few markets keep their names, with a value or without
/**
 * The names that fit, the chosen markets' first. If some markets have a value in the `picture`, the others go unnamed.
 * `side` is -1, 0 or 1 for left of, over or under, and right of a market.
 * @param {Ground} ground @param {Target} chosen @param {Marks} picture
 */
export function labelsOf(ground, all, chosen, picture, radius, box) {
  const valued = Geometry.valuedIn(picture, all);
  const segments =
    picture.lines.length > MOST_AVOIDED
      ? []
      : picture.lines.map(({ a, b }) => [all[a], all[b]]).filter((ends) => ends.every(Boolean));
  const { names, labelOrder } = ground;
  const forced = [...new Set([chosen.a, chosen.b, ...(picture.ringed ?? [])])].filter((market) => market !== null);
  const points =
    all.length <= ALL_NAMED || !valued.size
      ? all
      : all.map((point, market) => (valued.has(market) || forced.includes(market) ? point : null));
  const order = [...forced, ...labelOrder.filter((market) => !forced.includes(market))];
  const widthOf = (market) => names[market].length * LETTER * (forced.includes(market) ? 1.2 : 1);
  return placeLabels(points, widthOf, order, forced.length, radius, box, segments).map(({ index, x, y, width }) => {
    const side = Math.sign(Math.round(x + width / 2 - points[index][0]));
    return { text: names[index], x: x + (width * (1 - side)) / 2, y, side, chosen: forced.includes(index) };
  });
}
