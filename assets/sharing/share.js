// The Share dialog: the pinned link, the report and the replication zip.
import * as address from "../frame/address.js";
import { linkedChart } from "../frame/places.js";
import { widgets } from "../frame/registry.js";
import { ask, site } from "../frame/site.js";
import { saving } from "./exports.js";
import { ReportPart } from "./report_part.js";
import { useTask } from "./task.js";

const { createElement: h, useEffect, useRef, useState } = React;
const LONG_LINK = 160;

const isThisComputer = /^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)$|\.localhost$/.test(location.hostname);
const isLocalNetwork = /^(10|192\.168|172\.(1[6-9]|2\d|3[01]))\.[\d.]+$|^[^.]+$|\.local$/.test(location.hostname);

const REACH = isThisComputer
  ? "This address works only on this computer. To reach a colleague, send the report or the replication zip below."
  : isLocalNetwork &&
    "This address probably works only inside your own network. The report and the replication zip travel anywhere.";

const posted = async (path, link) => (await ask(path, { json: { link } })).json();
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return "The link is copied.";
  } catch {
    return "Select the link and copy it.";
  }
}

const linkBox = (label, value) =>
  h("input", {
    className: "link",
    readOnly: true,
    value,
    "aria-label": label,
    onFocus: (event) => event.target.select(),
  });

function ReplicationPart({ pinned, upload }) {
  const task = useTask();
  const [{ files, others }, setOriginals] = useState({ files: [], others: 0 });
  const [wanted, setWanted] = useState(false);
  useEffect(() => {
    setWanted(false);
    setOriginals({ files: [], others: 0 });
    if (pinned && upload) posted("/api/originals", pinned).then(setOriginals, () => {});
  }, [pinned]);
  const line = ({ name, sheets }, key) =>
    h("li", { key }, name, sheets.length > 0 && `, with the sheets ${sheets.join(", ")}`);
  const onClick = task.run(saving("/api/replication", { link: pinned, originals: wanted }, "oneprice-replication.zip"));
  return h(
    React.Fragment,
    null,
    h("h3", null, "A replication zip"),
    h(
      "p",
      { className: "muted" },
      "Settings, tables, citations and a script that gives the same numbers. ",
      upload ? "It includes the uploaded prices, and any side file whole. " : "Library data is named, not copied. ",
      "Dropping it on the import page of another One Price restores this view.",
    ),
    files.length > 0 &&
      h(
        "div",
        { className: "originals" },
        h(
          "label",
          null,
          h("input", { type: "checkbox", checked: wanted, onChange: ({ target }) => setWanted(target.checked) }),
          " Add my original files, whole: every sheet, column and comment, even those that were not read",
        ),
        h("ul", null, files.map(line), others > 0 && h("li", null, `and ${others} more`)),
      ),
    h("button", { className: "button primary", onClick, disabled: !pinned }, "Download replication zip"),
    task.said,
  );
}

widgets.Share = ({ question, upload }) => {
  const dialog = useRef(null);
  const [pinned, setPinned] = useState("");
  const [short, setShort] = useState("");
  const task = useTask();
  const full = (link) => location.origin + site.prefix + link;
  const pin = task.run(async () => {
    setPinned("");
    setShort("");
    const { link } = await posted("/api/pin", address.link());
    setPinned(link);
    return `${await copy(full(link))}${linkedChart() ? " It opens at the chart that you were looking at." : ""}`;
  });
  const open = () => {
    dialog.current.showModal();
    pin();
  };
  const shorten = task.run(async () => {
    const link = location.origin + (await posted("/api/links", pinned)).link;
    setShort(link);
    return copy(link);
  });
  const button = (text, onClick, disabled = false) => h("button", { className: "button", onClick, disabled }, text);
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
        button("Close", () => dialog.current.close()),
      ),
      linkBox("Link to this view", pinned && full(pinned)),
      short && linkBox("Short link", short),
      h(
        "div",
        { className: "row" },
        task.failed && !pinned
          ? button("Try again", pin)
          : button(
              "Copy link",
              task.run(() => copy(full(pinned))),
              !pinned,
            ),
        full(pinned).length > LONG_LINK && button("Copy a short link", shorten),
      ),
      task.said,
      REACH && h("p", { className: "caution" }, REACH),
      upload &&
        h(
          "p",
          { className: "muted" },
          "Anyone who can open this link can see and download the uploaded prices, but not the original files.",
        ),
      h(ReportPart, { pinned, question, onKept: pin }),
      h(ReplicationPart, { pinned, upload }),
    ),
  );
};
