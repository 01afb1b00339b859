// The files that are made from a study.
import { widgets } from "../frame/registry.js";
import { saving } from "../sharing/exports.js";
import { savingReport } from "../sharing/report_part.js";
import { useTask } from "../sharing/task.js";

const { createElement: h, Fragment, useState } = React;

widgets.StudyFiles = ({ study, exhibits, originals: held }) => {
  const task = useTask();
  const [originals, setOriginals] = useState(false);
  const button = (text, work, kind = "") => h("button", { className: `button ${kind}`, onClick: task.run(work) }, text);
  return h(
    Fragment,
    null,
    h(
      "div",
      { className: "row" },
      exhibits && button("Report", savingReport({ study }), "primary"),
      exhibits && button("Report for Word", savingReport({ study }, true)),
      exhibits &&
        button("Replication zip", saving("/api/replication", { study, originals }, "oneprice-replication.zip")),
      button("The study as one file", saving("/api/study-file", { study, originals }, "study.oneprice")),
    ),
    held &&
      h(
        "label",
        null,
        h("input", { type: "checkbox", checked: originals, onChange: (event) => setOriginals(event.target.checked) }),
        " Include my original files, with every sheet and note in them",
      ),
    h(
      "p",
      { className: "muted" },
      "The study's file holds your prices and decisions. It opens under Import in any One Price, and in Python.",
    ),
    task.said,
  );
};
