// Makes pictures, and compares them, without any of our own codecs.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, deflateSync } from "node:zlib";

/** Whole numbers below the argument, the same on every run. */
export function seeded(seed: number) {
  return (below: number) => {
    seed = seed + 0x9e3779b9 | 0;
    let mixed = Math.imul(seed ^ seed >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return ((mixed ^ mixed >>> 16) >>> 0) % below;
  };
}

export const PATTERNS = ["noise", "flat", "checkerboard", "extremes", "photo"] as const;

export function makeImage(
  pattern: typeof PATTERNS[number],
  width: number,
  height: number,
  channels = 3,
  seed = 1,
) {
  const random = seeded(seed);
  const flat = [0, 1, 2, 3].map(() => random(256));
  const cell = 1 + random(5);
  const level = {
    noise: () => random(256),
    flat: (_x, _y, c) => flat[c],
    checkerboard: (x, y) => (Math.floor(x / cell) + Math.floor(y / cell)) % 2 * 255,
    extremes: () => 255 * random(2),
    photo: (x, y, c) =>
      125 + 60 * Math.sin(x / 19 + flat[c]) + 45 * Math.cos(y / 13 + x / 31 + c) +
      12 * Math.sin(x * y / 90) + random(7),
  }[pattern];
  const data = new Uint8Array(width * height * channels)
    .map((_, i) =>
      level(Math.floor(i / channels) % width, Math.floor(i / channels / width), i % channels)
    );
  return { width, height, channels, data };
}

export const QUADRANTS = [[200, 60, 50], [70, 170, 80], [60, 80, 190], [230, 210, 90]];

/** A picture whose quarters, row by row, have these colours. */
export function quadrants(width = 64, height = 48, colours = QUADRANTS) {
  const channels = colours[0].length;
  const data = new Uint8Array(width * height * channels).map((_, i) => {
    const pixel = Math.floor(i / channels);
    return colours[+(pixel % width >= width / 2) + 2 * +(pixel / width >= height / 2)][
      i % channels
    ];
  });
  return { width, height, channels, data };
}

export function bytesOf(...parts: (string | ArrayLike<number>)[]) {
  return new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part, "latin1"))));
}

export function uint32(...values: number[]) {
  return values.flatMap((value) => [24, 16, 8, 0].map((shift) => value >>> shift & 255));
}

export function pngChunk(type: string, ...parts: (string | ArrayLike<number>)[]) {
  const body = bytesOf(type, ...parts);
  return bytesOf(uint32(body.length - 4), body, uint32(crc32(body)));
}

/** A PNG of these chunks. `layout` is the depth, the colour type and whether it is interlaced. */
export function pngOf(
  width: number,
  height: number,
  [depth, type, interlaced = 0]: number[],
  ...chunks: Uint8Array[]
) {
  const header = pngChunk("IHDR", uint32(width, height), [depth, type, 0, 0, interlaced]);
  return bytesOf("\x89PNG\r\n\x1a\n", header, ...chunks, pngChunk("IEND"));
}

export function deflateRows({ width, height, channels, data }) {
  const stride = width * channels;
  const rows = new Uint8Array(height * (stride + 1));
  for (let y = 0; y < height; y++) {
    rows.set(data.subarray(y * stride, (y + 1) * stride), y * (stride + 1) + 1);
  }
  return deflateSync(rows, { level: 1 });
}

export function toPng(image, ...chunks: Uint8Array[]) {
  const type = [0, 4, 2, 6][image.channels - 1];
  return pngOf(
    image.width,
    image.height,
    [8, type],
    ...chunks,
    pngChunk("IDAT", deflateRows(image)),
  );
}

/** A 16-bit PNG whose samples, 0 to 1, are `samplesAt(x, y)`. */
export function deepPng(width: number, height: number, samplesAt, ...chunks: Uint8Array[]) {
  const channels = samplesAt(0, 0).length;
  const words = Array.from(
    { length: width * height },
    (_, i) => samplesAt(i % width, Math.floor(i / width)),
  )
    .flat().map((sample) => Math.round(65535 * sample));
  const data = Uint8Array.from(words.flatMap((word) => [word >> 8, word & 255]));
  const rows = deflateRows({ width, height, channels: 2 * channels, data });
  return pngOf(width, height, [16, [0, 4, 2, 6][channels - 1]], ...chunks, pngChunk("IDAT", rows));
}

/** The light of an sRGB level. */
export function linear(level: number) {
  return level <= 10 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4;
}

/** The PQ signal of a light, in which 1 is 203 nits. */
export function pq(light: number) {
  const power = (light * 203 / 10000) ** 0.1593017578125;
  return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375;
}

export function toPnm({ width, height, channels, data }) {
  return bytesOf(`P${channels === 1 ? 5 : 6}\n${width} ${height}\n255\n`, data);
}

export function fromPnm(bytes: Uint8Array) {
  const [header, kind, width, height] = /^P(.)\s(\d+) (\d+)\s255\s/.exec(
    String.fromCharCode(...bytes.subarray(0, 32)),
  )!;
  return {
    width: +width,
    height: +height,
    channels: kind === "5" ? 1 : 3,
    data: bytes.subarray(header.length),
  };
}

export function psnr(a: ArrayLike<number>, b: ArrayLike<number>) {
  assert.equal(a.length, b.length);
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += (a[i] - b[i]) ** 2;
  return 10 * Math.log10(255 ** 2 * a.length / squares);
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>) {
  assert.equal(a.length, b.length);
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

/** The mean colour of each cell of an `n` x `n` grid, row by row; null for an empty cell. */
export function gridOf({ width, height, channels, data }, n: number) {
  const cells = Array.from({ length: n * n }, () => [0, 0, 0, 0]);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += channels) {
      const cell = cells[n * Math.floor(n * y / height) + Math.floor(n * x / width)];
      for (let c = 0; c < 3; c++) cell[c] += data[at + c % channels];
      cell[3]++;
    }
  }
  return cells.map(([red, green, blue, count]) =>
    count ? [red, green, blue].map((sum) => Math.round(sum / count)) : null
  );
}

/** Fails with the place of the first difference, where `deepEqual` would print all samples. */
export function assertSame(ours: Uint8Array, theirs: Uint8Array, label: string) {
  assert.equal(ours.length, theirs.length, label);
  assert.equal(ours.findIndex((byte, i) => byte !== theirs[i]), -1, label);
}
