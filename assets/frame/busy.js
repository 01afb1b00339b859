// A busy server. The page says so, waits, and goes on by itself.
import * as address from "./address.js";
import { widgets } from "./registry.js";
import { asking, pause, site } from "./site.js";

const LOOK_MS = 1500;
const GOES_ON = "This page will go on by itself: there is no need to reload it.";

// In place of a part for which even the queue had no room.
widgets.Busy = () => {
  React.useEffect(() => {
    let shown = true;
    const again = async () => {
      while (await pause().then(() => shown)) if (document.documentElement.dataset.state === "ready") address.refresh();
    };
    again();
    return () => {
      shown = false;
    };
  }, []);
  return React.createElement("p", { className: "caution", role: "status" }, `The server is busy. ${GOES_ON}`);
};

const banner = Object.assign(document.createElement("p"), { className: "queued", role: "status" });
const isWaiting = () => asking.pending > 0 || document.documentElement.dataset.state !== "ready";

async function watch(waited) {
  const waiting = isWaiting();
  let queue = 0;
  if (waiting && waited) {
    const reply = await fetch(`${site.prefix}/api/queue`).catch(() => null);
    queue = reply?.ok ? (await reply.json()).waiting : 0;
  }
  banner.textContent = queue && isWaiting() ? `The server is busy, with ${queue} waiting in its queue. ${GOES_ON}` : "";
  setTimeout(watch, LOOK_MS, waiting);
}
document.body.append(banner);
watch(false);
