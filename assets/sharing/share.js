// The Share dialog: the pinned link, the report and the replication zip.
import * as address from "../frame/address.js";
import { widgets } from "../frame/registry.js";
import { ask, site } from "../frame/site.js";
import { fetchFile } from "./exports.js";
import { saveFile } from "./files.js";
import { wordReport } from "./print.js";

const { createElement: h, useRef, useState } = React;
const LONG_LINK = 160;
const DRAFT = "oneprice-report";

const isThisComputer = /^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)$|\.localhost$/.test(location.hostname);
const isLocalNetwork = /^(10|192\.168|172\.(1[6-9]|2\d|3[01]))\.[\d.]+$|^[^.]+$|\.local$/.test(location.hostname);

// The report's views and notes stay in this browser until the author removes them.
function useDraft() {
  const empty = { views: [], title: "", author: "", notes: "" };
  const load = () => {
    try {
      return { ...empty, ...JSON.parse(localStorage.getItem(DRAFT)) };
    } catch {
      return empty;
    }
  };
  const [draft, setDraft] = useState(load);
  const update = (changes) => {
    const next = { ...load(), ...changes };
    setDraft(next);
    localStorage.setItem(DRAFT, JSON.stringify(next));
  };
  return [draft, update];
}

widgets.Share = ({ question, upload }) => {
  const dialog = useRef(null);
  const [pinned, setPinned] = useState("");
  const [short, setShort] = useState("");
  const [status, setStatus] = useState("");
  const [error, setError] = useState("");
  const [draft, update] = useDraft();
  const full = (link) => location.origin + site.prefix + link;
  const trying = (work) => async () => {
    setError("");
    try {
      await work();
    } catch (failure) {
      setStatus("");
      setError(failure.message);
    }
  };
  const copy = async (text) => {
    try {
      await navigator.clipboard.writeText(text);
      setStatus("The link is copied.");
    } catch {
      setStatus("Select the link and copy it.");
    }
  };
  const open = trying(async () => {
    for (const set of [setPinned, setShort, setStatus]) set("");
    dialog.current.showModal();
    const { link } = await (await ask("/api/pin", { json: { link: address.link() } })).json();
    setPinned(link);
    await copy(full(link));
  });
  const shorten = trying(async () => {
    const { link } = await (await ask("/api/links", { json: { link: pinned } })).json();
    setShort(location.origin + link);
    await copy(location.origin + link);
  });
  const save = (path, json, filename, finish = async (blob) => blob) =>
    trying(async () => {
      setStatus("Preparing the file…");
      saveFile(await finish(await fetchFile(path, json, setStatus)), filename);
      setStatus(`Saved as ${filename}.`);
    });
  const drawCharts = async (kit) => wordReport(JSON.parse(await kit.text()), setStatus);
  const linkBox = (label, value) =>
    h("input", {
      className: "link",
      readOnly: true,
      value,
      "aria-label": label,
      onFocus: (event) => event.target.select(),
    });
  const button = (text, onClick, kind = "") =>
    h("button", { className: `button ${kind}`, onClick, disabled: !pinned }, text);
  const box = (name, label, element = "input") =>
    h(
      "label",
      { className: "field" },
      h("span", null, label),
      h(element, { value: draft[name], onChange: (event) => update({ [name]: event.target.value }) }),
    );
  const kept = draft.views.some((view) => view.link === pinned);
  const here = { link: pinned, name: `${question} (${document.title.split(" · ").slice(1, -1).join(" · ")})` };
  const views = kept ? draft.views : [...draft.views, here];
  const report = { ...draft, links: views.map((view) => view.link) };
  const remove = (view) => update({ views: draft.views.filter((other) => other !== view) });

  return h(
    React.Fragment,
    null,
    h("button", { className: "button primary share-button", onClick: open }, "Share"),
    h(
      "dialog",
      { ref: dialog, className: "dialog share", "aria-label": "Share this view" },
      h(
        "div",
        { className: "heading" },
        h("h2", null, "Share this view"),
        h("button", { className: "button", onClick: () => dialog.current.close() }, "Close"),
      ),
      h("p", { role: "status", className: "status" }, status),
      error && h("p", { className: "caution", role: "alert" }, error),
      linkBox("Link to this view", pinned && full(pinned)),
      short && linkBox("Short link", short),
      h(
        "div",
        { className: "row" },
        button("Copy link", () => copy(full(pinned))),
        full(pinned).length > LONG_LINK && button("Copy a short link", shorten),
      ),
      isThisComputer
        ? h(
            "p",
            { className: "caution" },
            "This address works only on this computer. To reach a colleague, send the report or the replication zip below.",
          )
        : isLocalNetwork &&
            h(
              "p",
              { className: "caution" },
              "This address probably works only inside your own network. The report and the replication zip travel anywhere.",
            ),
      upload &&
        h("p", { className: "muted" }, "Anyone who can open this link can see and download your uploaded prices."),
      h("h3", null, "A report to email or publish"),
      h(
        "p",
        { className: "muted" },
        "One HTML file: the Answer, a working Explore, the views below, methods and references. It opens in any browser, with no network, or from any web space. It contains the prices, so check their owner's terms before you publish it.",
      ),
      h(
        "ol",
        { className: "report-views" },
        views.map((view) =>
          h(
            "li",
            { key: view.link },
            view.name,
            " ",
            view === here
              ? h(
                  "button",
                  { className: "plain", disabled: !pinned, onClick: () => update({ views }) },
                  "Keep it while I add other views",
                )
              : h(
                  "button",
                  { className: "plain", onClick: () => remove(view) },
                  view.link === pinned ? "Kept. Stop keeping" : "Remove",
                ),
          ),
        ),
      ),
      h("div", { className: "controls" }, box("title", "Title"), box("author", "Author")),
      box("notes", "Your notes", "textarea"),
      h(
        "div",
        { className: "row" },
        button("Download report", save("/api/report", report, "oneprice-report.html"), "primary"),
        button(
          "Download for Word",
          save("/api/report", { ...report, format: "word" }, "oneprice-report.docx", drawCharts),
        ),
      ),
      h("h3", null, "A replication zip"),
      h(
        "p",
        { className: "muted" },
        "Settings, tables, citations and a script that gives the same numbers. ",
        upload ? "It includes your data and your original files. " : "Library data is named, not copied. ",
        "Dropping it on the import page of another One Price restores this view.",
      ),
      button(
        "Download replication zip",
        save("/api/replication", { link: pinned }, "oneprice-replication.zip"),
        "primary",
      ),
    ),
  );
};
