// What a reader is told while the server works: the question that is being answered.
import { widgets } from "./registry.js";
import { site } from "./site.js";

const { createElement: h } = React;

const questions = () => site.questions[location.pathname.slice(site.prefix.length) || "/"] ?? {};

export function sayWorking() {
  const { state } = document.documentElement.dataset;
  const question = questions()[new URLSearchParams(location.search).get("tab") ?? ""] ?? questions()[""] ?? "the page";
  const words = { loading: `Working out: ${question}`, partial: `Working out the rest of: ${question}` };
  document.querySelector(".working")?.replaceChildren(words[state] ?? "");
}

widgets.Working = () => h("p", { className: "working", role: "status" });

widgets.Opening = () =>
  h(
    "div",
    { className: "opening" },
    h("p", { className: "question" }, questions()[""] ?? "One Price"),
    h("p", { className: "muted" }, "Reading the prices, and working out the answer…"),
  );
