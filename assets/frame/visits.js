// Joins the address to Dash: each visit is sent to the server, and marked as drawn when its answer is back.
import * as address from "./address.js";
import { widgets } from "./registry.js";
import { holding, receive } from "./sections.js";
import { ask } from "./site.js";
import { withChanges } from "./text.js";
import { sayWorking } from "./waiting.js";

const root = document.documentElement;
let visits = 0;

// The page is "loading" until what is in sight is drawn, "partial" until the rest is, then "ready".
function beginVisit() {
  const number = ++visits;
  root.dataset.state = "loading";
  root.classList.remove("unreachable");
  address.standing.spent = {};
  // Dash says nothing when the server has gone, and the old numbers would just stay faded.
  setTimeout(() => {
    if (number === visits && root.dataset.state !== "ready")
      ask("/healthz").catch(() => root.classList.add("unreachable"));
  }, 3000);
  const { changedByReader, drawnQuery } = address.standing;
  sayWorking();
  return { href: address.here(), number, before: changedByReader ? drawnQuery : "", ...holding() };
}

widgets.AddressBar = ({ go, setProps }) => {
  React.useEffect(() => {
    address.news.addEventListener("visit", () => setProps({ visit: beginVisit() }));
    addEventListener("popstate", () => {
      address.standing.changedByReader = false;
      address.refresh();
    });
    // Dash does not run a callback for a change made while it is still mounting the layout.
    setTimeout(address.refresh);
  }, []);
  React.useEffect(() => {
    if (!go) return;
    setProps({ go: null });
    address.go(go);
  }, [go]);
  return null;
};

widgets.Frame = ({ visit: drawn, title, complete, delivery, refused }) => {
  React.useLayoutEffect(() => {
    if (drawn.number !== visits) return;
    receive(delivery, Boolean(title));
    if (title) {
      const { drawnPath } = address.standing;
      const mended = withChanges(address.here(), refused);
      const drawnQuery = mended.split(/\?(.*)/s)[1] ?? "";
      Object.assign(address.standing, { spent: refused, remembered: {}, drawnPath: location.pathname, drawnQuery });
      // A reload, or Share, must give what is on the screen. A link that was opened keeps its notices.
      if (address.standing.changedByReader) history.replaceState(null, "", mended);
      address.news.dispatchEvent(new Event("remembered"));
      document.title = title;
      if (drawnPath !== null && drawnPath !== location.pathname) {
        scrollTo(0, 0);
        document.getElementById("page").focus({ preventScroll: true });
      }
    }
    root.dataset.state = complete ? "ready" : "partial";
    sayWorking();
    if (complete) setTimeout(() => dispatchEvent(new Event("oneprice:drawn")));
  }, [drawn.number]);
  return null;
};
