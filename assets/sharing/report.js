// Brings a saved report to life. The dashboard has none of these elements.
import { drawChart } from "../charts/drawing.js";
import { offerChart } from "./print.js";

async function drawReport() {
  // The address holds the view of Explore, so the contents scroll without changing it.
  for (const link of document.querySelectorAll(".report .contents a")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      document.querySelector(link.getAttribute("href")).scrollIntoView();
    });
  }
  if (location.hash.includes("=")) document.querySelector(".report .live")?.closest("section").scrollIntoView();
  for (const chart of document.querySelectorAll(".report .chart")) {
    const { figure, words } = JSON.parse(chart.querySelector("script").textContent);
    const plot = chart.querySelector("[data-plot]");
    await drawChart(plot, figure, chart.querySelector(".plot-controls"));
    chart.querySelector(".downloads button").addEventListener("click", () => offerChart(plot, words));
    await new Promise((next) => setTimeout(next)); // a long report can be read while it is drawn
  }
}

if (document.querySelector("main.report")) drawReport();
