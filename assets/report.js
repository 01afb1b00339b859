// Draws the charts of a saved report. The dashboard has none of these elements.
for (const data of document.querySelectorAll(".report script.figure")) {
  const figure = JSON.parse(data.textContent);
  const plot = data.nextElementSibling;
  window.onePrice.drawChart(plot, figure, /** @type {HTMLElement} */ (plot.nextElementSibling));
}
