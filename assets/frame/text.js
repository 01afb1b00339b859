// The text of links and lists. Nothing here touches the page.

// Lists in a link are written as a line of CSV.
export const joinList = (items) =>
  items.map((item) => (/[",\r\n]|^ /.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(",");
export const splitList = (text) =>
  [...text.matchAll(/"((?:[^"]|"")*)"|[^,]+/g)].map((match) => match[1]?.replaceAll('""', '"') ?? match[0]);

export const withChanges = (url, changes) => {
  const [path, query] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) parameters.delete(name);
    else parameters.set(name, value);
  }
  const readable = parameters.toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
  return path + (readable && `?${readable}`);
};

// For searching: "leon" finds León, and "lodz" Łódź.
const STROKED = { ł: "l", ø: "o", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" };
export const folded = (text) =>
  text
    .toLowerCase()
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[łøđıßæœ]/g, (letter) => STROKED[letter]);

// The shortest settings that keep just `chosen` of `markets`. `groups` are regions, as [name, members].
export const choiceAsSettings = (markets, groups, chosen) => {
  const leftOut = markets.filter((name) => !chosen.has(name));
  const unnamed = new Set(markets.filter((name) => chosen.has(name)));
  const only = [];
  for (const [name, members] of groups) {
    if (!members.every((member) => chosen.has(member)) || !members.some((member) => unnamed.has(member))) continue;
    only.push(name);
    for (const member of members) unnamed.delete(member);
  }
  only.push(...unnamed);
  if (!leftOut.length) return { only: null, exclude: null };
  return leftOut.length < only.length
    ? { only: null, exclude: joinList(leftOut) }
    : { only: joinList(only), exclude: null };
};
