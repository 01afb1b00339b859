import assert from "node:assert/strict";
import test from "node:test";
import { mergeBlocks, pictureFirst, pieceStore } from "../../assets/frame/pieces.js";

const piece = (name) => ({ $piece: name });
const SENT = { map: { data: [piece("coast"), null] }, coast: [1, 2, 3] };

test("a piece that is held need not be sent, and stays the same object", () => {
  const store = pieceStore();
  const first = store.assemble({ figure: piece("map") }, SENT);
  assert.deepEqual(first, { figure: { data: [[1, 2, 3], null] } });
  store.nextVisit();
  const second = store.assemble(piece("marked"), { marked: [piece("coast"), "ring"] });
  assert.equal(second[0], first.figure.data[0]);
});

test("unused pieces are forgotten, but never the parts of one in use", () => {
  const store = pieceStore();
  store.assemble([piece("map"), piece("old")], { ...SENT, old: "1" });
  for (let visit = 0; visit < 5; visit++) {
    store.names();
    store.nextVisit();
    store.assemble(piece("map"), {});
  }
  assert.deepEqual(store.names().sort(), ["coast", "map"]);
  assert.throws(() => store.assemble(piece("old"), {}), /neither held nor sent/);
});

const blocks = (...keys) => keys.map((key) => ({ key, role: key.split("-")[0] }));
const listed = (merged) => merged.map(({ key, stale }) => (stale ? `(${key})` : key)).join(" ");

test("blocks that have not been sent again are marked as stale", () => {
  const old = blocks("finding-1", "cautions-1", "picture-1", "picture-2");
  assert.equal(
    listed(mergeBlocks(old, blocks("finding-1", "picture-1"))),
    "finding-1 (cautions-1) picture-1 (picture-2)",
  );
  assert.equal(
    listed(mergeBlocks(old, blocks("text-1", "finding-1"))),
    "text-1 finding-1 (cautions-1) (picture-1) (picture-2)",
  );
});

test("only what stands before the first picture makes way for it", () => {
  const all = blocks("finding-1", "controls-1", "picture-1", "controls-2", "picture-2");
  assert.equal(listed(pictureFirst(all, ["controls"])), "finding-1 picture-1 controls-1 controls-2 picture-2");
  assert.equal(listed(pictureFirst(all.slice(0, 2), ["finding"])), "finding-1 controls-1");
});
