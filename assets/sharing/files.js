// The bytes of files made in the browser: a PNG's resolution, and a zip.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});
const crc32 = (bytes) => ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1) >>> 0;
const little = (value, length) => Array.from({ length }, (_, place) => (value >>> (8 * place)) & 255);
const big = (value) => little(value, 4).reverse();
const utf8 = (text) => new TextEncoder().encode(text);

// A canvas does not record its resolution, and a publisher's software would assume 72 dpi.
export const withResolution = (png, dpi) => {
  const perMetre = big(Math.round(dpi / 0.0254));
  const chunk = [...utf8("pHYs"), ...perMetre, ...perMetre, 1];
  const parts = [png.subarray(0, 33), Uint8Array.from([...big(9), ...chunk, ...big(crc32(chunk))])];
  const lengths = new DataView(png.buffer, png.byteOffset);
  for (let start = 33, end; start < png.length; start = end) {
    end = start + 12 + lengths.getUint32(start);
    if (String.fromCharCode(...png.subarray(start + 4, start + 8)) !== "pHYs") parts.push(png.subarray(start, end));
  }
  return new Blob(parts, { type: "image/png" });
};

export const deflated = async (bytes) =>
  new Uint8Array(
    await new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer(),
  );

export const zip = async (files) => {
  const members = [];
  const directory = [];
  let offset = 0;
  for (const [path, bytes] of files) {
    const name = utf8(path);
    const packed = (await deflated(bytes)).subarray(2, -4); // without zlib's header and checksum
    // Version 2.0, UTF-8 names, deflated, dated 1 January 1980.
    const facts = [
      20,
      0,
      0,
      8,
      8,
      0,
      0,
      0,
      33,
      0,
      ...little(crc32(bytes), 4),
      ...little(packed.length, 4),
      ...little(bytes.length, 4),
      ...little(name.length, 2),
      0,
      0,
    ];
    const header = Uint8Array.from([80, 75, 3, 4, ...facts, ...name]);
    directory.push(80, 75, 1, 2, 20, 0, ...facts, ...Array(10).fill(0), ...little(offset, 4), ...name);
    members.push(header, packed);
    offset += header.length + packed.length;
  }
  const count = little(files.length, 2);
  const end = [
    80,
    75,
    5,
    6,
    0,
    0,
    0,
    0,
    ...count,
    ...count,
    ...little(directory.length, 4),
    ...little(offset, 4),
    0,
    0,
  ];
  return new Blob([...members, Uint8Array.from([...directory, ...end])]);
};

export const saveFile = (blob, filename) => {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: filename });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
};
