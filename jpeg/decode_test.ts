import assert from "node:assert/strict";
import {
  bytesOf,
  fromPnm,
  largestDifference,
  makeImage,
  PATTERNS,
  psnr,
  seeded,
  toPnm,
} from "../tests/harness/images.ts";
import { pipe, testWith } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharpOf } from "../tests/harness/viewer.ts";
import { readHeader } from "./_format/header.ts";
import { codesOf, tableFromLengths } from "./_format/huffman.ts";
import { MARKER, segment } from "./_format/markers.ts";
import { decodeJpeg, encodeJpeg } from "./mod.ts";

const PHOTO = makeImage("photo", 160, 120);

testWith(
  ["cjpeg", "djpeg"],
  "decodeJpeg() gives djpeg's pixels for seeded cjpeg variants",
  async () => {
    using tree = tempTree({ "separate.txt": "0; 1; 2;", "mixed.txt": "0; 1 2;" });
    const random = seeded(5);
    const oneOf = (choices: string[]) => choices[random(choices.length)];
    for (let i = 0; i < 160; i++) {
      const image = makeImage(PATTERNS[random(5)], 1 + random(70), 1 + random(70), 3, i);
      const flags = [
        `-quality ${1 + random(100)}`,
        `-sample ${
          oneOf([
            "1x1",
            "2x1",
            "1x2",
            "2x2",
            "2x2",
            "4x1",
            "1x4",
            "4x2",
            "3x1",
            "2x2,2x1,1x2",
            "1x1,2x2,1x1",
          ])
        }`,
        oneOf([
          "",
          "-optimize",
          "-progressive",
          "-progressive",
          "-grayscale",
          "-grayscale -progressive",
          "-rgb",
          "-scans separate.txt",
          "-scans mixed.txt",
        ]),
        oneOf(["", "", "-restart 1", "-restart 3B"]),
      ].join(" ");
      const jpeg = await pipe("cjpeg", flags, toPnm(image), tree.root);
      const label = `${image.width}x${image.height} ${flags}`;
      assert.equal(
        largestDifference(decodeJpeg(jpeg).data, fromPnm(await pipe("djpeg", "", jpeg)).data),
        0,
        label,
      );
      const shrink = 2 << random(3);
      const shrunk = fromPnm(await pipe("djpeg", `-scale 1/${shrink}`, jpeg));
      assert.ok(
        largestDifference(decodeJpeg(jpeg, { shrink }).data, shrunk.data) <= 3,
        `${label} / ${shrink}`,
      );
    }
  },
);

/** A grey picture, one block high, of seeded symbols whose codes have any length from 2 to 16. */
function oddlyCoded(seed: number, blocks: number) {
  const random = seeded(seed);
  const [END_OF_BLOCK, SIXTEEN_ZEROS] = [0x00, 0xf0];
  const lengths = [];
  const symbols = new Set([END_OF_BLOCK, SIXTEEN_ZEROS, 0x01]);
  while (symbols.size < 15) symbols.add(16 * random(2) * random(16) + 1 + random(6));
  const unused = Array.from(symbols, (_, i) => i + 2);
  for (const symbol of symbols) [lengths[symbol]] = unused.splice(random(unused.length), 1);
  const table = tableFromLengths(lengths);
  const codes = codesOf(table);
  const binary = (value, length) => (2 ** length + value).toString(2).slice(1);
  let bits = "";
  for (let block = 0; block < blocks; block++) {
    bits += "0";
    for (let k = 0; k < 63;) {
      const symbol = table.symbols[random(symbols.size)];
      const next = symbol === END_OF_BLOCK ? 63 : k + (symbol >> 4) + 1;
      // Some writers end a block with a run of zeros that is too long.
      if (next > 63 && symbol !== SIXTEEN_ZEROS) continue;
      const size = symbol & 15;
      bits += binary(codes[symbol] >> 5, codes[symbol] & 31) + binary(random(2 ** size), size);
      k = next;
    }
  }
  const data = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "1"), 2));
  return bytesOf(
    "\xff\xd8",
    segment(MARKER.DQT, [0], new Array(64).fill(2)),
    segment(MARKER.SOF0, [8, 0, 8, 8 * blocks >> 8, 8 * blocks & 255, 1, 1, 0x11, 0]),
    segment(MARKER.DHT, [0x00], tableFromLengths([1]).counts, [0]),
    segment(MARKER.DHT, [0x10], table.counts, table.symbols),
    segment(MARKER.SOS, [1, 1, 0, 0, 63, 0]),
    data.flatMap((byte) => byte === 0xff ? [byte, 0] : [byte]),
    "\xff\xd9",
  );
}

testWith(["djpeg"], "decodeJpeg() reads codes of any length, however a block ends", async () => {
  for (let seed = 1; seed <= 40; seed++) {
    const jpeg = oddlyCoded(seed, 100);
    for (const shrink of [1, 8]) {
      const expected = fromPnm(await pipe("djpeg", `-scale 1/${shrink}`, jpeg));
      const difference = largestDifference(decodeJpeg(jpeg, { shrink }).data, expected.data);
      assert.equal(difference, 0, `seed ${seed}, shrunk by ${shrink}`);
    }
  }
});

Deno.test("decodeJpeg() reads sloppy but whole files", async () => {
  for (const progressive of [false, true]) {
    const jpeg = await sharpOf(PHOTO).jpeg({ progressive }).toBuffer();
    const { data } = decodeJpeg(jpeg);
    const body = jpeg.subarray(0, -2);
    for (
      const sloppy of [
        body,
        bytesOf(body, "\xff"),
        bytesOf(jpeg, "\0\0\0\x18ftypmp42", makeImage("noise", 99, 99).data),
        bytesOf(jpeg, encodeJpeg(makeImage("noise", 40, 30, 1))),
        bytesOf(jpeg, new Uint8Array(5000)),
        bytesOf(body, new Uint8Array(5000), "\xff\xd9"),
        bytesOf(body, "stray", "\xff\xff\xd9"),
        bytesOf(jpeg.subarray(0, 2), "\xff\xfe\0\x02junk\xff\xff", jpeg.subarray(2)),
      ]
    ) assert.deepEqual(decodeJpeg(sloppy).data, data);
  }
});

Deno.test("decodeJpeg() reads Motion JPEG frames, which have no Huffman tables", () => {
  const jpeg = encodeJpeg(PHOTO, { effort: "fast" });
  const { start, end } = readHeader(jpeg).segments.find(({ marker }) => marker === MARKER.DHT);
  assert.ok(
    psnr(decodeJpeg(bytesOf(jpeg.subarray(0, start), jpeg.subarray(end))).data, PHOTO.data) > 35,
  );
});

Deno.test("decodeJpeg() refuses a file cut anywhere, however the cut is covered up", async () => {
  const files = [
    encodeJpeg(PHOTO),
    encodeJpeg(PHOTO, { restartInterval: 2 }),
    await sharpOf(PHOTO).jpeg({ progressive: true }).toBuffer(),
  ];
  for (const jpeg of files) {
    for (let length = 2; length < jpeg.length - 3; length += 7) {
      assert.throws(() => decodeJpeg(jpeg.subarray(0, length)), {
        code: "damaged",
        message: /truncated/,
      });
    }
    const half = jpeg.subarray(0, jpeg.length >> 1);
    for (const tail of ["\xff\xd9", new Uint8Array(10 * half.length)]) {
      assert.throws(() => decodeJpeg(bytesOf(half, tail)), { code: "damaged" });
    }
  }
});

Deno.test("decodeJpeg() refuses a huge header, a bad option and other data", () => {
  const jpeg = encodeJpeg(PHOTO);
  const { payload } = readHeader(jpeg).segments.find(({ marker }) => marker === MARKER.SOF0);
  assert.throws(() => decodeJpeg(jpeg, { shrink: 3 }), { code: "invalid_option" });
  assert.throws(() => decodeJpeg(bytesOf("GIF89a")), { code: "invalid_image" });
  payload.fill(255, 1, 5);
  assert.throws(() => decodeJpeg(jpeg), { code: "too_large", message: /65535x65535.*maxPixels/ });
  assert.throws(() => decodeJpeg(jpeg, { maxPixels: Infinity, shrink: 8 }), { code: "damaged" });
});

Deno.test("decodeJpeg() refuses restart markers out of turn, and data that the picture does not need", () => {
  const noise = makeImage("noise", 160, 120);
  const restarting = encodeJpeg(noise, { restartInterval: 4 });
  const second = restarting.findLastIndex((byte, i) =>
    byte === MARKER.RST0 + 1 && restarting[i - 1] === 0xff
  );
  assert.throws(() => decodeJpeg(restarting.with(second, MARKER.RST0 + 2)), /restart marker/);

  const file = encodeJpeg(noise);
  const withTail = (tail) => bytesOf(file.subarray(0, -2), tail, file.subarray(-2));
  const random = seeded(1);
  assert.throws(
    () => decodeJpeg(withTail(Array.from({ length: 9000 }, () => random(255)))),
    /corrupt/,
  );
  assert.deepEqual(decodeJpeg(withTail(new Uint8Array(9000).fill(0x20))), decodeJpeg(file));
});
