// Makes HEVC streams with x265, and HEIF files around them, without any of our own code.
import { Buffer } from "node:buffer";
import { bytesOf, seeded, uint32 } from "./images.ts";
import { pipe } from "./programs.ts";

const uint16 = (...values: number[]) => values.flatMap((value) => [value >> 8, value & 255]);

/** The NAL units of a stream with start codes. */
export function unitsOf(stream: Uint8Array) {
  // deno-lint-ignore no-control-regex
  return Buffer.from(stream).toString("latin1").split(/\0{2,}\x01/).slice(1).map((unit) =>
    bytesOf(unit)
  );
}

export function streamOf(units: Uint8Array[]) {
  return bytesOf(...units.flatMap((unit) => [[0, 0, 0, 1], unit]));
}

/** The stream of an `hvc1` item of our reader, which has lengths of four bytes. */
export function streamOfItem({ properties, extents }) {
  const hvcC = Buffer.from(properties.find(({ type }) => type === "hvcC").body);
  const units = [];
  for (let at = 23; at < hvcC.length;) {
    let count = hvcC.readUint16BE(at + 1);
    for (at += 3; count-- > 0; at += 2 + units.at(-1).length) {
      units.push(hvcC.subarray(at + 2, at + 2 + hvcC.readUint16BE(at)));
    }
  }
  const data = Buffer.concat(extents);
  for (let at = 0; at < data.length; at += 4 + units.at(-1).length) {
    units.push(data.subarray(at + 4, at + 4 + data.readUint32BE(at)));
  }
  return streamOf(units);
}

/** Raw planes with flat areas, slopes, edges and noise, so that an encoder uses all of its tools. */
export function variedPlanes(
  width: number,
  height: number,
  chroma: string,
  depth: number,
  seed: number,
) {
  const random = seeded(seed);
  const sizes = { 400: [], 420: [2, 2], 422: [2, 1], 444: [1, 1] }[chroma];
  const samples = [[1, 1], ...sizes.length ? [sizes, sizes] : []].flatMap(([across, down]) => {
    const [cell, slant] = [12 + random(60), random(40) / 10 - 2];
    const kinds = Array.from({ length: 97 }, () => random(6));
    return Array.from({ length: width / across * height / down }, (_, i) => {
      const x = i % (width / across) * across;
      const y = Math.floor(i / (width / across)) * down;
      const kind = kinds[(Math.floor(x / cell) + 11 * Math.floor(y / cell)) % 97];
      const wave = 128 + 100 * Math.sin((x + slant * y) / (2 + kind));
      const level =
        [90, (x + y) / 3 % 256, wave, wave + random(25), random(256), 255 * (x * y % 7 < 1)][kind];
      return Math.floor(level / 255 * (2 ** depth - 1));
    });
  });
  return new Uint8Array((depth > 8 ? Uint16Array : Uint8Array).from(samples).buffer);
}

export function x265(
  planes: Uint8Array,
  width: number,
  height: number,
  chroma = "420",
  depth = 8,
  flags = "",
) {
  const input =
    `--input - --input-res ${width}x${height} --input-csp i${chroma} --input-depth ${depth} --fps 1`;
  return pipe(
    "timeout",
    `20 x265 ${input} -D ${depth} --log-level error --no-progress --no-info ${flags} -o -`,
    planes,
  );
}

/** A stream's raw planes, by ffmpeg. */
export function referencePlanes(stream: Uint8Array) {
  return pipe(
    "ffmpeg",
    "-v error -xerror -threads 1 -f hevc -i - -vsync 0 -flags unaligned -f rawvideo -",
    stream,
  );
}

export function box(type: string, ...parts) {
  const body = bytesOf(...parts);
  return bytesOf(uint32(8 + body.length), type, body);
}

export const ispe = (width: number, height: number) => box("ispe", uint32(0, width, height));
export const nclx = (primaries: number, transfer: number, matrix: number, isFull = true) =>
  box("colr", "nclx", uint16(primaries, transfer, matrix), [isFull ? 128 : 0]);

/** An item of a stream. */
export function coded(stream: Uint8Array, width: number, height: number, ...more: Uint8Array[]) {
  const { true: sets, false: slices } = Object.groupBy(
    unitsOf(stream),
    (unit) => unit[0] >> 1 >= 32,
  );
  const arrays = sets.map((unit) => bytesOf([unit[0] >> 1], uint16(1, unit.length), unit));
  const fields = [
    1,
    1,
    ...new Array(11).fill(0),
    0xf0,
    0,
    0xfc,
    0xfd,
    0xf8,
    0xf8,
    0,
    0,
    3,
    arrays.length,
  ];
  return {
    type: "hvc1",
    data: bytesOf(...slices.flatMap((unit) => [uint32(unit.length), unit])),
    properties: [box("hvcC", fields, ...arrays), ispe(width, height), ...more],
  };
}

/** A grid of the items with these ids. */
export function grid(
  ids: number[],
  columns: number,
  width: number,
  height: number,
  ...more: Uint8Array[]
) {
  const data = bytesOf([0, 1, ids.length / columns - 1, columns - 1], uint32(width, height));
  return {
    type: "grid",
    data,
    isInIdat: true,
    properties: [ispe(width, height), ...more],
    references: { dimg: ids },
  };
}

/** A file of items, whose ids count from 1. The first is the primary one. */
export function heif(items, { isDataFirst = false, isSplit = false, more = [] } = {}) {
  const brand = items.some(({ type }) => type === "av01") ? "avif" : "heic";
  const ftyp = box("ftyp", brand, uint32(0), "mif1", brand);
  const [inFile, inIdat] = [false, true].map((flag) =>
    items.filter((item) => !!item.isInIdat === flag)
  );
  const dataOf = (list) => bytesOf(...list.map(({ data = [] }) => data));
  const mdat = bytesOf(uint32(1), "mdat", uint32(0, 16 + dataOf(inFile).length), dataOf(inFile));
  const properties = [...new Set(items.flatMap((item) => item.properties ?? []))];
  const metaFor = (mdatAt: number) => {
    const next = [mdatAt + 16, 0];
    const locations = items.map(({ data = [], isInIdat = false }, i) => {
      const [start, half] = [next[+isInIdat], data.length >> 1];
      next[+isInIdat] += data.length;
      const pieces = isSplit
        ? [start, half, start + half, data.length - half]
        : [start, data.length];
      const extents = half ? uint32(...pieces) : [];
      return [...uint16(i + 1, +isInIdat, 0, extents.length / 8), ...extents];
    });
    const infos = items.map(({ type, isHidden = false, contentType, contentEncoding }, i) =>
      box(
        "infe",
        [2, 0, 0, +isHidden],
        uint16(i + 1, 0),
        type,
        "\0",
        contentType ? `${contentType}\0` : "",
        contentEncoding ? `${contentEncoding}\0` : "",
      )
    );
    const references = items.flatMap((item, i) =>
      Object.entries(item.references ?? {}).map(([type, ids]) =>
        box(type, uint16(i + 1, ids.length, ...ids))
      )
    );
    const associations = items.map((
      { properties: own = [] },
      i,
    ) => [
      ...uint16(i + 1),
      own.length,
      ...uint16(...own.map((property) => 1 + properties.indexOf(property))),
    ]);
    return box(
      "meta",
      uint32(0),
      box("hdlr", uint32(0, 0), "pict", uint32(0, 0, 0), "\0"),
      box("pitm", uint32(0), uint16(1)),
      box("iloc", [1, 0, 0, 0, 0x44, 0], uint16(items.length), locations.flat()),
      box("iinf", uint32(0), uint16(items.length), ...infos),
      box("iref", uint32(0), ...references),
      box(
        "iprp",
        box("ipco", ...properties),
        box("ipma", uint32(1, items.length), associations.flat()),
      ),
      box("idat", dataOf(inIdat)),
      ...more,
    );
  };
  if (isDataFirst) return bytesOf(ftyp, mdat, metaFor(ftyp.length));
  return bytesOf(ftyp, metaFor(ftyp.length + metaFor(0).length), mdat);
}

/** A file with a `mini` box for coded items of 64 x 64 pixels, in sRGB and 4:4:4 (ISO 23008-12, annex O). */
export function mini(main, { alpha, exif, xmp, orientation = 1, isDeflated = false } = {}) {
  const configurationOf = (item) => item.properties[0].subarray(8);
  const blocks = [exif, xmp].filter(Boolean);
  const hasBlocks = blocks.length > 0;
  const fields = [
    ...[[2, 0], [1, 0], [1, 0], [1, 1], [1, +!!alpha], [1, 0], [1, 0], [1, 0]],
    ...[[1, +!!exif], [1, +!!xmp], [2, 3], [3, orientation - 1], [1, 0], [7, 63], [7, 63], [1, 0]],
    ...alpha ? [[1, 0]] : [],
    ...hasBlocks ? [[1, 1]] : [],
    ...[[1, 1], [1, 1], [12, configurationOf(main).length], [28, main.data.length - 1]],
    ...alpha ? [[28, alpha.data.length], [12, configurationOf(alpha).length]] : [],
    ...hasBlocks ? [[1, +isDeflated], ...blocks.map((block) => [20, block.length - 1])] : [],
  ];
  const bits = fields.map(([count, value]) => value.toString(2).padStart(count, "0")).join("");
  const header = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  const alphaChunks = alpha ? [configurationOf(alpha), alpha.data] : [];
  return bytesOf(
    box("ftyp", "mif3", "heic"),
    box("mini", header, configurationOf(main), ...alphaChunks, main.data, ...blocks),
  );
}
