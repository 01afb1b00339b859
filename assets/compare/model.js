// Groups and periods as data, and as the text of `grouping` and `periods`. Nothing here touches the page.

/** @typedef {{name: string, markets: string[]}} Group */
/** @typedef {{name: string, word: string, spans: number[][]}} Period rows of the record; `word` is rest or dearths */

const quoted = (name) => (/[,;:"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

/** A whole region is written by its name, which keeps the link short. @param {Group[]} groups @param {[string, string[]][]} regions */
export function groupingText(groups, regions) {
  const written = ({ name, markets }) => {
    const left = new Set(markets);
    const whole = regions.filter(
      ([, members]) => members.every((member) => left.has(member)) && members.map((member) => left.delete(member)),
    );
    return `${quoted(name)}:${[...whole.map(([region]) => region), ...left].map(quoted).join(",")}`;
  };
  return (
    groups
      .filter(({ markets }) => markets.length)
      .map(written)
      .join(";") || "all"
  );
}

/** The markets join one group and leave every other, or just leave if `index` is null. @param {Group[]} groups @param {number | null} index @param {string[]} markets */
export const moved = (groups, index, markets) =>
  groups.map((group, at) => ({
    name: group.name,
    markets: [...group.markets.filter((market) => !markets.includes(market)), ...(at === index ? markets : [])],
  }));

/** @param {Group[]} groups */
export function newName(groups) {
  for (let number = groups.length + 1; ; number++)
    if (!groups.some(({ name }) => name === `Group ${number}`)) return `Group ${number}`;
}

/** A long record is cut at whole years. @param {number[]} span @param {{years: number[]}} record */
export const snapped = ([first, last], { years }) =>
  years.at(-1) - years[0] < 20 ? [first, last] : [years.indexOf(years[first]), years.lastIndexOf(years[last])];

/** One span is moved, or added as a new period if `at` is null. The others give way to it.
 * @param {Period[]} periods @param {number[] | null} at the period's place and the span's @param {number[]} dragged @returns {Period[]} */
export function withSpan(periods, at, dragged) {
  const [first, last] = dragged;
  const beside = (/** @type {number[]} */ [from, to]) =>
    [
      [from, Math.min(to, first - 1)],
      [Math.max(from, last + 1), to],
    ].filter(([start, end]) => start <= end);
  const placed = periods.flatMap((period, index) => {
    const own = index === at?.[0];
    const spans = period.spans.flatMap((span, place) => (own && place === at[1] ? [[first, last]] : beside(span)));
    if (period.word === "rest") return spans.length ? [{ ...period, spans }] : [];
    if (JSON.stringify(spans) === JSON.stringify(period.spans)) return [period];
    const name = period.name || (period.word && "Dearths");
    // Only a name holds several spans together.
    return name
      ? spans.length
        ? [{ name, word: "", spans }]
        : []
      : spans.map((one) => ({ name, word: "", spans: [one] }));
  });
  return at ? placed : [...placed, { name: "", word: "", spans: [[first, last]] }];
}

/** @param {Period[]} periods @param {{years: number[], starts: string[], ends: string[]}} record */
export function periodsText(periods, { years, starts, ends }) {
  const date = (row, step, dates) => (years[row + step] === years[row] ? dates[row] : String(years[row]));
  const written = ({ name, word, spans }) =>
    (word ? [word] : spans.map(([first, last]) => `${date(first, -1, starts)}..${date(last, 1, ends)}`)).map(
      (dates) => dates + (name && `:${quoted(name)}`),
    );
  return periods.flatMap(written).join(",") || "all";
}
