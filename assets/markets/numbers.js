// Explore's arithmetic: packed tables, colour scales, axes and the wording of numbers. It needs no page.

export const NEVER = 1e9; // the half-life of a gap that does not close
const bytes = (text) => {
  const letters = atob(text);
  const result = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) result[i] = letters.charCodeAt(i);
  return result;
};

/** @param {PackedTable} packed @returns {Table} */
export function unpack({ present, codes, levels, shape: [rows, columns] }) {
  const [bits, indices] = [bytes(present), new DataView(bytes(codes).buffer)];
  const cells = new Float32Array(rows * columns).fill(NaN);
  for (let cell = 0, seen = 0; cell < cells.length; cell++) {
    if ((bits[cell >> 3] >> (7 - (cell & 7))) & 1) cells[cell] = levels[indices.getUint16(2 * seen++, true)];
  }
  const totals = [];
  const total = (row) => {
    let [sum, count] = [0, 0];
    for (let cell = row * columns; cell < (row + 1) * columns; cell++) {
      if (!(cells[cell] > 0)) continue;
      sum += Math.log(cells[cell]);
      count++;
    }
    return [sum, count];
  };
  return {
    logTotal: (row) => (totals[row] ??= total(row)),
    row: (row) => Array.from(cells.subarray(row * columns, (row + 1) * columns)),
    column: (column) => Array.from({ length: rows }, (_, row) => cells[row * columns + column]),
  };
}

/** JSON writes a gap as null. @param {(number | null)[]} values */
export const withGaps = (values) => values.map((value) => value ?? NaN);

const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
/** @param {number} value */
export function worded(value, { suffix = "", signed = false } = {}, significant = 3) {
  if (Number.isNaN(value)) return "no value";
  if (value >= NEVER && suffix) return "does not close";
  const rounded = Number(Math.abs(value).toPrecision(significant));
  return (value < 0 && rounded ? "−" : signed && rounded ? "+" : "") + digits.format(rounded) + suffix;
}

/** A value's place on a colour bar, from 0 to 1. @param {ColourScale} scale @param {number} value */
export function position({ ticks, log }, value) {
  const [low, high] = [ticks[0], ticks.at(-1)];
  const inside = Math.min(Math.max(value, low), high);
  return log ? Math.log(inside / low) / Math.log(high / low) : (inside - low) / (high - low);
}

/** @param {ColourScale} scale @param {number} value */
export const shade = (scale, value) => Math.round(position(scale, value) * (scale.colours.length - 1));

/** Round numbers between two limits, about `wanted` of them at most. */
export function ticks(low, high, wanted, log = false) {
  if (!(high > low)) return [low];
  if (log && high > 3 * low) {
    const powers = [];
    for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) powers.push(10 ** power);
    const among = (steps) =>
      powers.flatMap((power) => steps.map((step) => step * power)).filter((tick) => tick >= low && tick <= high);
    const found = [[1, 2, 5], [1, 3], [1]].map(among).find((option) => option.length <= wanted + 1) ?? among([1]);
    return found.filter((_, index) => index % Math.ceil(found.length / (wanted + 1)) === 0);
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / wanted));
  const step = [1, 2, 5, 10].map((multiple) => multiple * power).find((size) => (high - low) / size <= wanted);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}

/** The least and greatest number, leaving out gaps and half-lives without end. @param {number[][]} lists */
export function extent(lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) if (value < NEVER) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

/** The stretches of consecutive positions that have a number. @param {number[]} values */
function runs(values) {
  const found = [];
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    if (found.at(-1)?.at(-1) === index - 1) found.at(-1).push(index);
    else found.push([index]);
  });
  return found;
}

const point = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
/** An SVG path that never crosses a gap. A lone value becomes a dot. */
export const line = (values, x, y) =>
  runs(values)
    .map((run) => `M${run.map((i) => point(x(i), y(values[i]))).join("L")}h0`)
    .join("");
export const band = (low, high, x, y) =>
  runs(low.map((value, i) => value + high[i]))
    .map(
      (run) =>
        `M${[...run.map((i) => point(x(i), y(high[i]))), ...run.reverse().map((i) => point(x(i), y(low[i])))].join("L")}z`,
    )
    .join("");

/** Per cent above the geometric mean of one date's prices. A lone price has none. @param {number[]} prices */
export function premiums(prices) {
  const known = prices.filter((price) => price > 0);
  const mean = known.length > 1 ? known.reduce((sum, price) => sum + Math.log(price), 0) / known.length : NaN;
  return prices.map((price) => Math.round(1e5 * Math.expm1(Math.log(price) - mean)) / 1e3);
}

/** The geometric mean of one date's prices, but for one market's. @param {Table} prices */
export function meanOfRest(prices, row, own) {
  const [sum, count] = prices.logTotal(row);
  return own > 0 ? (count > 1 ? Math.exp((sum - Math.log(own)) / (count - 1)) : NaN) : Math.exp(sum / count);
}
