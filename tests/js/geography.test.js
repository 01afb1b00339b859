import assert from "node:assert/strict";
import test from "node:test";
import { openIn } from "../../assets/markets/geometry.js";

test("a route is drawn from the year it opened until the year before it closed", () => {
  const routes = [
    { d: "river", opened: null, closed: null },
    { d: "canal", opened: 1800, closed: 1850 },
    { d: "railway", opened: 1850, closed: null },
  ];
  const drawn = (year) => openIn(year, routes).map(({ d }) => d);
  assert.deepEqual([1799, 1800, 1850].map(drawn), [["river"], ["river", "canal"], ["river", "railway"]]);
});
