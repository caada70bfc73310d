import assert from "node:assert/strict";
import { assertSame, makeImage, PATTERNS, seeded, toPng } from "../../../tests/harness/images.ts";
import { testWith } from "../../../tests/harness/programs.ts";
import { make } from "../../../tests/harness/tools.ts";
import { sharp, sharpOf } from "../../../tests/harness/viewer.ts";
import { loadImage } from "../../load_image.ts";

const SIZES = [[1, 1], [2, 9], [15, 8], [16, 16], [33, 17], [47, 24], [190, 173]];

async function assertAsLibwebp(webp: Uint8Array, label: string) {
  assertSame((await loadImage(webp)).data, await sharp(webp).ensureAlpha().raw().toBuffer(), label);
}

/** A picture of at most `count` colours, which repeats itself. */
function fewColours(width: number, height: number, count: number) {
  const image = makeImage("photo", width, height, 4);
  const colourOf = (at: number) => (image.data[at] + image.data[at + 1]) % count;
  const data = image.data.map((_, i) => colourOf(i - i % 4) * [37, 11, 101, 255][i % 4] ^ 255);
  return { ...image, data };
}

Deno.test("a lossy picture's pixels are exactly libwebp's, with and without alpha", async () => {
  for (const [width, height] of SIZES) {
    for (const pattern of PATTERNS) {
      for (const channels of [3, 4]) {
        const webp = await sharpOf(makeImage(pattern, width, height, channels)).webp().toBuffer();
        await assertAsLibwebp(webp, `${pattern}, ${width}x${height}x${channels}`);
      }
    }
  }
});

Deno.test("a lossless picture's pixels are exactly libwebp's, at any size and effort", async () => {
  for (const [width, height] of SIZES) {
    const images = [
      ...PATTERNS.flatMap((pattern) =>
        [3, 4].map((channels) => makeImage(pattern, width, height, channels))
      ),
      ...[2, 3, 5, 17, 256].map((count) => fewColours(width, height, count)),
    ];
    for (const [i, image] of images.entries()) {
      for (const effort of [0, 2, 5]) {
        const webp = await sharpOf(image).webp({ lossless: true, effort }).toBuffer();
        await assertAsLibwebp(webp, `picture ${i}, ${width}x${height}, effort ${effort}`);
      }
    }
  }
});

testWith(
  ["cwebp"],
  "an alpha plane is libwebp's, plain or compressed, under each filter",
  async () => {
    const files = { "in.png": toPng(makeImage("photo", 67, 41, 4)) };
    for (const method of [0, 1]) {
      const webp = new Uint8Array(
        await make(`cwebp -quiet -alpha_method ${method} in.png -o out.webp`, files),
      );
      const header = new TextDecoder("latin1").decode(webp).indexOf("ALPH") + 8;
      for (const filter of [0, 1, 2, 3]) {
        await assertAsLibwebp(
          webp.with(header, method | filter << 2),
          `method ${method}, filter ${filter}`,
        );
      }
    }
  },
);

// A changed bit gives predictors, codes and distances that the encoder never chooses.
Deno.test("a changed lossless stream gives libwebp's pixels, or is damaged for both", async () => {
  const random = seeded(21);
  const images = [
    makeImage("photo", 61, 47, 4),
    makeImage("photo", 130, 70),
    fewColours(61, 47, 11),
  ];
  let loaded = 0;
  for (const image of images) {
    const webp = new Uint8Array(await sharpOf(image).webp({ lossless: true }).toBuffer());
    for (let i = 0; i < 200; i++) {
      const at = 25 + random(i % 2 ? 80 : webp.length - 26);
      const changed = webp.with(at, webp[at] ^ 1 << random(8));
      const theirs = await sharp(changed).ensureAlpha().raw().toBuffer().catch(() => undefined);
      const ours = await loadImage(changed).catch((error) => assert.equal(error.code, "damaged"));
      if (!theirs) continue;
      // Without the hint of alpha, sharp leaves it out.
      const opaque = (level: number, i: number) =>
        image.channels === 3 && i % 4 === 3 ? 255 : level;
      assertSame(ours.data.map(opaque), theirs, `byte ${at}`);
      loaded++;
    }
  }
  assert.ok(loaded > 100);
});

Deno.test("a picture that ends early, or in zeros, is damaged, though its chunk is whole", async () => {
  for (const lossless of [false, true]) {
    const webp = await sharpOf(makeImage("photo", 164, 164)).webp({ lossless, quality: 95 })
      .toBuffer();
    for (const missing of [8, 500, webp.length - 40]) {
      const cut = new Uint8Array(webp.subarray(0, -missing));
      new DataView(cut.buffer).setUint32(16, cut.length - 20, true);
      await assert.rejects(loadImage(cut), { code: "damaged" });
    }
    await assert.rejects(loadImage(new Uint8Array(webp).fill(0, webp.length >> 1)), {
      code: "damaged",
    });
  }
});
