// Brings a saved report to life. The dashboard has none of these elements.
(async () => {
  const op = window.onePrice;
  if (!document.querySelector("main.report")) return;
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
    await op.drawChart(plot, figure, chart.querySelector(".plot-controls"));
    chart.querySelector(".downloads button").addEventListener("click", () => op.offerChart(plot, words));
    await new Promise((next) => setTimeout(next)); // a long report can be read while it is drawn
  }
})();
