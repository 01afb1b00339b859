// Charts for print, and the pictures of a Word report. Shared with saved reports, so it does without React.
import { drawable, loadPlotly } from "../charts/drawing.js";
import { site } from "../frame/site.js";
import { onPaper } from "../markets/scene.js";
import { saveFile, withResolution, zip } from "./files.js";
import { inGrey } from "./grey.js";
import { svgToPdf } from "./pdf.js";

const PIXELS_PER_MM = 4.6; // which sets the charts' 13 px type at 8 points
const FONT = "Arial, 'Liberation Sans', Helvetica, sans-serif";
const WIDTHS = { column: 85, page: 170, slide: 220 };
const CHOICES = {
  Width: { column: "Column (85 mm)", page: "Page (170 mm)", slide: "Slide, with title and source" },
  Ink: { colour: "Colour", grey: "Greyscale" },
};
const COLOUR_WORDS = /\b(red|orange|yellow|green|blue|purple|pink)\b/i;
const chosen = { Width: "page", Ink: "colour" }; // kept from one chart to the next

const inert = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const wrapped = (text, width) => text.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S{${width}}`, "g")) ?? [];
const rows = (text, size, width) =>
  wrapped(text ?? "", Math.floor(width / (0.56 * size))).map((line) => ({ line, size }));

export const printHeight = (layout, width) => {
  const { height = 380, meta, margin, yaxis } = layout;
  if (meta?.map)
    return Math.round(Math.min(1.15 * width, (width * meta.map.size[1]) / meta.map.size[0], 700) + margin.t + margin.b);
  const namesEveryRow = (yaxis?.type === "category" && (yaxis.dtick || height < 480)) || yaxis?.tickvals?.length > 12;
  return namesEveryRow
    ? height
    : Math.min(
        height,
        Math.round((height > 480 && (layout.yaxis2 || yaxis?.type === "category") ? 1.3 : 0.85) * width),
      );
};

export const captionOf = ({ title, subtitle, source, citation, settings }, note = "") =>
  [
    [`${title.replace(/\.$/, "")}.`, subtitle, note].filter(Boolean).join(" "),
    source,
    citation && `Data: ${citation}`,
    settings && `Settings: ${settings}`,
  ]
    .filter(Boolean)
    .join("\n");

// Marks such as SIMULATED are stamped at every width: a picture may be parted from its caption.
async function drawn(figure, millimetres, words, { titled = false, height: fixed = 0 } = {}) {
  await loadPlotly();
  const width = Math.round(millimetres * PIXELS_PER_MM);
  const marks = words.source.split("Source:")[0].trim();
  const above = titled ? [...rows(words.title, 20, width), ...rows(words.subtitle, 13, width)] : [];
  const below = rows(titled ? words.source : marks, 11, width);
  const room = (lines) => Math.ceil(lines.reduce((sum, { size }) => sum + 1.4 * size, lines.length ? 8 : 0));
  const height = fixed ? fixed - room(below) : printHeight(figure.layout, width);
  const layout = { ...figure.layout, width, height, font: { ...figure.layout.font, family: FONT } };
  const chart = await Plotly.toImage(
    { data: figure.data, layout },
    { format: "svg", width, height, imageDataOnly: true },
  );
  const set = (lines, top) =>
    lines
      .map(
        ({ line, size }) =>
          `<text x="4" y="${(top += 1.4 * size)}" font-size="${size}" fill="#222">${inert(line)}</text>`,
      )
      .join("");
  const total = room(above) + height + room(below);
  const tall = (total * millimetres) / width;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="${millimetres}mm" height="${tall.toFixed(2)}mm" viewBox="0 0 ${width} ${total}" font-family="${FONT}">
<title>${inert(words.title)}</title><desc>${inert(captionOf(words))}</desc><rect width="${width}" height="${total}" fill="#fff"/>${set(above, 0)}
<g transform="translate(0 ${room(above)})">${chart.replace(/^<svg[^>]*>|<\/svg>$/g, "")}</g>${set(below, room(above) + height)}</svg>`;
  return { svg, millimetres, tall };
}

const address = (svg) => `data:image/svg+xml,${encodeURIComponent(svg)}`;
async function asPng({ svg, millimetres, tall }, dpi) {
  const picture = Object.assign(new Image(), { src: address(svg) });
  await picture.decode();
  const [width, height] = [millimetres, tall].map((size) => Math.round((size * dpi) / 25.4));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
  context.fillRect(0, 0, width, height);
  context.drawImage(picture, 0, 0, width, height);
  const png = await new Promise((done) => canvas.toBlob(done));
  if (!png)
    throw new Error("This picture is too large for the browser to make as an image. Download it as PDF or SVG.");
  return withResolution(new Uint8Array(await png.arrayBuffer()), dpi);
}

async function asPdf({ svg, millimetres }, title) {
  const holder = make(
    "div",
    { className: "off-screen" },
    new DOMParser().parseFromString(svg, "image/svg+xml").documentElement,
  );
  document.body.append(holder);
  try {
    return await svgToPdf(holder.firstElementChild, millimetres, title);
  } finally {
    holder.remove();
  }
}

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Offers the chart as it stands: at its date, and zoomed if it is. One with `figureAt(pixels)` is laid out for each width.
export const offerChart = (plot, words) => {
  if (document.querySelector("dialog.print")) return; // a double click
  const standing = { data: plot.data, layout: plot.layout };
  const name =
    words.title
      .toLowerCase()
      .normalize()
      .match(/[\p{L}\p{M}\p{N}]+/gu)
      ?.join("-")
      .slice(0, 60) ?? "chart";
  const preview = make("img", { alt: "The picture as it will be saved" });
  const caption = make("textarea", { readOnly: true, rows: 4 });
  const status = make("p", { className: "status", role: "status" });
  let current;
  const picture = async () => {
    const copy = plot.figureAt?.(Math.round(WIDTHS[chosen.Width] * PIXELS_PER_MM)) ?? drawable(standing);
    const { figure, note } = chosen.Ink === "grey" ? inGrey(copy) : { figure: copy, note: "" };
    caption.value = captionOf(words, note);
    const outdated = chosen.Ink === "grey" && !note && COLOUR_WORDS.test(words.subtitle ?? "");
    status.textContent = outdated ? "The caption names colours: reword it for greyscale." : "";
    return drawn(figure, WIDTHS[chosen.Width], words, { titled: chosen.Width === "slide" });
  };
  // A failure stays `current`, so that the last picture is not saved in its place.
  const redraw = () => {
    const mine = (current = picture());
    preview.removeAttribute("src");
    mine.then(
      ({ svg }) => mine === current && (preview.src = address(svg)),
      (failure) => (status.textContent = failure.message),
    );
  };
  const choice = ([legend, options]) =>
    make(
      "fieldset",
      {},
      make("legend", {}, legend),
      ...Object.entries(options).map(([value, label]) => {
        const onchange = () => {
          chosen[legend] = value;
          redraw();
        };
        return make(
          "label",
          {},
          make("input", { type: "radio", name: legend, checked: chosen[legend] === value, onchange }),
          label,
        );
      }),
    );
  const button = (label, work, className = "button") => {
    const onclick = async () => {
      status.textContent = "Preparing…";
      status.textContent = await work().catch((failure) => failure.message);
    };
    return make("button", { className, onclick }, label);
  };
  const save = (extension, made) => async () => {
    saveFile(await made(await current), `${name}.${extension}`);
    return `Saved as ${name}.${extension}.`;
  };
  const copyCaption = async () => {
    caption.select();
    await navigator.clipboard.writeText(caption.value);
    return "The caption is copied.";
  };
  const dialog = make(
    "dialog",
    { className: "dialog print", ariaLabel: "Download this picture", onclose: () => dialog.remove() },
    make(
      "div",
      { className: "heading" },
      make("h2", {}, "Download this picture"),
      make("button", { className: "button", onclick: () => dialog.close() }, "Close"),
    ),
    ...Object.entries(CHOICES).map(choice),
    make("div", { className: "preview" }, preview),
    make(
      "div",
      { className: "row" },
      button(
        "PDF",
        save("pdf", (picture) => asPdf(picture, words.title)),
        "button primary",
      ),
      button(
        "SVG",
        save("svg", ({ svg }) => new Blob([svg], { type: "image/svg+xml" })),
        "button primary",
      ),
      button(
        "PNG, 600 dpi",
        save("png", (picture) => asPng(picture, 600)),
        "button primary",
      ),
      status,
    ),
    make("label", { className: "field" }, make("span", {}, "Caption and source"), caption),
    make(
      "div",
      { className: "row" },
      navigator.clipboard ? button("Copy the caption", copyCaption) : "",
      button(
        "Save it as text",
        save("txt", () => new Blob([caption.value], { type: "text/plain" })),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  redraw();
};

// The server writes a Word report but cannot draw its charts: see components/sharing/word.py.
export const wordReport = async ({ parts, pictures }, onProgress) => {
  const files = new Map(
    Object.entries(parts).map(([path, text]) => [path, Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]),
  );
  for (const [index, { part, figure, millimetres, tall, words }] of pictures.entries()) {
    onProgress(`Drawing chart ${index + 1} of ${pictures.length}…`);
    const { data, layout } = onPaper(figure, Math.round(millimetres * PIXELS_PER_MM));
    const themed = { data, layout: { ...layout, template: site.template } };
    const png = await asPng(await drawn(themed, millimetres, words, { height: Math.round(tall * PIXELS_PER_MM) }), 300);
    files.set(part, new Uint8Array(await png.arrayBuffer()));
  }
  return zip([...files]);
};
