import assert from "node:assert/strict";
import test from "node:test";
import { inflateRawSync } from "node:zlib";
import { zip } from "../../assets/sharing/files.js";
import { inGrey } from "../../assets/sharing/grey.js";
import { captionOf } from "../../assets/sharing/print.js";

const PALETTE = ["#0072b2", "#c4500a", "#00805e", "#a8487f", "#9a6a00", "#3d8fb8", "#5d4a9c"];
const BLUE_TO_RED = [
  [0, "#2166ac"],
  [0.5, "#f7f7f7"],
  [1, "#b2182b"],
];
const shade = (colour) => Number(/^rgba\((\d+),\1,\1,/.exec(colour)[1]);
const greyed = (data, layout = {}) => inGrey({ data, layout });

test("in greyscale each of 21 lines has a look of its own, and the first seven their own dashes", () => {
  const data = ["solid", "dash", "dot"].flatMap((dash) =>
    PALETTE.map((color) => ({ mode: "lines", name: "M", line: { color, dash } })),
  );
  const lines = greyed(data).figure.data.map((trace) => trace.line);
  assert.equal(new Set(lines.map((line) => `${shade(line.color)} ${line.dash}`)).size, 21);
  assert.equal(new Set(lines.slice(0, 7).map((line) => line.dash)).size, 7);
  assert.equal(data[0].line.color, PALETTE[0]);
});

test("a kind of point keeps one symbol, in the legend too, and names are not taken for colours", () => {
  const point = (color) => ({ mode: "markers", marker: { color }, text: ["#c4500a"] });
  const [first, second, key] = greyed([PALETTE[0], PALETTE[1], PALETTE[0]].map(point)).figure.data;
  assert.deepEqual(first.marker, key.marker);
  assert.notEqual(first.marker.symbol, second.marker.symbol);
  assert.ok(Math.abs(shade(first.marker.color) - shade(second.marker.color)) > 100);
  const [map, legend] = greyed([point([PALETTE[1], PALETTE[0]]), point(PALETTE[0])]).figure.data;
  assert.deepEqual([map.marker.symbol[1], map.marker.color[1]], [legend.marker.symbol, legend.marker.color]);
  assert.deepEqual(first.text, ["#c4500a"]);
});

test("a scale with two dark ends runs from light to dark, and so do the links coloured by it", () => {
  const link = (color) => ({ mode: "lines", line: { color } });
  const { figure, note } = greyed(
    [{ marker: { colorscale: BLUE_TO_RED } }, ...["#2166ac", "#8caed1", "#b2182b"].map(link)],
    { meta: { map: {} } },
  );
  const [bar, ...links] = figure.data;
  const shades = links.map((trace) => shade(trace.line.color));
  assert.deepEqual(
    [shades[0], shades[2]],
    bar.marker.colorscale.map(([, colour]) => shade(colour)),
  );
  assert.ok(shades[0] > shades[1] + 40 && shades[1] > shades[2] + 40 && links.every((trace) => !trace.line.dash));
  assert.match(note, /red end/);
});

test("a zip's member has the standard checksum and inflates", async () => {
  const bytes = Buffer.from(await (await zip([["a.txt", new TextEncoder().encode("123456789")]])).arrayBuffer());
  assert.equal(bytes.readUInt32LE(14), 0xcbf43926);
  assert.equal(inflateRawSync(bytes.subarray(35, 35 + bytes.readUInt32LE(18))).toString(), "123456789");
});

test("a caption leaves out what a chart lacks", () => {
  assert.equal(
    captionOf({ title: "Gaps", subtitle: "", source: "Source: A.", settings: "lags=1" }, "Grey."),
    "Gaps. Grey.\nSource: A.\nSettings: lags=1",
  );
});

test("what a chart picks out is darkest or solid in greyscale, and a list of colours is drained too", () => {
  const line = (name, color, width) => ({ mode: "lines", name, line: { color, width } });
  const points = (color, length) => ({ mode: "markers", x: Array(length).fill(0), marker: { color } });
  const listed = points(["rgba(0,128,94,0.4)", "#fff"], 2);
  const [faint, bold, crowd, chosen, each] = greyed([
    line("a", PALETTE[0], 1),
    line("b", PALETTE[1], 2),
    points(PALETTE[0], 50),
    points(PALETTE[1], 1),
    listed,
  ]).figure.data;
  assert.ok(bold.line.dash === "solid" && faint.line.dash !== "solid");
  assert.ok(shade(chosen.marker.color) < shade(crowd.marker.color) - 100);
  assert.deepEqual(each.marker.color.map(shade), [86, 255]);
});

test("a colour written into a label is drained", () => {
  const { layout } = greyed([], {
    yaxis: { ticktext: ['Rye<br><span style="color:#5b6770;font-size:11px">narrowed</span>'] },
  }).figure;
  assert.equal(
    layout.yaxis.ticktext[0],
    'Rye<br><span style="color:rgba(100,100,100,1);font-size:11px">narrowed</span>',
  );
});
