// A chart's SVG as a vector PDF with its font embedded, through jsPDF and svg2pdf.js.
import { FAMILY, loadPdfTools } from "./vendor.js";

const FINE = 8; // pixels to one of the chart's, for the rare text that goes in as an image
const SVG = "http://www.w3.org/2000/svg";
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

// The library sets letters one by one from the left. Text that needs more, or another font, is set by the browser.
async function asImage(text) {
  const { x, y, width, height } = text.getBBox();
  const box = { x: x - 3, y: y - 2, width: width + 6, height: height + 4 };
  const copy = text.cloneNode(true);
  const { fontFamily, fontSize, fill, textAnchor } = getComputedStyle(text);
  Object.assign(copy.style, { fontFamily, fontSize, fill, textAnchor });
  copy.removeAttribute("transform");
  const [across, down] = [box.width, box.height].map((size) => Math.ceil(FINE * size));
  const alone = `<svg xmlns="${SVG}" width="${across}" height="${down}" viewBox="${Object.values(box).join(" ")}">${new XMLSerializer().serializeToString(copy)}</svg>`;
  const picture = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(alone)}` });
  await picture.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: across, height: down });
  canvas.getContext("2d").drawImage(picture, 0, 0);
  const image = document.createElementNS(SVG, "image");
  const attributes = { ...box, href: canvas.toDataURL(), transform: text.getAttribute("transform") ?? "" };
  for (const [name, value] of Object.entries(attributes)) image.setAttribute(name, String(value));
  return image;
}

function setInOurFont(text) {
  for (const part of [text, ...text.querySelectorAll("*")]) {
    const { fontWeight, fontSize } = getComputedStyle(part);
    Object.assign(part.style, { fontFamily: FAMILY, fontStyle: "normal", fontSize });
    part.style.fontWeight = Number(fontWeight) >= 600 ? "bold" : "normal";
  }
  if (getComputedStyle(text).textShadow === "none") return;
  const halo = text.cloneNode(true); // PDF has no shadows, and a label over a map needs its white edge
  for (const part of [halo, ...halo.querySelectorAll("*")])
    Object.assign(part.style, { fill: "#fff", stroke: "#fff", strokeWidth: "2.5px", strokeLinejoin: "round" });
  text.before(halo);
}

// `svg` must be in the document, so that the browser has worked out its styles and set its text.
export async function svgToPdf(svg, millimetres, title) {
  const { jsPDF, fonts } = await loadPdfTools();
  const box = svg.viewBox.baseVal;
  const width = (millimetres * 72) / 25.4;
  const height = (width * box.height) / box.width;
  const orientation = width > height ? "landscape" : "portrait";
  const pdf = new jsPDF({ unit: "pt", format: [width, height], orientation, compress: true, putOnlyUsedFonts: true });
  for (const { weight, file, binary } of fonts) {
    pdf.addFileToVFS(file, binary);
    pdf.addFont(file, FAMILY, weight);
  }
  const letters = pdf.setFont(FAMILY, "normal").getFont().metadata;
  svg.style.fontFamily = FAMILY;
  for (const text of [...svg.querySelectorAll("text")]) {
    for (const runs = document.createTreeWalker(text, NodeFilter.SHOW_TEXT); runs.nextNode(); )
      runs.currentNode.nodeValue = runs.currentNode.nodeValue.replaceAll("\u200b", "").normalize();
    const words = text.textContent;
    if (RIGHT_TO_LEFT.test(words) || [...words].some((sign) => !letters.characterToGlyph(sign.codePointAt(0))))
      text.replaceWith(await asImage(text));
    else setInOurFont(text);
  }
  await pdf.svg(svg, { x: 0, y: 0, width, height });
  return pdf.setProperties({ title, creator: "One Price" }).output("blob");
}
