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

  const inert = (text) => text.replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);
  const wrapped = (text, width) => (text.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S{${width}}`, "g")) ?? []).map(inert);

  op.saveFile = (blob, filename) => {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: filename });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  // The chart as it stands, between its title and its source and settings.
  op.saveChart = async (plot, format, { title, subtitle, source, settings }) => {
    const width = 1000;
    const height = plot.layout.height + 40;
    const rows = (text, size, colour, length) => wrapped(text ?? "", length).map((line) => ({ line, size, colour }));
    const above = [...rows(title, 20, "#1d2b36", 80), ...rows(subtitle, 13, "#5b6770", 130)];
    const below = [...rows(source, 12, "#1d2b36", 140), ...rows(`Settings: ${settings}`, 10, "#5b6770", 165)];
    let y = 12;
    const text = ({ line, size, colour }) => `<text x="16" y="${(y += size * 1.4)}" font-size="${size}" fill="${colour}">${line}</text>`;
    const image = await Plotly.toImage(plot, { format: "svg", width: width - 32, height, imageDataOnly: true });
    const head = above.map(text).join("");
    const chart = `<g transform="translate(16 ${(y += 12)})">${image}</g>`;
    y += height + 4;
    const foot = below.map(text).join("");
    const total = Math.ceil(y + 16);
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${total}" viewBox="0 0 ${width} ${total}" font-family="Helvetica, Arial, sans-serif"><rect width="100%" height="100%" fill="#fff"/>${head}${chart}${foot}</svg>`;
    const name = `${title.toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 60) ?? "chart"}.${format}`;
    if (format === "svg") return op.saveFile(new Blob([svg], { type: "image/svg+xml" }), name);
    const picture = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
    await picture.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * total });
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((blob) => op.saveFile(blob, name));
  };
})();
