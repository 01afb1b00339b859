// A backup or replication zip that the browser unpacked on download, made a zip again so that it can be sent.
import { zip } from "./files.js";

const MANIFEST = /(^|\/)oneprice-(backup|replication)\.json$/;
const DEEPEST = 2; // folders inside the one that was chosen

/** @param {[string, File][]} files Each with its path. */
export async function zipOf(files) {
  if (!files.some(([path]) => MANIFEST.test(path)))
    throw new Error("This folder is not a One Price backup or replication zip. For prices, choose the files in it.");
  const read = async ([path, file]) => [path, new Uint8Array(await file.arrayBuffer())];
  return new File([await zip(await Promise.all(files.map(read)))], `${files[0][0].split("/")[0]}.zip`);
}

async function within(entry, depth) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]];
  const found = [];
  const reader = entry.createReader(); // which gives a hundred at a time
  const more = () => new Promise((done, fail) => reader.readEntries(done, fail));
  for (let batch; depth <= DEEPEST && (batch = await more()).length; )
    for (const child of batch) found.push(...(await within(child, depth + 1)));
  return found;
}

/** The files of a drop, with a zip in place of a folder. Call it during the event. @param {DataTransfer} dropped */
export function droppedFiles(dropped) {
  const files = [...dropped.files];
  const entries = [...dropped.items].filter((item) => item.kind === "file").map((item) => item.webkitGetAsEntry());
  return Promise.all(files.map((file, n) => (entries[n]?.isDirectory ? within(entries[n], 0).then(zipOf) : file)));
}
