// The Share dialog's report: its views, title and notes.
import { saving } from "./exports.js";
import { wordReport } from "./print.js";
import { useTask } from "./task.js";

const { createElement: h, useState } = React;
const DRAFT = "oneprice-report";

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

const drawCharts = async (kit, say) => wordReport(JSON.parse(await kit.text()), say);

export function ReportPart({ pinned, question }) {
  const [draft, update] = useDraft();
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
  const kept = draft.views.some((view) => view.link === pinned);
  const here = { link: pinned, name: `${question} (${document.title.split(" · ").slice(1, -1).join(" · ")})` };
  const views = kept ? draft.views : [...draft.views, here];
  const report = { ...draft, links: views.map((view) => view.link) };
  const remove = (view) => update({ views: draft.views.filter((other) => other !== view) });

  return h(
    React.Fragment,
    null,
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
      button("Download report", saving("/api/report", report, "oneprice-report.html"), "primary"),
      button(
        "Download for Word",
        saving("/api/report", { ...report, format: "word" }, "oneprice-report.docx", drawCharts),
      ),
    ),
    task.said,
  );
}
