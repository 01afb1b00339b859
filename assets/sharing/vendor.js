// The PDF library and its font, loaded when first needed: from our server, or from inside a saved report.
import { site } from "../frame/site.js";

async function bytesOf(name) {
  const held = document.getElementById(`vendor/${name}`); // see components/sharing/print_kit.py
  if (held) {
    const packed = Uint8Array.from(atob(held.textContent), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  }
  const response = await fetch(`${site.prefix}/assets/vendor/${name}`);
  if (!response.ok) throw new Error(name);
  return response.arrayBuffer();
}

async function run(name) {
  const script = document.createElement("script");
  if (document.getElementById(`vendor/${name}`)) {
    script.nonce = [...document.scripts].find((other) => other.nonce).nonce;
    script.textContent = new TextDecoder().decode(await bytesOf(name));
    return document.head.append(script);
  }
  await new Promise((onload, onerror) =>
    document.head.append(Object.assign(script, { src: `${site.prefix}/assets/vendor/${name}`, onload, onerror })),
  );
}

export const FAMILY = "LiberationSans";
const STYLES = { normal: "Regular", bold: "Bold" };

async function font([weight, name]) {
  const file = `${FAMILY}-${name}.ttf`;
  const bytes = await bytesOf(file);
  // The browser measures text for the library, so it needs the font too.
  /** @type {any} */ (document.fonts).add(await new FontFace(FAMILY, bytes, { weight }).load());
  return { weight, file, binary: Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join("") };
}

let loading;
export const loadPdfTools = () =>
  (loading ??= Promise.all([
    run("jspdf.umd.min.js").then(() => run("svg2pdf.umd.min.js")),
    ...Object.entries(STYLES).map(font),
  ]).then(
    ([, ...fonts]) => ({ jsPDF: /** @type {any} */ (window).jspdf.jsPDF, fonts }),
    () => {
      loading = undefined;
      throw new Error("The PDF maker could not be loaded. Check that One Price is running, and try again.");
    },
  ));
