import assert from "node:assert/strict";
import { joinStrips } from "../../_core/pixels.ts";
import { largestDifference, makeImage, toPng } from "../../tests/harness/images.ts";
import { cli } from "../../tests/harness/programs.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { sharp, sharpOf } from "../../tests/harness/viewer.ts";
import { Deadline } from "../deadline.ts";
import { importLcms } from "../deps.ts";
import { layoutOf } from "../raster.ts";
import { adobeRgbProfile, profileFromCodePoints } from "./code_points.ts";
import { writeMatrixProfile, writeParametricProfile } from "./icc_writer.ts";
import { openTransform } from "./table_transform.ts";
import { toSrgb } from "./to_srgb.ts";

const PROPHOTO = [[0.7977, 0.288, 0], [0.1352, 0.7119, 0], [0.0313, 0.0001, 0.8249]];
const inP3 = () => sharpOf(makeImage("photo", 40, 30)).withIccProfile("p3").jpeg().toBuffer();

const PROFILES = {
  "Display P3": new Uint8Array((await sharp(await inP3()).metadata()).icc),
  "Adobe RGB": adobeRgbProfile(),
  "ProPhoto": writeMatrixProfile({ name: "a", colorants: PROPHOTO, toLight: 1.8 }),
  "ROMM": writeParametricProfile("a", PROPHOTO, [1.8, 1, 0, 1 / 16, 1 / 32]),
  "BT.2020, PQ": profileFromCodePoints(9, 16),
  "linear": profileFromCodePoints(1, 8),
  "a raised black": writeMatrixProfile({
    name: "a",
    colorants: PROPHOTO,
    toLight: (v) => 0.02 + 0.98 * v * v,
  }),
};

async function ours(data: Uint8Array, layout, icc: Uint8Array) {
  const raster = {
    width: data.length / layout.channels / 4,
    height: 4,
    ...layout,
    strips: [data],
    icc,
  };
  return joinStrips(await toSrgb(raster, new Deadline()));
}

/** Left to optimise, Little CMS samples a grey curve at 33 points, and is far off in the shadows. */
async function theirs(data: Uint8Array, channels: number, icc: Uint8Array) {
  const lcms = await importLcms(new Deadline());
  const NO_OPTIMISING = 0x100;
  const _cmsCreateTransform = (...args) =>
    lcms._cmsCreateTransform(...args.with(5, args[5] | NO_OPTIMISING));
  using transform = openTransform(
    Object.create(lcms, { _cmsCreateTransform: { value: _cmsCreateTransform } }),
    icc,
    channels,
  );
  return transform(data);
}

Deno.test("a matrix profile's colours are within one level of Little CMS's, and alpha is kept", async () => {
  const noise = makeImage("noise", 501, 400, 4).data;
  const greys = noise.map((_, i) => i >> 2);
  for (const [name, icc] of Object.entries(PROFILES)) {
    for (const rgba of [noise, noise.map((level) => level >> 3), greys]) {
      const rgb = rgba.filter((_, i) => i % 4 < 3);
      const converted = await ours(rgb, layoutOf(false, false), icc);
      const difference = largestDifference(converted, await theirs(rgb, 3, icc));
      assert.ok(difference <= 1, `${name}: ${difference}`);
      const expected = rgba.map((level, i) => i % 4 === 3 ? level : converted[i - (i >> 2)]);
      assert.equal(
        largestDifference(await ours(rgba, layoutOf(false, true), icc), expected),
        0,
        name,
      );
    }
  }
});

Deno.test("a grey profile's levels are within one level of Little CMS's", async () => {
  const levels = new Uint8Array(256).map((_, i) => i);
  for (const toLight of [1, 1.8, 2.2, 2.8, (v) => 0.03 + 0.97 * v * v]) {
    const icc = writeMatrixProfile({ name: "a", toLight });
    const converted = await ours(levels, layoutOf(true, false), icc);
    const difference = largestDifference(
      converted,
      (await theirs(levels, 1, icc)).filter((_, i) => i % 3 === 1),
    );
    assert.ok(difference <= 1, `${toLight}: ${difference}`);
    const withAlpha = new Uint8Array(1024).map((_, i) => i >> 2);
    const expected = withAlpha.map((level, i) => i % 4 === 3 ? level : converted[level]);
    assert.deepEqual(await ours(withAlpha, layoutOf(true, true), icc), expected);
  }
});

Deno.test("a profile that is cut short is ignored", async () => {
  const { data } = makeImage("noise", 5, 4);
  assert.deepEqual(
    await ours(data, layoutOf(false, false), PROFILES.ProPhoto.subarray(0, 300)),
    data,
  );
});

Deno.test("--strip on a Display P3 photo, and a lossless WebP, need no download", async () => {
  const webp = await sharp(toPng(makeImage("photo", 40, 30, 4))).webp({ lossless: true })
    .toBuffer();
  using tree = tempTree({ "in/a.jpg": await inP3(), "in/b.webp": webp });
  const { code } = await cli(["in", "out", "--strip"], {
    cwd: tree.root,
    permissions: ["-RW", "--no-config", "--cached-only"],
    env: { DENO_DIR: tree.path("cache") },
  });
  assert.deepEqual([code, tree.list("out")], [0, ["a.jpg", "b.jpg"]]);
});
