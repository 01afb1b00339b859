// Drawing and saving charts. Shared by the dashboard and by saved reports, so it needs nothing but Plotly.
(() => {
  const op = (window.onePrice ??= /** @type {OnePrice} */ ({}));
  op.afterDraw ??= [];
  op.remember ??= () => {};
  op.site ??= JSON.parse(document.getElementById("site").textContent);

  let loading;
  op.loadPlotly = () =>
    (loading ??= window.Plotly
      ? Promise.resolve()
      : new Promise((onload, onerror) =>
          document.head.append(Object.assign(document.createElement("script"), { src: op.site.plotly, onload, onerror }))));

  const config = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    modeBarButtons: [["zoomIn2d", "zoomOut2d", "pan2d", "resetScale2d"]],
  };
  const touch = matchMedia("(pointer: coarse)").matches;
  const resizing = new ResizeObserver((entries) => {
    for (const { target, contentRect } of /** @type {any[]} */ (entries)) {
      const width = Math.floor(contentRect.width);
      if (width && target.layout && Math.abs(target.layout.width - width) > 1) Plotly.relayout(target, { width });
    }
  });

  // Plotly writes into what it is given, and the next view may share it. Long arrays it only reads.
  op.drawable = (value) => {
    if (Array.isArray(value)) return value.length > 150 ? value : value.map(op.drawable);
    if (value === null || typeof value !== "object") return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, op.drawable(part)]));
  };

  op.drawChart = async (plot, figure, controls) => {
    await op.loadPlotly();
    const size = { height: figure.layout?.height ?? 380, width: plot.clientWidth || 700 };
    // On a touch screen a drag must scroll the page, not zoom the chart.
    const layout = { ...figure.layout, ...size, template: op.site.template, ...(touch && { dragmode: false }) };
    await Plotly.react(plot, figure.data, layout, config);
    resizing.observe(plot);
    controls.replaceChildren();
    for (const hook of op.afterDraw) hook(plot, figure, controls);
  };

  op.discardChart = (plot) => {
    resizing.unobserve(plot);
    if (plot._fullLayout) Plotly.purge(plot);
  };
})();
