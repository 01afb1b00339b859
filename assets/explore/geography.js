// Explore's routes as they stood at the date on show, and its map as a file for a GIS.
import { ask } from "../frame/site.js";
import { openIn } from "../markets/geometry.js";
import { NEVER } from "../markets/numbers.js";
import { saveFile } from "../sharing/files.js";
import { middle } from "./view.js";

const NEW_FOR_YEARS = 3;
const NEW = "#c2188f";

/** A window is shown at its middle, and the whole period at its end. @param {Picture} picture @param {WholeRecord} record */
const yearOf = ({ kind, shown, step }, { years }) => years[kind === "links" && step >= 0 ? middle(shown) : shown.last];

/** With the lines open at that date. In play, the latest stand out. @param {Picture} picture @param {WholeRecord} record @returns {Picture} */
export function withRoutes(picture, record) {
  const { routes } = record;
  if (!routes?.lines) return picture;
  const year = yearOf(picture, record);
  const first = year - NEW_FOR_YEARS + 1;
  const isNew = (opened) => picture.step >= 0 && picture.kind !== "shock" && (opened ?? -Infinity) >= first;
  const drawn = openIn(year, routes.lines).map((line) => (isNew(line.opened) ? { ...line, colour: NEW } : line));
  const fresh = drawn.some(({ colour }) => colour === NEW);
  const routeKey = [
    { label: `Routes in ${year}`, colour: routes.lines[0].colour, kind: "line", unused: !drawn.length },
    { label: `Opened since ${first}`, colour: NEW, kind: "line", unused: !fresh },
  ];
  return { ...picture, routes: drawn, routeKey };
}

/** The numbers drawn, as rows of a market, perhaps a second, and a value. @param {Picture} picture */
export function rowsOf({ kind, lines, values, groups }) {
  if (kind === "links") return lines.map(({ a, b, value }) => [a, b, value < NEVER ? value : null]);
  if (groups) return (groups.of ?? []).map((group, a) => [a, null, groups.names[group] ?? null]);
  return Array.from(values ?? [], (value, a) => [a, null, Number.isNaN(value) ? null : value]);
}

/** @param {string} format @param {string} column @param {Picture} picture @param {WholeRecord} record */
export async function saveLayer(format, column, picture, record, { title, subtitle }) {
  const [link, year] = [`/explore${location.search}`, yearOf(picture, record)];
  const json = { link, format, column, year, title, subtitle, date: picture.shown.label, rows: rowsOf(picture) };
  const response = await ask("/api/explore-layer", { json });
  saveFile(await response.blob(), `oneprice-${column}.${format}`);
}
