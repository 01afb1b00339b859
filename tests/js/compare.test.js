import assert from "node:assert/strict";
import { test } from "node:test";
import { groupingText, moved, periodsText, snapped, withSpan } from "../../assets/compare/model.js";

const years = Array.from({ length: 60 }, (_, row) => 1800 + Math.floor(row / 2));
const record = { years, starts: years.map((year, row) => `${year}-0${1 + 6 * (row % 2)}`), ends: [] };
record.ends = years.map((year, row) => `${year}-${row % 2 ? "12" : "06"}`);
const period = (name, first, last, word = "") => ({ name, word, spans: [[first, last]] });

test("a market is in one group, whole regions go by name, and awkward names are quoted", () => {
  const groups = [
    { name: "A; B", markets: ["x", "y"] },
    { name: "C", markets: ["z", "Ulm, upper"] },
    { name: "Empty", markets: [] },
  ];
  assert.equal(groupingText(groups, [["North", ["x", "y"]]]), '"A; B":North;C:z,"Ulm, upper"');
  assert.equal(groupingText(moved(groups, 1, ["x"]), [["North", ["x", "y"]]]), '"A; B":y;C:z,"Ulm, upper",x');
  assert.equal(groupingText([], []), "all");
});

test("other periods give way to one that is dragged over them", () => {
  const periods = [period("Early", 0, 29), period("", 30, 59)];
  const text = (at, span) => periodsText(withSpan(periods, at, span), record);
  assert.equal(text([0, 0], snapped([0, 38], record)), "1800..1819:Early,1820..1829");
  assert.equal(text(null, [10, 14]), "1800..1804:Early,1807-07..1814:Early,1815..1829,1805..1807-06");
  assert.equal(text(null, [0, 59]), "1800..1829");
});

test("the rest stays a word, and goes when no date is left to it", () => {
  const periods = [period("", 0, 29, "rest"), period("War", 30, 59)];
  assert.equal(periodsText(withSpan(periods, null, [0, 9]), record), "rest,1815..1829:War,1800..1804");
  assert.equal(periodsText(withSpan(periods, null, [0, 29]), record), "1815..1829:War,1800..1814");
});
