// What has moved in an exhibit, and the files that are made from a study.
import { button, html } from "../frame/dom.js";
import { live } from "../frame/registry.js";
import { fetchFile } from "../sharing/exports.js";
import { saveFile } from "../sharing/files.js";
import { wordReport } from "../sharing/print.js";
import { once, problemLine, say, submit } from "./forms.js";
import { tell } from "./saving.js";

let line = Promise.resolve(); // one exhibit is worked out at a time

live.exhibitMoves = (element, { key, study, locked }) => {
  const status = html("p", { class: "muted", role: "status" }, "Looking for what has moved…");
  element.replaceChildren(status);
  line = line.then(async () => {
    if (!status.isConnected) return;
    try {
      const { said, rows, moved } = await tell("moved", { values: { key } }, `/study?data=${study}`);
      if (!status.isConnected) return;
      Object.assign(status, { textContent: said, className: moved ? "caution" : "muted" });
      const tableRow = (cells, tag) =>
        html(
          "tr",
          {},
          cells.map((text) => html(tag, {}, text || "–")),
        );
      const table = html(
        "table",
        {},
        html("thead", {}, tableRow(["What", "Then", "Now"], "th")),
        html(
          "tbody",
          {},
          rows.map((cells) => tableRow(cells, "td")),
        ),
      );
      const problem = problemLine();
      const accept = () =>
        submit("change-exhibit", { values: { key, do: "accept" } }, ({ message }) => say(problem, message));
      if (rows.length)
        element.append(
          html(
            "div",
            { class: "table-scroll", tabindex: 0, role: "region", "aria-label": `What moved, ${key}` },
            table,
          ),
        );
      if (moved && !locked) element.append(button("I have noted this", once(accept), { class: "button" }), problem);
    } catch (failure) {
      Object.assign(status, { textContent: failure.message, className: "caution" });
    }
  });
};

/** Saves a report as HTML or, with the format "word", for Word. Resolves to its name. */
export async function saveReport(json, onProgress) {
  const blob = await fetchFile("/api/report", json, onProgress);
  const forWord = json.format === "word";
  const name = `oneprice-report.${forWord ? "docx" : "html"}`;
  saveFile(forWord ? await wordReport(JSON.parse(await blob.text()), onProgress) : blob, name);
  return name;
}

live.studyFiles = (element, { study, exhibits, mine }) => {
  const status = html("p", { role: "status" });
  const progress = (text) => Object.assign(status, { textContent: text, className: "" });
  const originals = html("input", { type: "checkbox" });
  const offer = (text, work, kind = "") =>
    button(
      text,
      once(async () => {
        progress("Preparing the file…");
        try {
          progress(`Saved as ${await work()}.`);
        } catch (failure) {
          Object.assign(status, { textContent: failure.message, className: "caution" });
        }
      }),
      { class: `button ${kind}` },
    );
  const file = (path, name) => async () => {
    saveFile(await fetchFile(path, { study, originals: originals.checked }, progress), name);
    return name;
  };
  const fromExhibits = [
    offer("Report", () => saveReport({ study }, progress), "primary"),
    offer("Report for Word", () => saveReport({ study, format: "word" }, progress)),
    offer("Replication zip", file("/api/replication", "oneprice-replication.zip")),
  ];
  element.replaceChildren(
    html(
      "div",
      { class: "row" },
      exhibits ? fromExhibits : [],
      offer("The study as one file", file("/api/study-file", "study.oneprice")),
    ),
    mine ? html("label", {}, originals, " Include my original files, with every sheet in them") : "",
    html(
      "p",
      { class: "muted" },
      "The study's file holds your prices and decisions. It opens under Import in any One Price, and in Python.",
    ),
    status,
  );
};
