import assert from "node:assert/strict";
import test from "node:test";
import { choiceAsSettings, folded, joinList, splitList, withChanges } from "../../assets/frame/text.js";

test("a list survives the link whatever its items hold", () => {
  const items = ["York, St Mary", 'The "Cross"', " Ely", "León", "a\nb"];
  assert.deepEqual(splitList(joinList(items)), items);
  assert.equal(joinList(["Turku", "York, St Mary"]), 'Turku,"York, St Mary"');
});

test("changes set and remove settings and leave the link readable", () => {
  assert.equal(
    withChanges("/pairs?a=X&lags=2", { a: null, events: "1867:Famine,1870:?" }),
    "/pairs?lags=2&events=1867:Famine,1870:%3F",
  );
  assert.equal(withChanges("/pairs?a=X", { a: null }), "/pairs");
  assert.equal(withChanges("/pairs?a=Who?", { b: "R&D" }), "/pairs?a=Who%3F&b=R%26D");
});

test("a search ignores capitals and accents", () => {
  assert.deepEqual(["León", "ŁÓDŹ", "Hämeenlinna"].map(folded), ["leon", "lodz", "hameenlinna"]);
});

test("every choice of markets is written so that it means just those, by region where it can be", () => {
  const markets = [..."abcdefg"];
  const groups = [
    ["North", ["a", "b", "c"]],
    ["South", ["d", "e"]],
    ["town", ["a", "d"]],
  ];
  const members = (list) => splitList(list ?? "").flatMap((name) => new Map(groups).get(name) ?? [name]);
  for (let bits = 1; bits < 2 ** markets.length; bits++) {
    const chosen = markets.filter((_, place) => (bits >> place) & 1);
    const { only, exclude } = choiceAsSettings(markets, groups, new Set(chosen));
    assert.deepEqual(
      markets.filter((name) => (!only || members(only).includes(name)) && !members(exclude).includes(name)),
      chosen,
    );
  }
  assert.deepEqual(choiceAsSettings(markets, groups, new Set("abcf")), { only: "North,f", exclude: null });
  assert.deepEqual(choiceAsSettings(markets, groups, new Set("abcdef")), { only: null, exclude: "g" });
  assert.deepEqual(choiceAsSettings(markets, groups, new Set(markets)), { only: null, exclude: null });
});
