// Files from the server. A large one is made by a job, which is followed here until the file is ready.
import * as address from "../frame/address.js";
import { widgets } from "../frame/registry.js";
import { ask, site } from "../frame/site.js";
import { saveFile } from "./files.js";
import { zipOf } from "./folders.js";

const { createElement: h, useState } = React;
const POLL_MS = 500;
const MISSED_POLLS = 20; // a laptop that has just woken may miss a few

const isActive = (job) => ["sent", "queued", "running"].includes(job.stage);
const inWords = (job) =>
  job.stage === "running" ? `${job.message || "Preparing the file"}…` : "Waiting for a free worker…";

// Resolves to the `response` that holds a small or cached file, or to the path of a `file` that a job made.
async function order(path, json, onJob) {
  const posted = json ? { method: "POST", body: JSON.stringify(json) } : {};
  const response = await ask(path, {
    ...posted,
    headers: { Prefer: "respond-async", "Content-Type": "application/json" },
  });
  if (response.status !== 202) return { response };
  let job = await response.json();
  const { file, key } = job;
  for (let missed = 0; isActive(job); ) {
    onJob(job);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      [job, missed] = [await (await ask(`/api/jobs/${key}`)).json(), 0];
    } catch (failure) {
      if (++missed > MISSED_POLLS) throw failure;
    }
  }
  if (job.stage !== "done") throw new Error(job.message || "The download was cancelled.");
  return { file };
}

/** Work for a task that saves the server's file, after `finish` has had it. */
export const saving =
  (path, json, filename, finish = async (blob, _say) => blob) =>
  async (say) => {
    say("Preparing the file…");
    const { response, file } = await order(path, json, (job) => say(inWords(job)));
    saveFile(await finish(await (response ?? (await ask(file))).blob(), say), filename);
    return `Saved as ${filename}.`;
  };

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// A card in the corner, which stays while the reader moves to other pages.
function notice(title) {
  const tray =
    document.querySelector(".exports") ?? document.body.appendChild(element("div", { className: "exports" }));
  const parts = {
    bar: element("progress", { ariaLabel: title }),
    text: element("p", { role: "status", textContent: "Preparing the file…" }),
    button: element("button", { className: "button", textContent: "Cancel" }),
  };
  const card = tray.appendChild(element("div", { className: "export" }));
  card.append(element("p", { className: "title", textContent: title }), parts.bar, parts.text, parts.button);
  return { card, ...parts };
}

function nameOf(response) {
  const header = response.headers.get("Content-Disposition");
  const accented = /filename\*=UTF-8''([^;]+)/.exec(header);
  return accented ? decodeURIComponent(accented[1]) : /filename="?([^";]+)/.exec(header)?.[1];
}

async function download(path, json, title) {
  const { card, bar, text, button } = notice(title);
  const follow = (job) => {
    if (!card.isConnected) {
      ask(`/api/jobs/${job.key}`, { method: "DELETE" }).catch(() => {});
      throw new Error("The download was cancelled.");
    }
    text.textContent = inWords(job);
    if (job.fraction) bar.value = job.fraction;
  };
  button.onclick = () => card.remove();
  try {
    const { response, file } = await order(path, json, follow);
    const blob = await response?.blob();
    if (!card.isConnected) return;
    if (blob) saveFile(blob, nameOf(response));
    else element("a", { href: site.prefix + file, download: "" }).click();
    card.remove();
  } catch (failure) {
    bar.remove();
    Object.assign(text, { role: "alert", className: "caution", textContent: failure.message });
    button.textContent = "Close";
  }
}

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a[download]") : null;
  if (
    !(link instanceof HTMLAnchorElement) ||
    event.button ||
    event.metaKey ||
    event.ctrlKey ||
    event.shiftKey ||
    event.altKey
  )
    return;
  const path = link.pathname.slice(site.prefix.length);
  if (link.origin !== location.origin || !path.startsWith("/download/")) return;
  event.preventDefault();
  download(path + link.search, undefined, link.title || link.textContent);
});

widgets.Backup = ({ restorable }) => {
  const [[text, failed], setSaid] = useState(["", false]);
  const restore = async ({ target }) => {
    const files = [...target.files];
    if (!files.length) return;
    setSaid(["Restoring…", false]);
    try {
      const file = target.webkitdirectory ? await zipOf(files.map((one) => [one.webkitRelativePath, one])) : files[0];
      const reply = await (await ask("/api/restore", { method: "POST", body: file })).json();
      if (!reply.said) return address.go(reply.go);
      setSaid([reply.said, false]);
    } catch (failure) {
      setSaid([failure.message, true]);
    }
    target.value = "";
    address.refresh();
  };
  return h(
    React.Fragment,
    null,
    h(
      "div",
      { className: "row" },
      h(
        "button",
        { className: "button primary", onClick: () => download("/api/backup", {}, "Backup of your work") },
        "Download a backup",
      ),
      restorable &&
        h(
          "label",
          { className: "button restore" },
          "Restore a backup…",
          h("input", { type: "file", accept: ".zip,.oneprice", onChange: restore }),
        ),
      restorable &&
        h(
          "label",
          { className: "button restore", title: "Safari unpacks a downloaded backup into a folder" },
          "From a folder…",
          h("input", { type: "file", webkitdirectory: "true", onChange: restore }),
        ),
    ),
    h("p", { className: failed ? "caution" : undefined, role: "status" }, text),
  );
};
