import assert from "node:assert/strict";
import { TiffReader } from "../../../_core/tiff_reader.ts";
import { convert, loadImage } from "../../../mod.ts";
import {
  bytesOf,
  deepPng,
  largestDifference,
  makeImage,
  psnr,
  quadrants,
  seeded,
  toPng,
} from "../../../tests/harness/images.ts";
import { pipe, testWith } from "../../../tests/harness/programs.ts";
import { bytes, long, merged, plainTags, short, tiffOf } from "../../../tests/harness/tiff.ts";
import { make } from "../../../tests/harness/tools.ts";
import { assertQuadrants, sharpOf, view } from "../../../tests/harness/viewer.ts";
import { readTiffLayout } from "./layout.ts";

const TYPES = [
  "-alpha off -type truecolor -depth 8",
  "-alpha off -type truecolor -depth 16",
  "-type truecoloralpha -depth 8",
  "-type truecoloralpha -depth 16",
  ...[1, 2, 4, 8, 16].map((depth) => `-alpha off -colorspace gray -depth ${depth}`),
  "-alpha off -monochrome -depth 1 -define quantum:polarity=min-is-white",
  "-colorspace gray -type grayscalealpha -depth 8",
  "-colorspace gray -type grayscalealpha -depth 16",
  "-alpha off -colors 200 -type palette -depth 8",
  "-alpha off -colors 12 -type palette -depth 4",
];

testWith(
  ["convert", "tiffcp"],
  "seeded TIFFs of every usual kind decode to libtiff's samples",
  async () => {
    const random = seeded(7);
    const pick = (choices: string[]) => choices[random(choices.length)];
    for (let i = 0; i < 5 * TYPES.length; i++) {
      // The largest have strips that are decoded in several pieces, and fill LZW's table.
      const [width, height] = i % 9 === 0 ? [301, 260] : [1 + random(70), 1 + random(70)];
      const source = deepPng(
        width,
        height,
        (x, y) =>
          y % 9 < 3
            ? [0.2, 0.5, 0.7, 1]
            : [x / width, random(999) / 999, y / height, (x + y) % 7 / 6],
      );
      const type = TYPES[i % TYPES.length];
      const isDeep = /depth (8|16)/.test(type);
      const compression = pick([
        "none",
        "packbits",
        "lzw",
        "zip",
        "zstd",
        ...isDeep ? ["lzw:2", "zip:2"] : [],
      ]);
      const shape = pick(["-s -r 1", "-s -r 7", "-s -r 9999", "-t -w 32 -l 16"]);
      const planes = isDeep ? pick(["", "-interlace plane"]) : "";
      const line =
        `convert in.png ${type} ${planes} -compress none a.tif && tiffcp -c ${compression} ${shape} ${
          pick(["-L", "-B", "-8"])
        } a.tif out.tif`;
      const file = await make(line, { "in.png": source });
      const reader = TiffReader.open(file);
      assert.ok(readTiffLayout(reader, reader.directories()[0]), line);
      const { data, channels } = await loadImage(file);
      const words = await pipe(
        "convert",
        `tiff:- -set colorspace sRGB -depth 16 -endian lsb ${
          { 1: "r", 3: "rgb", 4: "rgba" }[channels]
        }:-`,
        file,
      );
      const expected = new Uint16Array(words.slice().buffer).map((value) =>
        Math.round(value / 257)
      );
      assert.equal(largestDifference(data, expected), 0, line);
    }
  },
);

testWith(
  ["convert", "tiffcp"],
  "JPEG in strips and tiles decodes to libtiff's samples",
  async () => {
    const files = { "in.png": toPng(makeImage("photo", 75, 50)) };
    const kinds = [["", "jpeg"], ["", "jpeg:r"], ["-colorspace gray", "jpeg"], [
      "-colorspace cmyk",
      "jpeg",
    ], [
      "-interlace plane",
      "jpeg:r",
    ]];
    for (const [type, compression] of kinds) {
      for (const shape of ["-s -r 16", "-s -r 64", "-t -w 32 -l 16"]) {
        const line =
          `convert in.png ${type} -compress none a.tif && tiffcp -c ${compression} ${shape} a.tif out.tif`;
        const file = await make(line, files);
        const plain = await make("tiffcp -c none in.tif out.tif", { "in.tif": file });
        const [ours, theirs] = await Promise.all([file, plain].map((tiff) => loadImage(tiff)));
        assert.ok(psnr(ours.data, theirs.data) > 48, line);
      }
    }
  },
);

testWith(["convert", "tiffcp", "tiffset"], "each kind of TIFF is turned once", async () => {
  const files = { "in.png": toPng(quadrants(64, 48)) };
  for (
    const how of [
      "-compress none a.tif && tiffcp -c jpeg -r 16 a.tif",
      "-colorspace YCbCr -compress lzw",
    ]
  ) {
    for (let orientation = 1; orientation <= 8; orientation++) {
      const file = await make(
        `convert in.png ${how} out.tif && tiffset -s 274 ${orientation} out.tif`,
        files,
      );
      const expected = await view(
        await sharpOf(quadrants(64, 48)).withMetadata({ orientation }).png().toBuffer(),
      );
      const seen = await view((await convert(file)).data);
      assert.ok(
        seen.width === expected.width && psnr(seen.data, expected.data) > 25,
        `${how} ${orientation}`,
      );
    }
  }
});

Deno.test("stray tags, and a preview before the picture, cost no TIFF its picture", async () => {
  const picture = quadrants(64, 48);
  const preview = quadrants(8, 6);
  const files = [
    [...plainTags(picture), [50706, bytes(1, 4, 0, 0)]],
    [...plainTags(preview, picture.data.length), [254, long(1)], [330, plainTags(picture)]],
    // ImageMagick reads this one, as its ink set is not the usual.
    [...plainTags(picture), [332, short(2)], [0, short(1)], [65001, long(1, 2, 3)], [
      34665,
      long(9),
    ]],
  ].map((tags) => tiffOf(tags, picture.data, preview.data));
  for (const file of files) {
    const { data, format, width, warnings } = await convert(file);
    assert.deepEqual([format, width, warnings], ["tiff", 64, []]);
    await assertQuadrants(data);
  }
});

Deno.test("a colour map is read in 16 bits, or in the 8 that some writers give, for indexes of any depth", async () => {
  const colours = [[200, 60, 50], [70, 170, 80]];
  for (const depth of [8, 16]) {
    for (const scale of [257, 1]) {
      const count = 2 ** depth;
      const indexes = [1, count - 2];
      const map = new Uint16Array(3 * count);
      indexes.forEach((index, i) =>
        colours[i].forEach((level, c) => map[c * count + index] = scale * level)
      );
      const data = new Uint8Array((depth === 8 ? Uint8Array : Uint16Array).from(indexes).buffer);
      const colourMap = { type: 3, count: map.length, data: new Uint8Array(map.buffer) };
      const tags = merged(
        ...plainTags({ width: 2, height: 1, channels: 1, data }),
        [258, short(depth)],
        [262, short(3)],
        [320, colourMap],
      );
      assert.deepEqual(
        [...(await loadImage(tiffOf(tags, data))).data],
        colours.flat(),
        `${depth} ${scale}`,
      );
    }
  }
});

Deno.test("a palette may have alpha, and samples that are measurements get a warning", async () => {
  const load = (data: number[], ...tags) =>
    loadImage(
      tiffOf(
        merged(...plainTags({ width: 2, height: 1, channels: 1, data }), ...tags),
        bytesOf(data),
      ),
    );
  const map = short(...Array.from({ length: 768 }, (_, i) => 257 * (i % 256)));
  const indexed = [[258, short(8, 8)], [262, short(3)], [277, short(2)], [320, map], [
    338,
    short(0),
  ]];
  assert.deepEqual([...(await load([9, 255, 7, 255], ...indexed)).data], [
    9,
    9,
    9,
    255,
    7,
    7,
    7,
    255,
  ]);
  const heights = await load([1, 0, 2, 0], [258, short(16)], [339, short(2)]);
  assert.match(heights.warnings.join(), /signed numbers/);
  for (const [samples, isWarned] of [[[0.5, 1.5], false], [[0.5, 120], true]]) {
    const data = new Uint8Array(Float32Array.from(samples).buffer);
    const tags = merged(
      ...plainTags({ width: 2, height: 1, channels: 1, data }),
      [258, short(32)],
      [339, short(3)],
    );
    for (const read of [loadImage, convert]) {
      assert.equal(/clipped/.test((await read(tiffOf(tags, data))).warnings.join()), isWarned);
    }
  }
});
