// What has moved in an exhibit.
import { button, html } from "../frame/dom.js";
import { live } from "../frame/registry.js";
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
