import assert from "node:assert/strict";
import { tabulate } from "../_core/_generators/emit.ts";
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
import {
  readCodes,
  referenceBlocks,
  referenceScan,
  transform,
} from "../tests/harness/reference_encoder.ts";
import { sharp, view } from "../tests/harness/viewer.ts";
import { quantisationFor } from "./_encoder/quantisation.ts";
import { HALVING_RANGE } from "./_encoder/sampler.ts";
import { cosine, ZIGZAG } from "./_format/_generators/definitions.ts";
import { readHeader } from "./_format/header.ts";
import { MARKER } from "./_format/markers.ts";
import { nextSegment } from "./_format/segments.ts";
import { DCT_SCALE } from "./_format/tables.generated.ts";
import { decodeJpeg, encodeJpeg, encodeJpegStream } from "./mod.ts";

/** Every size from 1 to 70, quality, subsampling, pattern and channel count comes up. */
function* cases(count: number) {
  const random = seeded(2026);
  for (let i = 0; i < count; i++) {
    const image = makeImage(
      PATTERNS[random(5)],
      1 + i % 70,
      1 + random(70),
      [1, 3, 3, 4][random(4)],
      i,
    );
    yield {
      image,
      options: {
        quality: i % 7 === 0 ? 100 : 1 + i % 100,
        subsampling: ["444", "422", "420"][i % 3],
        effort: ["fast", "balanced"][random(2)],
        restartInterval: [0, 0, 1, 5][random(4)],
        background: [random(256), random(256), random(256)],
      },
    };
  }
}

function tablesOf(jpeg: Uint8Array, marker: number) {
  return bytesOf(
    ...readHeader(jpeg).segments.filter((s) => s.marker === marker).map((s) => s.payload),
  );
}

Deno.test("encodeJpeg() writes the very bytes of the reference encoder", () => {
  // Rounded up by a large step, the chroma of blue beside yellow is more than 16 bits hold.
  const data = new Uint8Array(3 * 64).map((_, i) => (i % 24 < 12) === (i % 3 === 2) ? 255 : 0);
  const strongest = tabulate(20, (i) => ({
    image: { width: 8, height: 8, channels: 3, data },
    options: {
      quality: 2 + i,
      subsampling: "444",
      effort: "balanced",
      restartInterval: 0,
      background: [0, 0, 0],
    },
  }));
  for (const { image, options } of [...cases(300), ...strongest]) {
    const jpeg = encodeJpeg(image, options);
    const { frame, segments } = readHeader(jpeg);
    const quantisations = quantisationFor({
      ...options,
      content: "samples",
      lumaBlocks: frame.components[0].across * frame.components[0].down,
    });
    const blocks = referenceBlocks(
      image,
      frame,
      quantisations,
      options.background,
      HALVING_RANGE[options.effort],
    );
    const expected = referenceScan(
      blocks,
      readCodes(tablesOf(jpeg, MARKER.DHT)),
      options.restartInterval,
    );
    const scan = jpeg.subarray(nextSegment(jpeg, segments.at(-1).end).end, -2);
    assert.equal(
      scan.toHex(),
      expected.toHex(),
      `${image.width}x${image.height} ${JSON.stringify(options)}`,
    );
  }
});

Deno.test("the fast DCT follows the definition, and fits 16 bits on each frequency's worst block", () => {
  const basis = (index: number, i: number) =>
    [[index & 7, i & 7], [index >> 3, i >> 3]].reduce(
      (p, [k, x]) => p * (k ? cosine((2 * x + 1) * k) : Math.SQRT1_2) / 2,
      1,
    );
  for (const worst of ZIGZAG) {
    const levels = tabulate(64, (i) => basis(worst, i) > 0 ? -128 : 127);
    transform(levels.map((level) => 16 * level)).forEach((value, position) => {
      const exact = levels.reduce((sum, level, i) => sum + level * basis(ZIGZAG[position], i), 0);
      assert.ok(Math.abs(value) < 2 ** 15 && Math.abs(value / DCT_SCALE[position] - exact) < 0.5);
    });
  }
});

Deno.test("encodeJpeg() output reads the same in an independent decoder as in ours", async () => {
  for (const { image, options } of cases(210)) {
    const jpeg = encodeJpeg(image, options);
    const seen = await view(jpeg);
    const ours = decodeJpeg(jpeg);
    assert.deepEqual([seen.width, seen.height, ours.channels], [
      image.width,
      image.height,
      Math.min(image.channels, 3),
    ]);
    assert.equal(
      largestDifference(ours.data, seen.data.filter((_, i) => ours.channels === 3 || i % 3 === 0)),
      0,
    );
    if (
      options.quality === 100 &&
      (options.subsampling === "444" && image.channels === 3 || image.channels === 1)
    ) {
      assert.ok(largestDifference(ours.data, image.data) <= 4);
    }
  }
});

testWith(["cjpeg", "djpeg"], "the fast effort has libjpeg's tables and accuracy", async () => {
  for (const channels of [1, 3]) {
    const image = makeImage("photo", 320, 240, channels);
    for (const quality of [1, 10, 49, 75, 90, 98, 100]) {
      for (const [subsampling, sample] of [["444", "1x1"], ["420", "2x2"]]) {
        const ours = encodeJpeg(image, { quality, subsampling, effort: "fast" });
        const theirs = await pipe(
          "cjpeg",
          `-baseline -quality ${quality} -sample ${sample}`,
          toPnm(image),
        );
        for (const marker of [MARKER.DQT, MARKER.DHT]) {
          // Where luma and chroma have the same steps, we store them once.
          assert.ok(tablesOf(theirs, marker).toHex().startsWith(tablesOf(ours, marker).toHex()));
        }
        const [our, their] = await Promise.all(
          [ours, theirs].map(async (jpeg) =>
            psnr(image.data, fromPnm(await pipe("djpeg", "-strict", jpeg)).data)
          ),
        );
        assert.ok(
          our > their - 0.1,
          `${channels} channels, quality ${quality}, ${subsampling}: ${our} against ${their}`,
        );
      }
    }
  }
});

Deno.test("encodeJpeg() takes sides of 65535", () => {
  for (const [width, height] of [[65535, 2], [2, 65535]]) {
    const image = makeImage("flat", width, height);
    const decoded = decodeJpeg(encodeJpeg(image, { subsampling: "420" }));
    assert.ok(decoded.width === width && largestDifference(decoded.data, image.data) <= 2);
  }
});

Deno.test("encodeJpeg() stores metadata that others read", async () => {
  const source = await sharp({ create: { width: 1, height: 1, channels: 3, background: "red" } })
    .withExif({ IFD0: { Make: "Acme" } }).withIccProfile("p3").jpeg().toBuffer().then((jpeg) =>
      sharp(jpeg).metadata()
    );
  const icc = bytesOf(source.icc, new Uint8Array(150_000));
  const exif = source.exif.subarray(6);
  const comment = "é".repeat(40_000);
  const jpeg = encodeJpeg(makeImage("flat", 9, 9), {
    icc,
    exif,
    comment,
    density: { x: 300, y: 300 },
  });
  const read = await sharp(jpeg).metadata();
  assert.ok(read.icc.equals(icc) && read.exif.includes("Acme"));
  assert.equal(decodeJpeg(jpeg).comment, comment);
  assert.equal(
    (await sharp(encodeJpeg(makeImage("flat", 9, 9), { density: { x: 300, y: 300 } })).metadata())
      .density,
    300,
  );
});

Deno.test("encodeJpeg() gives the same bytes however its rows arrive, and whatever came before", () => {
  const image = makeImage("photo", 45, 37);
  const expected = encodeJpeg(image, { quality: 70 });
  encodeJpeg(makeImage("noise", 200, 200, 4), { effort: "fast", restartInterval: 3 });
  const strips = [[0, 1], [1, 20], [20, 20], [20, 37]].map(([from, to]) =>
    image.data.subarray(from * 135, to * 135)
  );
  assert.deepEqual(
    encodeJpeg({ width: 45, height: 37, channels: 3, strips }, { quality: 70 }),
    expected,
  );
});

Deno.test("encodeJpegStream() streams can be read in turns", async () => {
  const images = [1, 2].map((seed) => makeImage("noise", 300, 300, 3, seed));
  const options = { effort: "fast" };
  const chunks = await Promise.all(
    images.map((image) => Array.fromAsync(encodeJpegStream(image, options))),
  );
  assert.ok(chunks[0].length > 10);
  assert.deepEqual(
    chunks.map((parts) => bytesOf(...parts)),
    images.map((image) => encodeJpeg(image, options)),
  );
});

Deno.test("encodeJpeg() names what is wrong with its input", () => {
  const image = makeImage("flat", 2, 2);
  for (
    const [options, message] of [
      [{ quality: 0 }, /quality must be a whole number from 1 to 100, got 0/],
      [{ quality: NaN }, /quality/],
      [{ subsampling: "411" }, /subsampling must be one of/],
      [{ effort: "huge" }, /effort/],
      [{ background: [1, 2] }, /background/],
      [{ restartInterval: 65536 }, /restartInterval/],
      [{ density: { x: 0, y: 1 } }, /density.x/],
      [{ exif: new Uint8Array(70_000) }, /exif must be at most 65527 bytes/],
    ]
  ) {
    assert.throws(() => encodeJpeg(image, options), {
      name: "JpegError",
      code: "invalid_option",
      message,
    });
  }
  for (
    const [change, message] of [
      [{ width: 65536 }, /width/],
      [{ height: 0 }, /height/],
      [{ channels: 2 }, /channels/],
      [{ data: new Uint8Array(5) }, /data must be 12 bytes/],
      [{ data: [1, 2] }, /Uint8Array/],
      [{ strips: [new Uint8Array(6)] }, /end at row 1 of 2/],
      [{ strips: [new Uint8Array(18)] }, /whole rows/],
    ]
  ) assert.throws(() => encodeJpeg({ ...image, ...change }), { code: "invalid_image", message });
});
