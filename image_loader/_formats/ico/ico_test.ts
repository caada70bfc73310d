import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import {
  bytesOf,
  deepPng,
  largestDifference,
  pngChunk,
  pngOf,
} from "../../../tests/harness/images.ts";
import { pipe, testWith } from "../../../tests/harness/programs.ts";
import { make } from "../../../tests/harness/tools.ts";
import { loadImage } from "../../mod.ts";

const little = (...values: number[]) => new Uint8Array(Int32Array.from(values).buffer);

/** An icon, or with type 2 a cursor, whose directory says nothing true of its entries. */
function icon(entries: Uint8Array[], type = 1) {
  let at = 6 + 16 * entries.length;
  const directory = entries.map(({ length }) =>
    little(0x0101, 0x050003, length, (at += length) - length)
  );
  return bytesOf([0, 0, type, 0, entries.length, 0], ...directory, ...entries);
}

/** One pixel, and its mask. */
function bitmap(depth: number, pixel: number, isMasked = false) {
  const header = little(40, 1, 2, depth << 16 | 1, 0, 0, 0, 0, 0, 0);
  return bytesOf(header, little(pixel), [isMasked ? 0x80 : 0, 0, 0, 0]);
}

Deno.test("of equal entries, that with the most colours is taken, also against a PNG", async () => {
  const dithered = pngOf(
    1,
    1,
    [4, 3],
    pngChunk("PLTE", [9, 9, 9]),
    pngChunk("IDAT", deflateSync(bytesOf([0, 0]))),
  );
  const entries = [dithered, bitmap(24, 0x070707), bitmap(32, 0x80010203)];
  for (const type of [1, 2]) {
    for (const order of [entries, entries.toReversed()]) {
      const { data, format } = await loadImage(icon(order, type));
      assert.deepEqual([format, ...data], ["ico", 1, 2, 3, 128]);
    }
  }
});

Deno.test("the mask counts where the colours have no alpha", async () => {
  for (const depth of [24, 32]) {
    for (const isMasked of [false, true]) {
      const { data } = await loadImage(icon([bitmap(depth, 0x010203, isMasked)]));
      assert.deepEqual([...data], [1, 2, 3, isMasked ? 0 : 255]);
    }
  }
});

testWith(["convert"], "icons of each depth decode to ImageMagick's samples", async () => {
  const source = deepPng(37, 21, (x, y) => [x / 37, y / 21, 0.5, +((x + 2 * y) % 5 > 0)]);
  for (const type of ["-colors 2", "-colors 12", "-colors 99", "-type truecoloralpha"]) {
    const file = await make(`convert in.png ${type} out.ico`, { "in.png": source });
    const expected = await pipe("convert", "ico:- -depth 8 rgba:-", file);
    assert.equal(largestDifference((await loadImage(file)).data, expected), 0, type);
  }
});
