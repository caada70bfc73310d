// A JPEG's shortcuts: its own coefficients, its DC values alone, and a short sRGB profile.
import assert from "node:assert/strict";
import { writeMatrixProfile } from "../../image_loader/_colour/icc_writer.ts";
import { isSrgb } from "../../image_loader/_colour/srgb_profile.ts";
import { decodeJpeg, encodeJpeg } from "../../jpeg/mod.ts";
import {
  fromPnm,
  largestDifference,
  linear,
  makeImage,
  PATTERNS,
  psnr,
  quadrants,
  toPnm,
} from "../../tests/harness/images.ts";
import { pipe, testWith } from "../../tests/harness/programs.ts";
import { sharp, sharpOf, view } from "../../tests/harness/viewer.ts";
import { convert } from "../mod.ts";

testWith(["cjpeg", "djpeg"], "a JPEG's own coefficients give what its pixels would", async () => {
  const show = async (jpeg) => fromPnm(await pipe("djpeg", "-strict", jpeg));
  for (const pattern of PATTERNS) {
    for (
      const [flags, options] of [
        ["-quality 95 -sample 2x2", { quality: 80, subsampling: "420" }],
        ["-quality 97 -sample 1x1 -progressive", { quality: 90, effort: "best" }],
        ["-quality 100 -sample 2x1 -restart 1B", {
          quality: 100,
          subsampling: "422",
          effort: "fast",
        }],
        ["-quality 4 -sample 1x1", { quality: 97 }],
      ]
    ) {
      const source = await pipe("cjpeg", flags, toPnm(makeImage(pattern, 83, 45)));
      const shown = await show(source);
      const { data } = await convert(source, { ...options, reencode: true });
      const [direct, throughPixels] = await Promise.all(
        [data, encodeJpeg(shown, options)].map(show),
      );
      const [ours, theirs] = [direct, throughPixels].map(({ data }) => psnr(data, shown.data));
      assert.ok(ours > Math.min(theirs - 1, 45), `${pattern} ${flags}: ${ours}, ${theirs} dB`);
    }
  }
});

testWith(
  ["cjpeg", "djpeg"],
  "long scans decode as djpeg's do, whole and at an eighth",
  async () => {
    const image = toPnm(makeImage("noise", 600, 400));
    for (const flags of ["-quality 100", "-quality 60 -optimize -restart 7", "-progressive"]) {
      const file = await pipe("cjpeg", `${flags} -sample 1x1`, image);
      assert.ok(file.length > 2 ** 17);
      for (const shrink of [1, 8]) {
        const expected = fromPnm(await pipe("djpeg", `-scale 1/${shrink}`, file));
        assert.equal(largestDifference(decodeJpeg(file, { shrink }).data, expected.data), 0, flags);
      }
    }
  },
);

Deno.test("a profile that only says sRGB becomes a short one, which shows the same", async () => {
  const colorants = [[0.4361, 0.2225, 0.0139], [0.3851, 0.7169, 0.0971], [0.1431, 0.0606, 0.7141]];
  const srgb = writeMatrixProfile({ name: "A", colorants, toLight: (v) => linear(255 * v) });
  const p3 = (await sharp(await sharpOf(quadrants()).withIccProfile("p3").jpeg().toBuffer())
    .metadata()).icc;
  const others = [p3, writeMatrixProfile({ name: "sRGB", colorants, toLight: 2.2 })];
  const convertWith = async (icc) =>
    (await convert(encodeJpeg(makeImage("photo", 64, 48), { icc }), { reencode: true })).data;
  for (const icc of others) {
    assert.deepEqual([...(await sharp(await convertWith(icc)).metadata()).icc], [...icc]);
  }
  const [tagged, plain] = await Promise.all([srgb, undefined].map(convertWith));
  const { icc } = await sharp(tagged).metadata();
  assert.ok(srgb.length > 900 && icc.length < 450 && isSrgb(icc) && !isSrgb(icc.subarray(0, 400)));
  assert.ok(largestDifference((await view(tagged)).data, (await view(plain)).data) <= 1);
});
