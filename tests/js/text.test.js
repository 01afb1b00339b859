import assert from "node:assert/strict";
import test from "node:test";
import { load, plain } from "./load.js";

const { op } = load("oneprice-text.js");

test("a list survives the link whatever its items hold", () => {
  const items = ["York, St Mary", 'The "Cross"', " Ely", "León", "a\nb"];
  assert.deepEqual(plain(op.splitList(op.joinList(items))), items);
  assert.equal(op.joinList(["Turku", "York, St Mary"]), 'Turku,"York, St Mary"');
});

test("changes set and remove settings and leave the link readable", () => {
  assert.equal(op.withChanges("/pairs?a=X&lags=2", { a: null, events: "1867:Famine,1870:?" }), "/pairs?lags=2&events=1867:Famine,1870:%3F");
  assert.equal(op.withChanges("/pairs?a=X", { a: null }), "/pairs");
  assert.equal(op.withChanges("/pairs?a=Who?", { b: "R&D" }), "/pairs?a=Who%3F&b=R%26D");
});

test("a search ignores capitals and accents", () => {
  assert.deepEqual(["León", "ŁÓDŹ", "Hämeenlinna"].map(op.folded), ["leon", "lodz", "hameenlinna"]);
});

test("every choice of markets is written so that it means just those, by region where it can be", () => {
  const markets = [..."abcdefg"];
  const groups = [["North", ["a", "b", "c"]], ["South", ["d", "e"]], ["town", ["a", "d"]]];
  const members = (list) => op.splitList(list ?? "").flatMap((name) => new Map(groups).get(name) ?? [name]);
  for (let bits = 1; bits < 2 ** markets.length; bits++) {
    const chosen = markets.filter((_, place) => (bits >> place) & 1);
    const { only, exclude } = op.choiceAsSettings(markets, groups, new Set(chosen));
    assert.deepEqual(markets.filter((name) => (!only || members(only).includes(name)) && !members(exclude).includes(name)), chosen);
  }
  assert.deepEqual(plain(op.choiceAsSettings(markets, groups, new Set("abcf"))), { only: "North,f", exclude: null });
  assert.deepEqual(plain(op.choiceAsSettings(markets, groups, new Set("abcdef"))), { only: null, exclude: "g" });
  assert.deepEqual(plain(op.choiceAsSettings(markets, groups, new Set(markets))), { only: null, exclude: null });
});
