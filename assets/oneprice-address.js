// The address is the dashboard's only state: controls write to it, and the server draws whatever it says.
(() => {
  const op = (window.onePrice ??= /** @type {OnePrice} */ ({}));
  const widgets = (window.onePriceWidgets ??= {});
  op.site ??= JSON.parse(document.getElementById("site").textContent);
  const root = document.documentElement;
  let announce = (_visit) => {};
  let visits = 0;
  let drawnPath = null;
  let spent = {}; // parameters that the server refused: they leave the link at the next change, and their notices too

  let remembered = {};
  const setRemembered = (changes) => {
    remembered = changes;
    dispatchEvent(new Event("oneprice:remembered"));
  };
  const onRemembered = (listener) => {
    addEventListener("oneprice:remembered", listener);
    return () => removeEventListener("oneprice:remembered", listener);
  };
  op.useAddress = () => React.useSyncExternalStore(onRemembered, () => location.pathname + location.search);
  widgets.PageLink = ({ text, href, title, current }) => {
    const changes = React.useSyncExternalStore(onRemembered, () => remembered);
    return React.createElement("a", { href: op.withChanges(href, changes), title, "aria-current": current ?? undefined }, text);
  };

  // "loading" until what is in sight is drawn, "partial" until the rest is, then "ready".
  const visit = () => {
    root.dataset.state = "loading";
    spent = {};
    root.classList.remove("unreachable");
    announce({ href: location.pathname + location.search, number: ++visits, ...op.holding() });
    // Dash says nothing when the server has gone, and the old numbers would just stay faded.
    const waiting = visits;
    setTimeout(() => {
      if (waiting === visits && root.dataset.state !== "ready") op.ask("/healthz").catch(() => root.classList.add("unreachable"));
    }, 3000);
  };

  const withChanges = (changes) => op.withChanges(location.pathname + location.search, { ...spent, ...changes });

  op.changedByReader = false;
  op.refresh = visit;
  op.link = () => location.pathname.slice(op.site.prefix.length) + location.search;
  op.go = (url) => {
    if (url !== location.pathname + location.search) history.pushState(null, "", url);
    op.changedByReader = location.pathname === drawnPath;
    visit();
  };
  // Writes to the address what a picture has already shown by itself, so the server is not asked.
  op.remember = (changes, { push = false } = {}) => {
    history[push ? "pushState" : "replaceState"](null, "", withChanges(changes));
    spent = {};
    const carried = Object.entries(changes).filter(([name]) => op.site.carried.includes(name));
    setRemembered({ ...remembered, ...Object.fromEntries(carried) });
  };
  op.change = (changes) => {
    const now = new URLSearchParams(location.search);
    // Picking the pair's other market swaps the two.
    if (changes.a && !changes.b && changes.a === now.get("b")) changes = { ...changes, b: now.get("a") };
    op.go(withChanges(changes));
  };

  op.ask = async (path, { json, ...options } = {}) => {
    const sent = json ? { method: "POST", body: JSON.stringify(json), headers: { "Content-Type": "application/json" } } : {};
    const response = await fetch(op.site.prefix + path, { ...sent, ...options }).catch(() => {
      throw new Error("The server is not answering. Is One Price still running?");
    });
    if (response.ok) return response;
    const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(plain ? await response.text() : `The server could not do that (error ${response.status}).`);
  };

  const setMenu = (open) => document.getElementById("menu-button")?.setAttribute("aria-expanded", open);

  const closeFloating = (unlessAround) => {
    for (const fold of document.querySelectorAll("details.floating[open]")) {
      if (!unlessAround.includes(fold)) fold.removeAttribute("open");
    }
  };
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    document.activeElement?.closest("details.floating")?.querySelector("summary").focus();
    closeFloating([]);
  });

  document.addEventListener("click", (event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    closeFloating(event.composedPath());
    if (target.id === "menu-button") return setMenu(target.getAttribute("aria-expanded") !== "true");
    const link = /** @type {HTMLAnchorElement} */ (target.closest?.("a[href]"));
    const plain = !(event.defaultPrevented || event.button || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
    if (!link || !plain || link.hasAttribute("download") || link.target || link.hash || link.origin !== location.origin) return;
    if (!/^\/[\w-]*$/.test(link.pathname.slice(op.site.prefix.length))) return; // a file, not a page
    event.preventDefault();
    setMenu(false);
    op.go(link.pathname + link.search);
  });

  // Keep a term's explanation on the screen.
  for (const type of ["mouseover", "focusin"]) {
    document.addEventListener(type, (event) => {
      const target = /** @type {HTMLElement} */ (event.target);
      if (!target.classList?.contains("term")) return;
      const left = target.getClientRects()[0].left;
      target.style.setProperty("--shift", `${Math.min(0, root.clientWidth - 316 - left)}px`);
    });
  }

  widgets.AddressBar = ({ go, setProps }) => {
    React.useEffect(() => {
      announce = (current) => setProps({ visit: current });
      const back = () => {
        op.changedByReader = false;
        visit();
      };
      addEventListener("popstate", back);
      addEventListener("_dashprivate_pushstate", back);
      // Dash does not run a callback for a change made while it is still mounting the layout.
      setTimeout(visit);
    }, []);
    React.useEffect(() => {
      if (!go) return;
      setProps({ go: null });
      op.go(go);
    }, [go]);
    return null;
  };

  widgets.Frame = ({ visit: drawn, title, complete, delivery, refused }) => {
    React.useLayoutEffect(() => {
      if (drawn.number !== visits) return;
      op.receive(delivery, Boolean(title));
      if (title) {
        setRemembered({});
        spent = Object.fromEntries(refused.map((name) => [name, null]));
        document.title = title;
        if (drawnPath !== null && drawnPath !== location.pathname) {
          scrollTo(0, 0);
          document.getElementById("page").focus({ preventScroll: true });
        }
        drawnPath = location.pathname;
      }
      root.dataset.state = complete ? "ready" : "partial";
      if (!complete) return;
      setTimeout(() => dispatchEvent(new Event("oneprice:drawn")));
    }, [drawn.number]);
    return null;
  };
})();
