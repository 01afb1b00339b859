// The Share dialog's exhibits and report.
import * as address from "../frame/address.js";
import { site } from "../frame/site.js";
import { save, tell } from "../studies/saving.js";
import { saving } from "./exports.js";
import { wordReport } from "./print.js";
import { useTask } from "./task.js";

const { createElement: h, Fragment, useEffect, useState } = React;
const DRAFT = "oneprice-report";

// The title and notes of a single view's report stay in this browser. So do views that earlier releases kept.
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

/** The work of saving a report, for `useTask`. */
export const savingReport = (json, forWord = false) =>
  forWord
    ? saving("/api/report", { ...json, format: "word" }, "oneprice-report.docx", async (kit, say) =>
        wordReport(JSON.parse(await kit.text()), say),
      )
    : saving("/api/report", json, "oneprice-report.html");

function useSummary(pinned) {
  const [summary, setSummary] = useState({ study: "", exhibits: [], spelled: "" });
  useEffect(() => {
    if (pinned) tell("summary", {}, pinned).then(setSummary, () => {});
  }, [pinned]);
  return summary;
}

function Keeping({ pinned, question, summary: { study, exhibits }, onKept }) {
  const [caption, setCaption] = useState("");
  const task = useTask();
  const keep = task.run(async (say) => {
    say("Keeping it…");
    await save("keep", { values: { caption } });
    setCaption("");
    address.refresh();
    await onKept();
    return "It is kept, and will follow the study as that changes.";
  });
  const onSubmit = (event) => {
    event.preventDefault();
    keep();
  };
  return h(
    Fragment,
    null,
    h("h3", null, "An exhibit for your article"),
    h(
      "form",
      { className: "study-form", onSubmit },
      h(
        "label",
        { className: "field" },
        h("span", null, "Caption"),
        h("input", {
          value: caption,
          placeholder: question,
          maxLength: 2000,
          size: 40,
          onChange: (event) => setCaption(event.target.value),
        }),
      ),
      h("button", { className: "button", disabled: !pinned }, "Keep as an exhibit"),
    ),
    task.said,
    exhibits.length > 0 &&
      h(
        "p",
        null,
        h(
          "a",
          { href: `${site.prefix}/study?data=${study}&tab=exhibits` },
          exhibits.length > 1
            ? `See all ${exhibits.length} exhibits, and make their report`
            : "See the exhibit, and make its report",
        ),
      ),
  );
}

export function ReportPart({ pinned, question, onKept }) {
  const [draft, update] = useDraft();
  const summary = useSummary(pinned);
  const task = useTask();
  const button = (text, work, kind = "") =>
    h("button", { className: `button ${kind}`, onClick: task.run(work), disabled: !pinned }, text);
  const box = (name, label, element = "input") =>
    h(
      "label",
      { className: "field" },
      h("span", null, label),
      h(element, { value: draft[name], onChange: (event) => update({ [name]: event.target.value }) }),
    );
  const { views, ...words } = draft;
  const report = { ...words, links: [...new Set([...views.map((view) => view.link), pinned])] };
  const earlier = (view) =>
    h(
      "li",
      { key: view.link },
      h("a", { href: site.prefix + view.link }, view.name),
      " ",
      h(
        "button",
        { className: "plain", onClick: () => update({ views: views.filter((other) => other !== view) }) },
        "Remove",
      ),
    );
  const spelled = summary.spelled && location.origin + site.prefix + summary.spelled;

  return h(
    Fragment,
    null,
    spelled &&
      h(
        "details",
        { className: "fold" },
        h("summary", null, "A link that does not need this study"),
        h(
          "p",
          { className: "muted" },
          "It spells out your edits, so it opens on any One Price that has the same prices.",
        ),
        h("input", {
          className: "link",
          readOnly: true,
          value: spelled,
          "aria-label": "Link with the edits spelled out",
          onFocus: (event) => event.target.select(),
        }),
      ),
    site.study && h(Keeping, { pinned, question, summary, onKept }),
    h("h3", null, "A report of this view"),
    h(
      "p",
      { className: "muted" },
      "One HTML file: the Answer, a working Explore, this view, methods and references. It opens in any browser, with no network. It contains the prices, so check their owner's terms before you publish it.",
    ),
    views.length > 0 &&
      h(
        Fragment,
        null,
        h("p", null, "It also has the views that you kept earlier:"),
        h("ol", { className: "report-views" }, views.map(earlier)),
      ),
    h("div", { className: "controls" }, box("title", "Title"), box("author", "Author")),
    box("notes", "Your notes", "textarea"),
    h(
      "div",
      { className: "row" },
      button("Download report", savingReport(report), "primary"),
      button("Download for Word", savingReport(report, true)),
    ),
    task.said,
  );
}
