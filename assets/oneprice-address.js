// The address is the dashboard's only state: controls write to it, and the server draws whatever it says.
(() => {
  const op = (window.onePrice ??= {});
  const widgets = (window.onePriceWidgets ??= {});
  op.site ??= JSON.parse(document.getElementById("site").textContent);
  const root = document.documentElement;
  let announce = () => {};
  let visits = 0;
  let drawnPath = null;

  // "loading" until the first section is drawn, "partial" until the rest is, then "ready".
  const visit = () => {
    root.dataset.state = "loading";
    root.classList.toggle("new-page", location.pathname !== drawnPath);
    root.classList.remove("unreachable");
    announce({ href: location.pathname + location.search, number: ++visits });
    // Dash says nothing when the server has gone, and the old numbers would just stay faded.
    const waiting = visits;
    setTimeout(() => {
      if (waiting === visits && root.dataset.state !== "ready") op.ask("/healthz").catch(() => root.classList.add("unreachable"));
    }, 3000);
  };

  const withChanges = (changes) => {
    const parameters = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) value === null ? parameters.delete(name) : parameters.set(name, value);
    const query = parameters.toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
    return location.pathname + (query && `?${query}`);
  };

  op.changedByReader = false;
  op.refresh = visit;
  op.link = () => location.pathname.slice(op.site.prefix.length) + location.search;
  op.go = (url) => {
    if (url !== location.pathname + location.search) history.pushState(null, "", url);
    op.changedByReader = location.pathname === drawnPath;
    visit();
  };
  op.remember = (changes, { push = false } = {}) => history[push ? "pushState" : "replaceState"](null, "", withChanges(changes));
  op.change = (changes) => {
    const now = new URLSearchParams(location.search);
    // Picking the pair's other market swaps the two.
    if (changes.a && !changes.b && changes.a === now.get("b")) changes = { ...changes, b: now.get("a") };
    op.go(withChanges(changes));
  };

  // Lists in a link are written as a line of CSV.
  op.joinList = (items) => items.map((item) => (/[",\r\n]|^ /.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(",");
  op.splitList = (text) =>
    [...text.matchAll(/"((?:[^"]|"")*)"|[^,]+/g)].map((match) => match[1]?.replaceAll('""', '"') ?? match[0]);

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

  document.addEventListener("click", (event) => {
    if (event.target.id === "menu-button") return setMenu(event.target.getAttribute("aria-expanded") !== "true");
    const link = event.target.closest?.("a[href]");
    const plain = !(event.defaultPrevented || event.button || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
    if (!link || !plain || link.hasAttribute("download") || link.target || link.hash || link.origin !== location.origin) return;
    if (!/^\/[\w-]*$/.test(link.pathname.slice(op.site.prefix.length))) return; // a file, not a page
    event.preventDefault();
    setMenu(false);
    op.go(link.pathname + link.search);
  });

  // Keep a term's explanation on the screen.
  for (const type of ["mouseover", "focusin"]) {
    document.addEventListener(type, ({ target }) => {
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

  widgets.Frame = ({ visit: drawn, title, complete }) => {
    React.useEffect(() => {
      if (drawn.number !== visits) return;
      if (title) {
        document.title = title;
        if (drawnPath !== null && drawnPath !== location.pathname) {
          scrollTo(0, 0);
          document.getElementById("page").focus({ preventScroll: true });
        }
        drawnPath = location.pathname;
      }
      root.dataset.state = complete ? "ready" : "partial";
      if (!complete) return;
      root.classList.remove("new-page");
      setTimeout(() => dispatchEvent(new Event("oneprice:drawn")));
    }, [drawn.number]);
    return null;
  };
})();
