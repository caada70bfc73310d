import assert from "node:assert/strict";
import {
  bytesOf,
  deepPng,
  largestDifference,
  quadrants,
  seeded,
  toPng,
} from "../../../tests/harness/images.ts";
import { pipe, testWith } from "../../../tests/harness/programs.ts";
import { make } from "../../../tests/harness/tools.ts";
import { encodeJpeg } from "../../../jpeg/mod.ts";
import { loadImage } from "../../mod.ts";
import { readBmpLayout } from "./header.ts";

const KINDS = [
  ...["bmp2", "bmp3", "bmp"].flatMap((version) =>
    ["-type truecolor", "-monochrome", "-colors 13", "-colors 200"]
      .map((type) => `-alpha off ${type} -compress none ${version}:out.bmp`)
  ),
  "-alpha off -colors 200 -compress rle bmp3:out.bmp",
  "-type truecoloralpha out.bmp",
];

testWith(["convert"], "seeded BMPs decode to ImageMagick's samples", async () => {
  const random = seeded(3);
  for (const kind of KINDS) {
    // The larger has several strips.
    for (const [width, height] of [[1 + random(40), 1 + random(40)], [301, 160]]) {
      const source = deepPng(
        width,
        height,
        (x, y) =>
          y % 9 < 3 ? [0.2, 0.5, 0.7, 1] : [x / width, random(99) / 99, y / height, x % 7 / 6],
      );
      const file = await make(`convert in.png ${kind}`, { "in.png": source });
      assert.ok(readBmpLayout(file), kind);
      const { data, channels } = await loadImage(file);
      const expected = await pipe(
        "convert",
        `bmp:- -depth 8 ${channels === 4 ? "rgba" : "rgb"}:-`,
        file,
      );
      assert.deepEqual(
        [data.length, largestDifference(data, expected)],
        [expected.length, 0],
        kind,
      );
    }
  }
});

const little = (...values: number[]) => [...new Uint8Array(Int32Array.from(values).buffer)];

/** A file with BITMAPINFOHEADER. `table` is its masks or its palette. */
function bmp(width, height, depth: number, compression: number, table: number[], data: number[]) {
  const colours = depth <= 8 ? table.length : 0;
  const header = little(
    40,
    width,
    height,
    depth << 16 | 1,
    compression,
    0,
    11811,
    5906,
    colours,
    0,
  );
  return bytesOf("BM", little(0, 0, 54 + 4 * table.length), header, little(...table), data);
}

Deno.test("a BMP's bit fields, runs and unused alpha are read as Windows does", async () => {
  const greys = [0, 0x010101, 0x020202, 0x030303];
  const grey = (...levels: number[]) => levels.flatMap((level) => [level, level, level]);
  for (
    const [file, expected] of [
      [bmp(2, 1, 16, 0, [], [0x1f, 0x40, 0x20, 0x80]), [132, 0, 255, 0, 8, 0]],
      [bmp(1, 1, 16, 3, [0xf800, 0x7e0, 0x1f], [0x01, 0x04]), [0, 130, 8]],
      [bmp(1, 1, 16, 3, [0xf00, 0xf0, 0xf], [0x81, 0x0f]), [255, 136, 17]],
      [bmp(1, 1, 16, 6, [0xf00, 0xf0, 0xf, 0xf000], [0x81, 0x3f]), [255, 136, 17, 51]],
      [bmp(1, 1, 16, 3, [0x30, 0xe, 0x1], [0x3f, 0]), [255, 255, 255]],
      [bmp(1, 1, 32, 3, [0x3ff00000, 0xffc00, 0x3ff], little(0x3ff80000)), [255, 128, 0]],
      [bmp(1, -2, 32, 0, [], little(0x010203, 0x040506)), [1, 2, 3, 4, 5, 6]],
      [bmp(1, 2, 32, 0, [], little(0x010203, 0x7f040506)), [4, 5, 6, 127, 1, 2, 3, 0]],
      [bmp(3, 1, 2, 0, greys, [0b11_01_10_00]), grey(3, 1, 2)],
      // A run that passes the edge, a new line, a step to the right, and three pixels as they are.
      [
        bmp(4, 2, 4, 2, greys, [5, 0x12, 0, 0, 0, 2, 1, 0, 0, 3, 0x32, 0x30, 0, 1]),
        grey(0, 3, 2, 3, 1, 2, 1, 2),
      ],
    ]
  ) {
    const { data, density } = await loadImage(file);
    assert.deepEqual([[...data], density], [expected, { x: 300, y: 150 }]);
    // A DIB is the same without the first header.
    assert.deepEqual([...(await loadImage(file.subarray(14))).data], expected);
  }
  for (const file of [bmp(4, 2, 8, 1, greys, [4, 1, 0, 0]), bmp(2, 2, 24, 0, [], little(1, 2))]) {
    await assert.rejects(loadImage(file), { code: "damaged", message: /truncated/ });
  }
});

Deno.test("a BMP that wraps a PNG or a JPEG gives that picture", async () => {
  for (const [compression, inner] of [[5, toPng(quadrants())], [4, encodeJpeg(quadrants())]]) {
    const { data, format } = await loadImage(bmp(64, 48, 0, compression, [], inner));
    assert.deepEqual([format, data], ["bmp", (await loadImage(inner)).data]);
  }
});
