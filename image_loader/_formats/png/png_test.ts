import assert from "node:assert/strict";
import { constants, deflateSync, inflateRawSync } from "node:zlib";
import {
  bytesOf,
  deflateRows,
  largestDifference,
  makeImage,
  pngChunk,
  pngOf,
  seeded,
  toPng,
  uint32,
} from "../../../tests/harness/images.ts";
import { sharp } from "../../../tests/harness/viewer.ts";
import { loadImage } from "../../mod.ts";
import { inflateWhole } from "./kernels.ts";

const STRATEGIES = [
  constants.Z_DEFAULT_STRATEGY,
  constants.Z_FIXED,
  constants.Z_HUFFMAN_ONLY,
  constants.Z_RLE,
];

Deno.test("inflateWhole() undoes zlib at every level and strategy", () => {
  const random = seeded(3);
  for (let i = 0; i < 80; i++) {
    const data = new Uint8Array(random(i % 4 ? 3000 : 300_000));
    for (let at = 0; at < data.length;) {
      // Skewed bytes get long codes; repeats come from every distance.
      const distance = 1 + random(1 << random(16));
      if (random(3) === 0 && distance <= at) {
        for (const end = at + random(1 << random(10)); at < end; at++) {
          data[at] = data[at - distance];
        }
      } else data[at++] = random(1 << random(1 + random(9)));
    }
    const compressed = deflateSync(data, {
      level: i % 10,
      strategy: STRATEGIES[random(4)],
      memLevel: 1 + random(9),
    });
    assert.equal(largestDifference(inflateWhole(compressed, 1e6), data), 0);
  }
  assert.throws(() => inflateWhole(deflateSync(new Uint8Array(2e6)), 1e6), { code: "damaged" });
});

Deno.test("inflateWhole() reads the longest matches, and any code after them", () => {
  const random = seeded(5);
  const bits = [];
  const put = (value: number, count: number) => {
    for (let i = 0; i < count; i++) bits.push(value >> i & 1);
  };
  // Each alphabet has codes of 1 to 15 bits: 0, 10, 110 and so on. Two have 15.
  const putCode = (rank: number) => put((1 << rank) - 1, Math.min(rank + 1, 15));
  const literals = [...Array(13).keys(), 256, 283, 284];
  const distances = [...Array(14).keys(), 28, 29];
  // The last block, with 285 and 30 symbols. The lengths 0 to 15 have 4 bits each, and 16 to 18 none.
  [[1, 1], [2, 2], [28, 5], [29, 5], [15, 4], [0, 9]].forEach((field) => put(...field));
  for (let i = 0; i < 16; i++) put(4, 3);
  for (const [symbols, count] of [[literals, 285], [distances, 30]]) {
    for (let symbol = 0; symbol < count; symbol++) {
      const length = Math.min(symbols.indexOf(symbol) + 1, 15);
      for (const shift of [3, 2, 1, 0]) put(length >> shift, 1);
    }
  }
  for (let i = 0; i < 2 ** 15; i++) putCode(random(13));
  for (let i = 0; i < 3000; i++) {
    putCode(14 + random(2));
    put(random(31), 5);
    putCode(14 + random(2));
    put(random(1 << 13), 13);
    for (let left = random(4); left > 0; left--) putCode(random(13));
  }
  putCode(literals.indexOf(256));
  const block = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((bit, at) => block[at >> 3] |= bit << (at & 7));
  const inflated = inflateWhole(bytesOf([0x78, 1], block), 1e6);
  assert.equal(largestDifference(inflated, inflateRawSync(block)), 0);
});

Deno.test("PNG rows with random filters, layouts and sizes equal libpng's", async () => {
  const random = seeded(4);
  const layouts = [
    [1, 0, 1],
    [2, 0, 1],
    [4, 0, 1],
    [8, 0, 1],
    [16, 0, 1],
    [8, 2, 3],
    [8, 2, 3],
    [16, 2, 3],
    [1, 3, 1],
    [4, 3, 1],
    [8, 3, 1],
    [8, 4, 2],
    [16, 4, 2],
    [8, 6, 4],
    [16, 6, 4],
  ];
  for (let i = 0; i < 300; i++) {
    const [depth, type, samples] = layouts[i % layouts.length];
    const interlaced = +(random(3) === 0);
    const width = 1 + random(i < 30 ? 900 : 70);
    const height = 1 + random(i < 30 ? 300 : 30);
    const rows = [];
    const passes = interlaced
      ? [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [
        0,
        1,
        1,
        2,
      ]]
      : [[0, 0, 1, 1]];
    for (const [x, top, dx, dy] of passes) {
      const stride = Math.ceil(Math.ceil((width - x) / dx) * samples * depth / 8);
      for (let y = top; y < height && stride > 0; y += dy) {
        rows.push(
          [random(5)],
          new Uint8Array(stride).map(() => random(256)),
        );
      }
    }
    const colours = (length: number) => new Uint8Array(length).map(() => random(256));
    const extra = type === 3
      ? [pngChunk("PLTE", colours(3 << depth)), pngChunk("tRNS", colours(2))]
      : [];
    const stream = deflateSync(bytesOf(...rows));
    const cut = random(stream.length);
    const png = pngOf(
      width,
      height,
      [depth, type, interlaced],
      ...extra,
      pngChunk("IDAT", stream.subarray(0, cut)),
      pngChunk("IDAT", stream.subarray(cut)),
    );

    const { data, channels } = await loadImage(png);
    const space = depth === 16
      ? (channels === 1 ? "grey16" : "rgb16")
      : channels === 1
      ? "b-w"
      : "srgb";
    const raw = new Uint8Array(
      await sharp(png).toColourspace(space).raw({ depth: depth === 16 ? "ushort" : "uchar" })
        .toBuffer(),
    );
    const expected = depth === 16
      ? new Uint16Array(raw.buffer).map((value) => Math.round(value / 257))
      : raw;
    assert.equal(
      largestDifference(data, expected),
      0,
      `${width}x${height}, depth ${depth}, type ${type}`,
    );
  }
});

Deno.test("a PNG's transparent colour is matched at its full depth", async () => {
  for (
    const [layout, key, row, alphas] of [
      [[16, 0], [1, 2], [1, 2, 1, 3], [0, 255]],
      [[8, 2], [0, 1, 0, 2, 0, 3], [1, 2, 4, 1, 2, 3], [255, 0]],
      [[2, 0], [0, 2], [0b10_01_0000], [0, 255]],
    ]
  ) {
    const { data } = await loadImage(
      pngOf(2, 1, layout, pngChunk("tRNS", key), pngChunk("IDAT", deflateSync(bytesOf([0], row)))),
    );
    assert.deepEqual([data[3], data[7]], alphas);
  }
});

Deno.test("an APNG gives its first frame, not the stand-in before it", async () => {
  const [standIn, first] = [1, 2].map((seed) => makeImage("flat", 4, 4, 3, seed));
  const control = pngChunk("fcTL", uint32(0, 4, 4, 0, 0), [0, 1, 0, 1, 0, 0]);
  const animated = pngChunk("acTL", uint32(1, 0));
  const idat = pngChunk("IDAT", deflateRows(standIn));
  const fdat = pngChunk("fdAT", uint32(1), deflateRows(first));
  assert.deepEqual(
    (await loadImage(pngOf(4, 4, [8, 2], animated, idat, control, fdat))).data,
    first.data,
  );
  assert.deepEqual(
    (await loadImage(pngOf(4, 4, [8, 2], animated, control, idat, control, fdat))).data,
    standIn.data,
  );
});

Deno.test("a PNG loads without IEND or with trailing bytes, but not with its data cut or changed", async () => {
  const image = makeImage("photo", 50, 40);
  const png = toPng(image);
  for (
    const sloppy of [
      png.subarray(0, -12),
      png.subarray(0, -20),
      bytesOf(png, "more"),
      bytesOf(png.subarray(0, -12), "\0\0\0junk!!!"),
    ]
  ) {
    assert.deepEqual((await loadImage(sloppy)).data, image.data);
  }
  for (let at = 50; at < png.length - 30; at += 37) {
    await assert.rejects(loadImage(png.subarray(0, at)), { code: "damaged", message: /truncated/ });
    await assert.rejects(loadImage(png.with(at, png[at] ^ 4)), { code: "damaged" });
  }
  await assert.rejects(loadImage(png.with(19, 49)), {
    message: /IHDR chunk does not match its checksum/,
  });
});
