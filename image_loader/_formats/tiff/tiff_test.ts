import assert from "node:assert/strict";
import { deepPng, largestDifference, seeded } from "../../../tests/harness/images.ts";
import { pipe, testWith } from "../../../tests/harness/programs.ts";
import { make } from "../../../tests/harness/tools.ts";
import { TiffReader } from "../../_metadata/tiff_reader.ts";
import { loadImage } from "../../mod.ts";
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
