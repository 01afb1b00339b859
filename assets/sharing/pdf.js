// A chart's SVG as a vector PDF. It knows just what Plotly draws: paths, clips, colour bars, images and text.
import { deflated } from "./files.js";

const FINE = 8; // pixels to one of the chart's, for the rare text that Helvetica cannot set
const numbers = (...values) => values.map((value) => Number(value.toFixed(3))).join(" ");

// SVG's elliptical arc as Bézier curves. Plotly never rotates one.
function arc([x0, y0], [radiusX, radiusY, , large, sweep, x1, y1]) {
  const [dx, dy] = [(x0 - x1) / 2 / radiusX, (y0 - y1) / 2 / radiusY];
  const half = Math.hypot(dx, dy);
  if (!half || !Number.isFinite(half)) return `${numbers(x1, y1)} l`;
  const [rx, ry] = [radiusX, radiusY].map((radius) => radius * Math.max(half, 1));
  const side = (large === sweep ? -1 : 1) * Math.sqrt(Math.max(0, 1 / half ** 2 - 1));
  const [cx, cy] = [(x0 + x1) / 2 + side * dy * rx, (y0 + y1) / 2 - side * dx * ry];
  const from = Math.atan2((y0 - cy) / ry, (x0 - cx) / rx);
  const direction = sweep ? 1 : -1;
  const turn = (direction * (Math.atan2((y1 - cy) / ry, (x1 - cx) / rx) - from) + 4 * Math.PI) % (2 * Math.PI);
  const steps = Math.ceil(turn / 1.6);
  const step = (direction * turn) / steps;
  const handle = (4 / 3) * Math.tan(step / 4);
  const at = (angle, out) => [
    cx + rx * (Math.cos(angle) - out * Math.sin(angle)),
    cy + ry * (Math.sin(angle) + out * Math.cos(angle)),
  ];
  return Array.from({ length: steps }, (_, index) => {
    const [start, end] = [from + index * step, from + (index + 1) * step];
    return `${numbers(...at(start, handle), ...at(end, -handle), ...at(end, 0))} c`;
  }).join(" ");
}

// For each command, whether each of its numbers is an x (0), a y (1) or neither.
const AXES = { m: [0, 1], l: [0, 1], h: [0], v: [1], q: [0, 1, 0, 1], c: [0, 1, 0, 1, 0, 1], a: [2, 2, 2, 2, 2, 0, 1] };
export const pdfPath = (path) => {
  const out = [];
  let [here, start] = [
    [0, 0],
    [0, 0],
  ];
  for (const [, letter, text] of path.matchAll(/([mlhvqcaz])([^mlhvqcaz]*)/gi)) {
    const command = letter.toLowerCase();
    if (command === "z") {
      out.push("h");
      here = start;
      continue;
    }
    const all = (text.match(/-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/gi) ?? []).map(Number);
    const axes = AXES[command];
    for (let first = 0; first < all.length; first += axes.length) {
      const given = axes.map((axis, place) => all[first + place] + (letter === command ? (here[axis] ?? 0) : 0));
      const end = command === "h" ? [given[0], here[1]] : command === "v" ? [here[0], given[0]] : given.slice(-2);
      const towards = (point) => point.map((value, axis) => value + (2 / 3) * (given[axis] - value));
      if (command === "a") out.push(arc([here[0], here[1]], /** @type {any} */ (given)));
      else if (command === "c") out.push(`${numbers(...given)} c`);
      else if (command === "q") out.push(`${numbers(...towards(here), ...towards(end), ...end)} c`);
      else out.push(`${numbers(...end)} ${command === "m" && !first ? "m" : "l"}`);
      if (command === "m" && !first) start = end;
      here = end;
    }
  }
  return out.join("\n");
};

// Windows-1252, with the minus sign in a place that it leaves free. Null if a letter is not in it.
const HIGH = "€−‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";
export const pdfText = (text) => {
  const codes = [...text.replaceAll("\u200b", "")].map((letter) =>
    /[ -~\xa0-\xff]/.test(letter) ? letter.charCodeAt(0) : 128 + HIGH.indexOf(letter),
  );
  return codes.includes(127) ? null : `<${codes.map((code) => code.toString(16)).join("")}>`;
};

function outlineOf(shape) {
  if (shape.tagName === "path") return pdfPath(shape.getAttribute("d") ?? "");
  const read = (...names) => names.map((name) => shape[name].baseVal.value);
  if (shape.tagName === "rect") return `${numbers(...read("x", "y", "width", "height"))} re`;
  if (shape.tagName === "line") return pdfPath(`M${read("x1", "y1", "x2", "y2")}`);
  const [x, y, r] = read("cx", "cy", "r");
  return pdfPath(`M${x + r},${y}A${r},${r} 0 1,1 ${x - r},${y}A${r},${r} 0 1,1 ${x + r},${y}Z`);
}

function pdfFile() {
  const objects = [];
  const encoded = (part) => (typeof part === "string" ? new TextEncoder().encode(part) : part);
  const add = (...parts) => `${objects.push(parts.map(encoded))} 0 R`;
  const stream = async (facts, content) => {
    const bytes = await deflated(encoded(content));
    return add(`<<${facts}/Filter/FlateDecode/Length ${bytes.length}>>\nstream\n`, bytes, "\nendstream");
  };
  const finish = (trailer) => {
    const parts = [encoded("%PDF-1.4\n%âã\n")];
    const length = () => parts.reduce((sum, part) => sum + part.length, 0);
    const entries = objects.map((object, index) => {
      const entry = `${String(length()).padStart(10, "0")} 00000 n \n`;
      parts.push(encoded(`${index + 1} 0 obj\n`), ...object, encoded("\nendobj\n"));
      return entry;
    });
    const size = objects.length + 1;
    const end = `xref\n0 ${size}\n0000000000 65535 f \n${entries.join("")}trailer\n<</Size ${size}${trailer}>>\nstartxref\n${length()}\n%%EOF\n`;
    return new Blob([...parts, end], { type: "application/pdf" });
  };
  return { add, stream, finish, reference: (ahead) => `${objects.length + ahead} 0 R` };
}

// `svg` must be in the document, so that the browser has worked out its styles and set its text.
export const svgToPdf = async (svg, millimetres, title) => {
  const file = pdfFile();
  const out = [];
  const resources = { ExtGState: new Map(), XObject: new Map(), Shading: new Map() };
  const named = (kind, value) =>
    resources[kind].get(value) ?? resources[kind].set(value, `/R${resources[kind].size}`).get(value);
  const referred = (value) => /url\(.*#([^")]+)/.test(value) && svg.getElementById(/#([^")]+)/.exec(value)[1]);
  const rgba = (colour) => (colour.startsWith("rgb") ? [...colour.match(/[\d.]+/g).map(Number), 1] : [0, 0, 0, 0]);
  const rgb = (colour) =>
    numbers(
      ...rgba(colour)
        .slice(0, 3)
        .map((part) => part / 255),
    );
  const seeThrough = (fill, stroke) => `${named("ExtGState", `<</ca ${numbers(fill)}/CA ${numbers(stroke)}>>`)} gs`;

  async function picture(width, height, paint, box) {
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    paint(canvas.getContext("2d"));
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const facts = `/Subtype/Image/Width ${width}/Height ${height}/BitsPerComponent 8`;
    const mask = await file.stream(
      `${facts}/ColorSpace/DeviceGray`,
      data.filter((_, index) => index % 4 === 3),
    );
    const image = await file.stream(
      `${facts}/ColorSpace/DeviceRGB/SMask ${mask}`,
      data.filter((_, index) => index % 4 < 3),
    );
    out.push(
      `q ${numbers(box.width, 0, 0, -box.height, box.x, box.y + box.height)} cm ${named("XObject", image)} Do Q`,
    );
  }

  function colourBar(shape, gradient) {
    const { x, y, width, height } = shape.getBBox();
    const [x1, y1, x2, y2] = ["x1", "y1", "x2", "y2"].map((name) =>
      Number.parseFloat(gradient.getAttribute(name) ?? "0"),
    );
    const stops = [...gradient.children].map((stop) => ({
      at: stop.offset.baseVal,
      colour: rgb(getComputedStyle(stop).stopColor),
    }));
    const blends = stops
      .slice(1)
      .map((stop, index) => `<</FunctionType 2/Domain[0 1]/N 1/C0[${stops[index].colour}]/C1[${stop.colour}]>>`);
    const joined = `<</FunctionType 3/Domain[0 1]/Functions[${blends.join("")}]/Bounds[${numbers(...stops.slice(1, -1).map((stop) => stop.at))}]/Encode[${"0 1 ".repeat(blends.length)}]>>`;
    const ends = numbers(x + x1 * width, y + y1 * height, x + x2 * width, y + y2 * height);
    out.push(
      `q ${outlineOf(shape)} W n ${named("Shading", `<</ShadingType 2/ColorSpace/DeviceRGB/Extend[true true]/Coords[${ends}]/Function${joined}>>`)} sh Q`,
    );
  }

  function shape(element, style, opacity) {
    const gradient = referred(style.fill);
    if (gradient) colourBar(element, gradient);
    const width = Number.parseFloat(style.strokeWidth);
    const fill = gradient ? 0 : opacity * style.fillOpacity * rgba(style.fill)[3];
    const stroke = width ? opacity * style.strokeOpacity * rgba(style.stroke)[3] : 0;
    const outline = (fill || stroke) && outlineOf(element);
    if (!outline) return;
    const dashes = numbers(...(style.strokeDasharray.match(/[\d.]+/g) ?? []).map(Number));
    const paint = fill ? (stroke ? "B" : "f") + (style.fillRule === "evenodd" ? "*" : "") : "S";
    out.push(
      `${seeThrough(fill, stroke)} ${rgb(style.fill)} rg ${rgb(style.stroke)} RG ${numbers(width)} w [${dashes}] 0 d`,
      outline,
      paint,
    );
  }

  async function text(element, opacity) {
    const runs = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (
      let first = 0;
      runs.nextNode() && first < element.getNumberOfChars();
      first += runs.currentNode.textContent.length
    ) {
      const words = runs.currentNode.textContent;
      const style = getComputedStyle(runs.currentNode.parentElement);
      const size = Number.parseFloat(style.fontSize);
      const { x, y } = element.getStartPositionOfChar(first);
      const codes = pdfText(words);
      out.push(seeThrough(opacity * Number(style.fillOpacity) * rgba(style.fill)[3], 1));
      if (codes) {
        const set = (mode) =>
          `BT /${Number(style.fontWeight) >= 600 ? "Bold" : "Plain"} ${numbers(size)} Tf ${mode} Tr 1 0 0 -1 ${numbers(x, y)} Tm ${codes} Tj ET`;
        out.push(
          style.textShadow === "none" ? "" : `1 1 1 RG 2.5 w [] 0 d ${set(1)}`,
          `${rgb(style.fill)} rg ${set(0)}`,
        );
        continue;
      }
      const box = {
        x,
        y: y - 1.2 * size,
        width: element.getSubStringLength(first, words.length) + 2,
        height: 1.6 * size,
      };
      await picture(
        Math.ceil(FINE * box.width),
        Math.ceil(FINE * box.height),
        (canvas) => {
          Object.assign(canvas, {
            font: `${style.fontWeight} ${FINE * size}px ${style.fontFamily}`,
            fillStyle: style.fill,
          });
          canvas.fillText(words, 0, FINE * 1.2 * size);
        },
        box,
      );
    }
  }

  async function draw(element, inherited) {
    const style = getComputedStyle(element);
    const opacity = inherited * Number(style.opacity);
    if (
      !opacity ||
      style.display === "none" ||
      style.visibility === "hidden" ||
      !element.transform ||
      element.matches("defs, clipPath")
    )
      return;
    const matrix = element.transform.baseVal.consolidate()?.matrix;
    const clip = referred(style.clipPath)?.firstElementChild;
    out.push(
      "q",
      matrix ? `${[..."abcdef"].map((part) => matrix[part].toFixed(5)).join(" ")} cm` : "",
      clip ? `${outlineOf(clip)} W n` : "",
    );
    if (element.matches("path, rect, line, circle")) shape(element, style, opacity);
    else if (element.matches("text")) await text(element, opacity);
    else if (element.matches("image")) {
      const image = Object.assign(new Image(), { src: element.href.baseVal });
      await image.decode();
      out.push(seeThrough(opacity, 1));
      await picture(image.width, image.height, (canvas) => canvas.drawImage(image, 0, 0), element.getBBox());
    } else for (const child of element.children) await draw(child, opacity);
    out.push("Q");
  }

  const { width, height } = svg.viewBox.baseVal;
  const scale = (millimetres * 72) / 25.4 / width;
  out.push(`${scale.toFixed(6)} 0 0 -${scale.toFixed(6)} 0 ${numbers(height * scale)} cm 1 j`);
  for (const child of svg.children) await draw(child, 1);
  const contents = await file.stream("", out.join("\n"));
  const font = (name) =>
    file.add(
      `<</Type/Font/Subtype/Type1/BaseFont/${name}/Encoding<</BaseEncoding/WinAnsiEncoding/Differences[129/minus]>>>>`,
    );
  const fonts = `/Font<</Plain ${font("Helvetica")}/Bold ${font("Helvetica-Bold")}>>`;
  const listed = Object.entries(resources).map(
    ([kind, found]) => `/${kind}<<${[...found].map(([value, name]) => `${name} ${value}`).join("")}>>`,
  );
  const page = file.add(
    `<</Type/Page/Parent ${file.reference(2)}/MediaBox[0 0 ${numbers(width * scale, height * scale)}]/Resources<<${fonts}${listed.join("")}>>/Contents ${contents}>>`,
  );
  const pages = file.add(`<</Type/Pages/Kids[${page}]/Count 1>>`);
  const unicode = title
    .split("")
    .map((unit) => unit.charCodeAt(0).toString(16).padStart(4, "0"))
    .join("");
  return file.finish(
    `/Root ${file.add(`<</Type/Catalog/Pages ${pages}>>`)}/Info ${file.add(`<</Title<feff${unicode}>/Creator(One Price)>>`)}`,
  );
};
