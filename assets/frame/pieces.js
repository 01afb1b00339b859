// Puts together the sections that components/frame/pieces.py cuts up. A part that did not change stays the
// same object, which is how a chart knows that it need not be redrawn.

const LONGEST_BRANCH = 150; // a longer list is data, and has no pieces in it
const VISITS_KEPT = 3; // so that Back, or a choice undone, sends next to nothing

export const pieceStore = () => {
  const held = new Map();
  let visit = 0;
  const touch = (piece) => {
    if (piece.visit === visit) return;
    piece.visit = visit;
    piece.parts.forEach(touch);
  };
  const assemble = (value, sent, parts) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value))
      return value.length > LONGEST_BRANCH ? value : value.map((item) => assemble(item, sent, parts));
    const name = value.$piece;
    if (name === undefined)
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, assemble(item, sent, parts)]));
    if (!held.has(name)) {
      if (!(name in sent)) throw new Error(`The piece ${name} was neither held nor sent.`);
      const own = [];
      held.set(name, { value: assemble(sent[name], sent, own), parts: own });
    }
    const piece = held.get(name);
    touch(piece);
    parts.push(piece);
    return piece.value;
  };
  return {
    assemble: (root, sent) => assemble(root, sent, []),
    // Called as a visit begins. What it returns is held until the next one does.
    names: () => {
      for (const [name, piece] of held) if (piece.visit <= visit - VISITS_KEPT) held.delete(name);
      return [...held.keys()];
    },
    nextVisit: () => void visit++,
  };
};

// The first blocks of a section, among the old ones that they will be followed by.
export const mergeBlocks = (old, first) => {
  const fresh = new Map(first.map((block) => [block.key, block]));
  const keys = new Set(old.map((block) => block.key));
  const stale = (block) => ({ ...block, stale: true });
  if (first.every((block) => keys.has(block.key))) return old.map((block) => fresh.get(block.key) ?? stale(block));
  return [...first, ...old.filter((block) => !fresh.has(block.key)).map(stale)];
};

// To lift the first picture, blocks of these roles that stand before it go after it.
export const pictureFirst = (blocks, roles) => {
  const after = blocks.findIndex((block) => block.role === "picture") + 1;
  const ahead = blocks.slice(0, after);
  const waits = (block) => roles.includes(block.role);
  return [...ahead.filter((block) => !waits(block)), ...ahead.filter(waits), ...blocks.slice(after)];
};
