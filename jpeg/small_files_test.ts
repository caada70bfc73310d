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

Deno.test("dead zones and pruning only ever move a value toward zero, by one step at most", () => {
  // Quality 100 has steps of 1, and so gives each coefficient to within a half.
  const subsampling = "422";
  const owners = [0, 0, 1, 2];
  const exact = coefficientsOf(encodeJpeg(PHOTO, { quality: 100, effort: "fast", subsampling }));
  for (const effort of ["balanced", "best"]) {
    const kept = coefficientsOf(encodeJpeg(PHOTO, { quality: 80, effort, subsampling }));
    const tables = quantisationFor(80, effort, 2);
    let lowered = 0;
    kept.forEach((value, i) => {
      const step = tables[owners[(i >> 6) % 4]].steps[i & 63];
      const lost = (Math.abs(exact[i]) - Math.abs(value) * step) / step;
      const slack = 0.6 / step;
      assert.ok(
        value * exact[i] >= 0 && lost >= -0.5 - slack && lost <= (i % 64 ? 1.5 : 0.5) + slack,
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
