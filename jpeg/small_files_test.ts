// Progressive files, the best effort, size limits and lossless recoding.
import { launchChromium } from "../tests/harness/browser.ts";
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
import { sharpOf, view } from "../tests/harness/viewer.ts";
import { readBlocks } from "./_decoder/decode_strips.ts";
import { quantisationFor } from "./_encoder/quantisation.ts";
import { readHeader } from "./_format/header.ts";
import { decodeJpeg, encodeJpeg, recodeJpeg } from "./mod.ts";
import assert from "node:assert/strict";

const EFFORTS = ["fast", "balanced", "best"];
const PHOTO = makeImage("photo", 400, 300);
const coefficientsOf = (jpeg: Uint8Array) =>
  readBlocks(jpeg, readHeader(jpeg), (blocks) => new Int16Array(blocks.slice().buffer));

testWith(
  ["djpeg"],
  "a progressive file has the pixels of the sequential one, for djpeg -strict and for us",
  async () => {
    const random = seeded(7);
    for (let i = 0; i < 150; i++) {
      const image = makeImage(
        PATTERNS[random(5)],
        1 + random(i % 10 ? 70 : 300),
        1 + random(i % 10 ? 70 : 300),
        [1, 3, 3][random(3)],
        i,
      );
      const options = {
        quality: i % 6 ? 1 + random(100) : 100,
        effort: EFFORTS[i % 3],
        subsampling: ["444", "422", "420"][random(3)],
        restartInterval: [0, 0, 3][random(3)],
      };
      const [sequential, progressive] = [false, true].map((progressive) =>
        encodeJpeg(image, { ...options, progressive })
      );
      const { data } = decodeJpeg(sequential);
      assert.deepEqual([readHeader(sequential).progressive, readHeader(progressive).progressive], [
        false,
        true,
      ]);
      for (
        const other of [
          decodeJpeg(progressive),
          fromPnm(await pipe("djpeg", "-strict", progressive)),
        ]
      ) {
        assert.equal(largestDifference(other.data, data), 0, JSON.stringify(options));
      }
    }
  },
);

Deno.test("runs of empty bands longer than one symbol holds are split", async () => {
  const image = makeImage("flat", 1200, 1000, 1);
  image.data.fill(7, -3);
  const [a, b] = await Promise.all(
    [false, true].map((progressive) => view(encodeJpeg(image, { progressive }))),
  );
  assert.equal(largestDifference(a.data, b.data), 0);
});

testWith(["chromium"], "Chromium shows every kind of output as we decode it", async () => {
  await using browser = await launchChromium();
  const page = await browser.newPage();
  const image = makeImage("photo", 83, 61);
  const files = EFFORTS.flatMap((effort) =>
    [
      {},
      { progressive: true },
      { subsampling: "420", restartInterval: 2 },
      { subsampling: "422" },
      { maxBytes: 1500 },
    ].map((options) => encodeJpeg(image, { effort, ...options }))
  );
  for (
    const jpeg of [
      ...files,
      recodeJpeg(files[0], { progressive: true }),
      encodeJpeg(makeImage("photo", 83, 61, 1), { effort: "best" }),
    ]
  ) {
    const rgba = await page.evaluate(async (bytes) => {
      const context = new OffscreenCanvas(83, 61).getContext("2d");
      context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0);
      return [...context.getImageData(0, 0, 83, 61).data];
    }, [...jpeg]);
    const { data, channels } = decodeJpeg(jpeg);
    assert.ok(largestDifference(rgba.filter((_, i) => i % 4 < channels), data) <= 2);
  }
});

Deno.test("dead zones and pruning only ever move an AC value toward zero, by one step at most", () => {
  // Quality 100 has steps of 1, and so gives each coefficient to within a half.
  // The picture is grey, as luma makes up for chroma.
  const grey = makeImage("photo", 400, 300, 1);
  const exact = coefficientsOf(encodeJpeg(grey, { quality: 100, effort: "fast" }));
  for (const effort of ["balanced", "best"]) {
    const kept = coefficientsOf(encodeJpeg(grey, { quality: 80, effort }));
    const [{ steps }] = quantisationFor({ quality: 80, effort, lumaBlocks: 1 });
    let lowered = 0;
    kept.forEach((value, i) => {
      if (i % 64 === 0) return;
      const step = steps[i & 63];
      const lost = (Math.abs(exact[i]) - Math.abs(value) * step) / step;
      const slack = 0.6 / step;
      assert.ok(
        value * exact[i] >= 0 && lost >= -0.5 - slack && lost <= 1.5 + slack,
      );
      if (lost > 0.5 + slack) lowered++;
    });
    assert.ok(lowered > 50, `${effort}: ${lowered}`);
  }
});

Deno.test("fine detail in a strong red keeps its brightness, though its chroma is lost", () => {
  const random = seeded(7);
  const image = { ...PHOTO, data: PHOTO.data.map((_, i) => i % 3 ? 20 : 190 + random(25)) };
  const light = ({ data }) =>
    Array.from(
      { length: data.length / 3 },
      (_, i) =>
        [0.2126, 0.7152, 0.0722].reduce(
          (sum, share, c) => sum + share * (data[3 * i + c] / 255) ** 2.2,
          0,
        ),
    );
  const wanted = light(image);
  const [fast, ...tuned] = EFFORTS.map((effort) =>
    light(decodeJpeg(encodeJpeg(image, { effort }))).reduce(
      (sum, value, i) => sum + Math.abs(value - wanted[i]),
      0,
    )
  );
  for (const error of tuned) assert.ok(error < 0.8 * fast, `${error} against ${fast}`);
});

/** How bright each pixel looks, from 0 to 255. */
const brightnessOf = ({ data }) =>
  Array.from({ length: data.length / 3 }, (_, i) => {
    const light = [0.2126, 0.7152, 0.0722].map((share, c) =>
      share * (data[3 * i + c] / 255) ** 2.2
    );
    return 255 * (light[0] + light[1] + light[2]) ** (1 / 2.2);
  });
const meanDifference = (a: number[], b: number[]) =>
  a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / a.length;
const painted = (width: number, height: number, at: (x: number, y: number) => number[]) => ({
  width,
  height,
  channels: 3,
  data: new Uint8Array(3 * width * height).map((_, i) =>
    at(Math.floor(i / 3) % width, Math.floor(i / 3 / width))[i % 3]
  ),
});

Deno.test("a plain colour stays plain, and keeps its brightness better than by plain rounding", async () => {
  const random = seeded(3);
  const errors = { fast: 0, balanced: 0, best: 0 };
  for (let i = 0; i < 60; i++) {
    const colour = [random(256), random(256), random(256)];
    const image = painted(150, 40, () => colour);
    const options = { quality: 50 + random(46), subsampling: ["444", "422", "420"][i % 3] };
    for (const effort of EFFORTS) {
      const seen = await view(encodeJpeg(image, { ...options, effort }));
      assert.ok(seen.data.every((level, at) => level === seen.data[at % 3]), `${colour} ${effort}`);
      errors[effort] += meanDifference(brightnessOf(seen), brightnessOf(image));
    }
  }
  assert.ok(Math.max(errors.balanced, errors.best) < 0.7 * errors.fast, JSON.stringify(errors));
});

Deno.test("red lines keep their brightness when chroma is halved", async () => {
  const image = painted(96, 96, (x, y) => (x + (y >> 3)) % 7 < 2 ? [230, 20, 20] : [20, 60, 60]);
  for (const subsampling of ["420", "422"]) {
    const errors = [];
    for (const effort of EFFORTS) {
      const seen = await view(encodeJpeg(image, { effort, subsampling }));
      errors.push(meanDifference(brightnessOf(seen), brightnessOf(image)));
    }
    assert.ok(Math.max(errors[1], errors[2]) < 0.6 * errors[0], `${subsampling}: ${errors}`);
  }
});

Deno.test("chroma that was halved before is neither sharpened nor made up for", () => {
  const { data, ...format } = painted(
    64,
    64,
    (x) => [120, 128, x & 4 ? 168 : 128 - 40 * (x >> 1 & 1)],
  );
  const blocksOf = (options, repeatsChroma = true) => {
    const picture = { ...format, strips: [data], ycbcr: true, repeatsChroma };
    const jpeg = encodeJpeg(picture, { subsampling: "420", ...options });
    const header = readHeader(jpeg);
    const values = readBlocks(jpeg, header, (blocks) => new Int16Array(blocks.slice().buffer));
    const { steps } = header.frame.components[2];
    const cr = Math.hypot(...steps.map((step, k) => step * values[5 * 64 + k]));
    return { isLumaFlat: !values.subarray(1, 64).some(Boolean), cr };
  };
  const exact = blocksOf({ quality: 100 }).cr;
  const [kept, sharpened] = [true, false].map((repeats) => blocksOf({ quality: 94 }, repeats));
  assert.deepEqual([kept.isLumaFlat, sharpened.isLumaFlat], [true, false]);
  assert.ok(Math.abs(kept.cr / exact - 1) < 0.03 && sharpened.cr / exact > 1.1);
});

Deno.test("colours do not drift when a picture is decoded and encoded again and again", () => {
  const random = seeded(9);
  for (let i = 0; i < 60; i++) {
    const colour = [random(256), random(256), random(256)];
    const options = { quality: 75 + random(21), subsampling: ["444", "420"][i % 2] };
    let image = painted(32, 32, () => colour);
    for (let generation = 0; generation < 20; generation++) {
      image = decodeJpeg(encodeJpeg(image, options));
    }
    const drift = largestDifference(image.data.subarray(0, 3), colour);
    assert.ok(drift <= 4, `${colour} ${JSON.stringify(options)}: ${drift}`);
  }
});

Deno.test("more effort gives a smaller file that is about as true, and quality 100 is not tuned at all", () => {
  for (const quality of [50, 75, 90]) {
    const [fast, balanced, best] = EFFORTS.map((effort) => encodeJpeg(PHOTO, { quality, effort }));
    assert.ok(best.length < fast.length && balanced.length < fast.length);
    for (const jpeg of [balanced, best]) {
      assert.ok(
        psnr(decodeJpeg(jpeg).data, PHOTO.data) > psnr(decodeJpeg(fast).data, PHOTO.data) - 2.5,
      );
    }
  }
  for (const effort of EFFORTS) {
    assert.deepEqual(
      coefficientsOf(encodeJpeg(PHOTO, { quality: 100, effort })),
      coefficientsOf(encodeJpeg(PHOTO, { quality: 100 })),
    );
  }
});

Deno.test("maxBytes lands just under its limit, reading the picture once", () => {
  for (const effort of EFFORTS) {
    for (const maxBytes of [5000, 9000, 17_000, 30_000, 50_000, 70_000]) {
      const { data, ...format } = PHOTO;
      const { length } = encodeJpeg({ ...format, strips: [data].values() }, {
        effort,
        maxBytes,
        comment: "x".repeat(900),
      });
      assert.ok(
        length <= maxBytes && length >= 0.95 * maxBytes,
        `${effort}: ${length} of ${maxBytes}`,
      );
    }
    assert.deepEqual(
      encodeJpeg(PHOTO, { effort, maxBytes: 1e9 }),
      encodeJpeg(PHOTO, { effort, quality: 100 }),
    );
    assert.deepEqual(
      encodeJpeg(PHOTO, { effort, maxBytes: 1e9, quality: 70 }),
      encodeJpeg(PHOTO, { effort, quality: 70 }),
    );
    assert.throws(() => encodeJpeg(PHOTO, { effort, maxBytes: 300 }), {
      code: "does_not_fit",
      message: /limit is 300/,
    });
  }
});

testWith(
  ["cjpeg", "djpeg", "jpegtran"],
  "recodeJpeg() keeps every pixel, in no more bytes than the source or jpegtran",
  async () => {
    const variants = [
      "",
      "-quality 100",
      "-quality 3",
      "-progressive",
      "-optimize -sample 1x1",
      "-grayscale",
      "-rgb",
      "-restart 1 -sample 4x2",
      "-arithmetic",
    ];
    for (const image of [PHOTO, makeImage("extremes", 61, 35), makeImage("flat", 3, 3)]) {
      const cmyk = await sharpOf(image).toColourspace("cmyk").jpeg().toBuffer();
      for (
        const source of [
          cmyk,
          ...await Promise.all(variants.map((flags) => pipe("cjpeg", flags, toPnm(image)))),
        ]
      ) {
        const theirs = await pipe("jpegtran", "-optimize -progressive -copy all", source);
        const pixels = await pipe("djpeg", "", source);
        const ours = recodeJpeg(source);
        assert.ok(
          ours.length <= Math.min(source.length, 1.01 * theirs.length),
          `${ours.length}, ${source.length}, ${theirs.length}`,
        );
        for (
          const jpeg of [
            ours,
            recodeJpeg(source, { progressive: true, metadata: {} }),
            recodeJpeg(source, { progressive: false }),
          ]
        ) {
          assert.equal(largestDifference(await pipe("djpeg", "-strict", jpeg), pixels), 0);
        }
      }
    }
  },
);

Deno.test("recodeJpeg() keeps or replaces metadata, drops what follows the end, and refuses half a file", () => {
  const source = encodeJpeg(PHOTO, { comment: "old", density: { x: 300, y: 300 } });
  assert.deepEqual(recodeJpeg(bytesOf(source, "trailer")), recodeJpeg(source));
  assert.equal(decodeJpeg(recodeJpeg(source)).comment, "old");
  const { comment, density } = decodeJpeg(recodeJpeg(source, { metadata: { comment: "new" } }));
  assert.deepEqual([comment, density], ["new", undefined]);
  assert.throws(() => recodeJpeg(source.subarray(0, 5000)), { code: "damaged" });
});

Deno.test("the best effort prunes: it keeps fewer values than rounding by its own steps would", () => {
  const image = makeImage("photo", 256, 256, 1);
  const blocksOf = (file: Uint8Array) => {
    const header = readHeader(file);
    const values = readBlocks(file, header, (blocks) => new Int16Array(blocks.slice().buffer));
    return { values, steps: header.frame.components[0].steps };
  };
  const exact = blocksOf(encodeJpeg(image, { quality: 100 })).values;
  const { values, steps } = blocksOf(encodeJpeg(image, { quality: 75, effort: "best" }));
  // Past any dead zone, only pruning lowers a value.
  const lowered = values.filter((value, i) => {
    const wanted = Math.abs(exact[i]) / steps[i % 64];
    return wanted > 1.6 && Math.abs(value) < wanted - 0.6;
  });
  assert.ok(lowered.length > 0);
});
