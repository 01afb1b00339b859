import assert from "node:assert/strict";
import { test } from "node:test";
import * as paper from "../../assets/explore/paper.js";
import * as view from "../../assets/explore/view.js";
import * as chart from "../../assets/markets/chart.js";
import * as geometry from "../../assets/markets/geometry.js";
import * as labels from "../../assets/markets/labels.js";
import * as numbers from "../../assets/markets/numbers.js";
import { pointsOf } from "../../assets/markets/paper.js";
import * as player from "../../assets/markets/player.js";
import { datesOf } from "../../assets/markets/strip.js";

const same = (found, expected) => assert.deepEqual(found, expected);
const near = (found, expected) => assert.ok(Math.abs(found - expected) < 1e-3, `${found} is not ${expected}`);

function packed(rows) {
  const cells = rows.flat();
  const levels = [...new Set(cells.filter((cell) => cell !== null))];
  const bits = new Uint8Array(Math.ceil(cells.length / 8));
  for (const [index, cell] of cells.entries()) if (cell !== null) bits[index >> 3] |= 128 >> (index & 7);
  const codes = Uint16Array.from(
    cells.filter((cell) => cell !== null),
    (cell) => levels.indexOf(cell),
  );
  return {
    present: Buffer.from(bits).toString("base64"),
    codes: Buffer.from(codes.buffer).toString("base64"),
    levels,
    shape: [rows.length, rows[0].length],
  };
}

// Quarterly prices from 1800, with the period 1801-1803 in use.
function scene(years = 5) {
  const rows = Array.from({ length: 4 * years }, (_, row) => row);
  const month = (row, later) => `${1800 + (row >> 2)}-${String(3 * (row % 4) + 1 + later).padStart(2, "0")}`;
  const scale = { ticks: [1, 100], log: true, reverse: true, suffix: "%", colours: ["dark", "mid", "pale"] };
  return {
    prices: numbers.unpack(
      packed(rows.map((row) => (row === 6 ? [null, null, null] : [1, 100, row === 5 ? null : 10]))),
    ),
    record: {
      ground: { names: ["Åbo", "Borgå", "Old Borgå"], size: [1000, 500] },
      starts: rows.map((row) => month(row, 0)),
      ends: rows.map((row) => month(row, 2)),
      spoken: rows.map((row) => `quarter ${row}`),
      years: rows.map((row) => 1800 + (row >> 2)),
      coverage: rows.map((row) => (row === 6 ? 0 : 3)),
    },
    period: {
      whole: { first: 4, last: 15, label: "1801–1803" },
      windows: [
        { first: 4, last: 11, label: "1801–1802" },
        { first: 8, last: 15, label: "1802–1803" },
      ],
      usualRow: 4,
      links: [
        [0, 1],
        [1, 2],
      ],
      apart: packed([
        [null, null],
        [null, null],
        [null, null],
      ]),
      premiums: [-5, 5, null],
      layers: {
        gap: {
          scale,
          values: packed([
            [1, 100],
            [null, 10],
            [1e9, 1],
          ]),
          summaries: ["all", "early", "late"],
        },
        price: { scale },
        premium: { scale },
      },
    },
  };
}
const opened = (link, given = scene()) => view.read(new URLSearchParams(link), given);

test("a packed table keeps its values and gaps in place", () => {
  const table = numbers.unpack(
    packed([
      [1, null, 3],
      [null, null, 6],
      [7, 8, null],
    ]),
  );
  same(table.row(2), [7, 8, NaN]);
  same(table.column(2), [3, 6, NaN]);
});

test("numbers are worded with true minus signs and no false ones", () => {
  const signed = { suffix: "%", signed: true };
  same(
    [-1234.5, 0.012345, 0, NaN].map((value) => numbers.worded(value, signed)),
    ["−1,230%", "+0.0123%", "0%", "no value"],
  );
  assert.equal(numbers.worded(1e9, { suffix: " months" }), "does not close");
});

test("a line breaks at every gap, and a lone value is a dot", () => {
  assert.equal(numbers.line([1, 2, NaN, 4], Number, Number), "M0.0 1.0L1.0 2.0h0M3.0 4.0h0");
  assert.equal(numbers.band([0, 0, NaN], [1, 2, 3], Number, Number), "M0.0 1.0L1.0 2.0L1.0 0.0L0.0 0.0z");
});

test("ticks are round and lie within their limits", () => {
  same(numbers.ticks(-0.23, 0.31, 4), [-0.2, 0, 0.2]);
  same(numbers.ticks(0.7, 60, 3, true), [1, 3, 10, 30]);
  same(chart.timeTicks({ firstYear: 1800.5, perYear: 12 }, [0, 35], 4), [
    [6, "1801"],
    [18, "1802"],
    [30, "1803"],
  ]);
  same(chart.timeTicks({ firstYear: 1800, perYear: 12, starts: ["a", "b", "c"] }, [0, 2], 4), [
    [0, "a"],
    [2, "c"],
  ]);
});

test("a premium is against the date's geometric mean, and the rest leave the market out", () => {
  same(numbers.premiums([10, NaN, 40]), [-50, NaN, 100]);
  same(numbers.premiums([10, NaN]), [NaN, NaN]);
  const prices = numbers.unpack(
    packed([
      [1000, 10, null, 40],
      [null, 10, null, 40],
      [5, null, null, null],
    ]),
  );
  near(numbers.meanOfRest(prices, 0, 1000), 20);
  near(numbers.meanOfRest(prices, 1, NaN), 20);
  assert.ok(Number.isNaN(numbers.meanOfRest(prices, 2, 5)));
});

test("zooming keeps the point under the pointer still, and the ground in view", () => {
  const [size, box, at] = [
    [1000, 500],
    [800, 400],
    [500, 100],
  ];
  const under = (zoom) => {
    const { scale, dx, dy } = geometry.camera(size, box, zoom);
    return [(at[0] - dx) / scale, (at[1] - dy) / scale];
  };
  const zoom = geometry.zoomedAt(geometry.zoomedAt(geometry.WHOLE, 2, at, size, box), 1.5, at, size, box);
  assert.equal(zoom.k, 3);
  for (const axis of [0, 1]) near(under(zoom)[axis], under(geometry.WHOLE)[axis]);
  same(geometry.zoomedAt(zoom, 0, at, size, box), { k: 1, x: 0, y: 0 });
  same(geometry.bounded({ k: 2, x: 9999, y: -9999 }, size), { k: 2, x: 250, y: -125 });
});

test("a lasso keeps what it goes round, even twice, and not what lies in its hollow", () => {
  const horseshoe = [
    [0, 0],
    [9, 0],
    [9, 9],
    [6, 9],
    [6, 3],
    [3, 3],
    [3, 9],
    [0, 9],
  ];
  const points = [[1, 5], [4, 5], null, [8, 1], [12, 1]];
  same(geometry.enclosed(points, horseshoe), [0, 3]);
  same(geometry.enclosed(points, [...horseshoe, ...horseshoe]), [0, 3]);
});

test("arrow keys go to the nearest market ahead, and reach two on one spot", () => {
  const points = [[0, 0], [5, 1], [2, 9], null, [5, 1]];
  same(
    [
      [0, [1, 0]],
      [0, [0, 1]],
      [0, [-1, 0]],
      [1, [1, 0]],
    ].map(([from, way]) => geometry.nextTowards(points, from, way)),
    [1, 2, -1, 4],
  );
});

test("names never overlap, more appear with more room, and a chosen one always does", () => {
  const placed = (spacing) => {
    const points = Array.from({ length: 100 }, (_, i) => [
      200 + spacing * (i % 10),
      200 + spacing * Math.floor(i / 10),
    ]);
    return labels.placeLabels(
      points,
      () => 50,
      [55, ...[...points.keys()].filter((i) => i !== 55)],
      1,
      3,
      [2000, 2000],
    );
  };
  const [tight, loose] = [placed(8), placed(120)];
  assert.ok(tight.length < 20 && loose.length === 100 && tight[0].index === 55);
  for (const one of tight)
    assert.equal(tight.filter((other) => Math.abs(one.x - other.x) < 50 && Math.abs(one.y - other.y) < 12).length, 1);
});

test("a crowded map names only the markets that have a value, or are chosen", () => {
  const named = (count) => {
    const points = Array.from({ length: count }, (_, i) => [300 + 150 * (i % 10), 200 + 150 * Math.floor(i / 10)]);
    const picture = {
      lines: [
        { a: 1, b: 2 },
        { a: 3, b: 999 },
      ],
    };
    const ground = { names: points.map((_, i) => `M${i}`), labelOrder: [...points.keys()] };
    return labels.labelsOf(ground, points, { a: 5, b: null }, picture, 3, [2000, 2000]).map(({ text }) => text);
  };
  same(named(100), ["M5", "M1", "M2"]);
  assert.equal(named(10).length, 10);
});

test("a name stands clear of its market's link", () => {
  const ground = { names: ["West", "East"], labelOrder: [0, 1] };
  const sides = (lines) =>
    labels
      .labelsOf(
        ground,
        [
          [300, 300],
          [600, 300],
        ],
        { a: null, b: null },
        { lines },
        3,
        [900, 900],
      )
      .map(({ side }) => side);
  same(
    [sides([]), sides([{ a: 0, b: 1 }])],
    [
      [1, 1],
      [-1, 1],
    ],
  );
});

test("a coast for print is read back from its steps", () => {
  same(pointsOf("M1.5-2l3 0-1 4 M0 0l-2-2 "), [[1.5, -2], [4.5, -2], [3.5, 2], null, [0, 0], [-2, -2], null]);
});

test("a printed map's caption words the window on show, and its settings lead back to it", () => {
  const given = scene();
  Object.assign(given.period, { copies: [0, 1, 0], linkNote: "" });
  Object.assign(given.period.layers.gap, { reading: "Dark is close.", changing: "Links change." }).scale.title = "Gap";
  const state = opened("date=1801&a=Åbo", given);
  const words = paper.words(state, view.picture(state, given), given, { settings: { data: "d", events: "1800:X" } });
  same([words.title, words.settings], ["Gap, 1801–1802", "data=d, layer=gap, a=Åbo, date=1801-01"]);
  assert.match(words.subtitle, /^early Dark is close. Links change. 1 link is left out/);
});

test("a view survives its address", () => {
  const link = { layer: "premium", a: "Borgå", b: "Åbo", date: "1802-04", zoom: "2.5,100,-40" };
  same(opened(link), { layer: "premium", a: 1, b: 0, row: 9, after: null, zoom: { k: 2.5, x: 100, y: -40 } });
  same(view.written(opened(link), scene()), { ...link, after: null });
});

test("what an address gets wrong falls back to the default", () => {
  same(opened("layer=constructor&a=Nowhere&b=Åbo&date=soon&zoom=2,x,0"), {
    layer: "gap",
    a: 0,
    b: null,
    row: null,
    after: null,
    zoom: { k: 1, x: 0, y: 0 },
  });
  assert.equal(opened("a=Åbo&b=Åbo").b, null);
  same(
    ["1802", "1802-5", "1802-06-30", "1800", "1804", "999"].map((date) => opened({ date }).row),
    [8, 9, 9, null, null, null],
  );
});

test("links show the whole period, or the window whose middle is nearest the date", () => {
  const shown = (link) => {
    const { shown: stretch, summary, lines } = view.picture(opened(link), scene());
    return [stretch.label, summary, lines.map(({ a, colour, tightness, dashed }) => [a, colour, tightness, dashed])];
  };
  same(shown(""), [
    "1801–1803",
    "all",
    [
      [0, "dark", 1, false],
      [1, "pale", 0, false],
    ],
  ]);
  same(shown("date=1801"), ["1801–1802", "early", [[1, "mid", 0.5, false]]]);
  same(shown("date=1803"), [
    "1802–1803",
    "late",
    [
      [0, view.NOT_CLOSING, 0, true],
      [1, "dark", 1, false],
    ],
  ]);
});

test("a small gap between prices that did not move together is drawn faint, and says so", () => {
  const given = scene();
  given.period.apart = packed([
    [1, null],
    [null, null],
    [null, null],
  ]);
  const shown = view.picture(opened(""), given);
  same(
    shown.lines.map(({ apart, dashed }) => [apart, dashed]),
    [
      [true, true],
      [false, false],
    ],
  );
  assert.equal(view.describe({ a: 0, b: 1 }, "gap", shown, given).at(-1), view.APART);
});

test("a shock opens where it is felt most, and only for the market that is chosen", () => {
  const scale = { ticks: [0, 2], colours: ["none", "some", "most"] };
  const paths = { 0: [10, 6, 3], 1: [0, 1, 0.4] };
  const shock = { source: 0, scale, paths, absent: [2], usualStep: 1, captions: ["now", "soon", "later"] };
  const shown = (link) => view.picture(opened(`layer=shock&${link}`), { ...scene(), shock });
  same([shown("a=Åbo").shown.label, shown("a=Åbo").dots], ["soon", ["most", "some", null]]);
  same(shown("a=Åbo&after=99").values, [3, 0.4, NaN]);
  assert.equal(shown("a=Borgå").dots, undefined);
});

test("prices step through the period's recorded dates", () => {
  same(view.steps("price", scene()), [4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
  const picture = view.picture(opened("layer=price&date=1801-04"), scene());
  same([picture.shown.label, picture.dots], ["quarter 5", ["dark", "pale", null]]);
  same(
    view.ranked(view.picture(opened("layer=premium"), scene())).map(({ value }) => value),
    [-5, 5],
  );
});

test("a drag keeps whole rows, or whole years of a long record, and leaves an open end out of the link", () => {
  same(datesOf(9, 5, scene().record), { start: "1801-04", end: "1802-06" });
  same(datesOf(5, 9, scene(30).record), { start: "1801", end: "1802" });
  same(datesOf(1, 117, scene(30).record), { start: null, end: null });
});

test("a market is found whatever its capitals and accents", () => {
  same(
    ["abo", "BORG", "old", "Vasa"].map((typed) => view.marketNamed(typed, scene().record.ground.names)),
    [0, 1, 2, -1],
  );
});

test("play lingers on a few windows and hurries through many dates", () => {
  same([player.due(0, 6, 1700), player.due(0, 2500, 1700), player.due(4, 6, 99999)], [2, 170, 5]);
});
