// What a click or a key does anywhere on the page: follow a link without a reload, or close what is open.
import * as address from "./address.js";
import { site } from "./site.js";

const root = document.documentElement;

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
  const plain = !(
    event.defaultPrevented ||
    event.button ||
    event.metaKey ||
    event.ctrlKey ||
    event.shiftKey ||
    event.altKey
  );
  if (!link || !plain || link.hasAttribute("download") || link.target || link.hash || link.origin !== location.origin)
    return;
  if (!/^\/[\w-]*$/.test(link.pathname.slice(site.prefix.length))) return; // a file, not a page
  event.preventDefault();
  setMenu(false);
  address.go(link.pathname + link.search);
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
