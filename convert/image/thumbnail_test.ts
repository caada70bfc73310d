// Each thumbnail here has other colours than its picture, which shows which of the two was used.
import assert from "node:assert/strict";
import { convert, probeImage } from "../../mod.ts";
import { box, coded, heif, x265 } from "../../tests/harness/heif.ts";
import { psnr, QUADRANTS, quadrants } from "../../tests/harness/images.ts";
import { CORPUS, pipe, testWith } from "../../tests/harness/programs.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { assertQuadrants, sharpOf, view } from "../../tests/harness/viewer.ts";

const OTHER = QUADRANTS.toReversed();
const jpegOf = (...args) => sharpOf(quadrants(...args)).jpeg({ quality: 95 }).toBuffer();

async function withThumbnail(thumbnail: Uint8Array, ...tags: string[]) {
  using tree = tempTree({ "a.jpg": await jpegOf(640, 480), "small.jpg": thumbnail });
  await pipe(
    "exiftool",
    ["-ThumbnailImage<=small.jpg", "-Make=Acme", ...tags, "a.jpg"],
    undefined,
    tree.root,
  );
  return tree.read("a.jpg");
}

testWith(
  ["exiftool"],
  "a JPEG's thumbnail is used only if asked, large enough and of the same shape",
  async () => {
    const file = await withThumbnail(await jpegOf(160, 120, OTHER));
    for (const options of [{ maxWidth: 160 }, { maxHeight: 60 }, { fill: "100x100" }]) {
      const small = await convert(file, { ...options, thumbnail: true });
      const plain = await convert(file, options);
      assert.deepEqual([small.fromThumbnail, plain.fromThumbnail], [true, undefined]);
      assert.deepEqual(await probeImage(small.data), await probeImage(plain.data));
      await assertQuadrants(small.data, OTHER);
      await assertQuadrants(plain.data);
    }
    const barred = await withThumbnail(await jpegOf(160, 160, OTHER));
    const cut = await withThumbnail((await jpegOf(160, 120, OTHER)).subarray(0, -300));
    const unfit = [[file, { maxWidth: 161 }], [file, { fill: "130x130" }], [file, {}], [barred], [
      cut,
    ]];
    for (const [source, options = { maxWidth: 80 }] of unfit) {
      assert.deepEqual(
        await convert(source, { ...options, thumbnail: true }),
        await convert(source, options),
      );
    }
  },
);

testWith(["exiftool"], "a JPEG's thumbnail is turned as its picture is", async () => {
  const file = await withThumbnail(await jpegOf(160, 120, OTHER), "-Orientation#=6");
  const { data, width, height } = await convert(file, { maxWidth: 120, thumbnail: true });
  assert.deepEqual([width, height], [120, 160]);
  await assertQuadrants(data, [2, 0, 3, 1].map((i) => OTHER[i]));
});

testWith(
  ["x265"],
  "a HEIC's smallest thumbnail that will do is used, if it is turned as its picture is",
  async () => {
    const grey = async (level: number, side: number, ...more) => {
      const planes = new Uint8Array(1.5 * side * side).fill(128).fill(level, 0, side * side);
      return coded(await x265(planes, side, side, "420", 8, "--range full"), side, side, ...more);
    };
    const references = { thmb: [1] };
    const file = heif([
      await grey(50, 512),
      { ...await grey(100, 256), references },
      { ...await grey(150, 128), references },
      { ...await grey(200, 64, box("irot", [2])), references },
    ]);
    const levels = [];
    for (const maxWidth of [257, 256, 128, 64]) {
      const { data } = await view((await convert(file, { maxWidth, thumbnail: true })).data);
      levels.push(10 * Math.round(data[0] / 10));
    }
    assert.deepEqual(levels, [50, 100, 150, 150]);
  },
);

testWith(["corpus"], "a phone's thumbnail looks like its photo", async () => {
  let used = 0;
  for (const { name } of Deno.readDirSync(`${CORPUS}/phone`)) {
    if (!/\.(hei[cf]|jpe?g)$/i.test(name)) continue;
    const file = Deno.readFileSync(`${CORPUS}/phone/${name}`);
    const options = { maxWidth: 100, maxHeight: 100, strip: true };
    const [small, plain] = [
      await convert(file, { ...options, thumbnail: true }),
      await convert(file, options),
    ];
    if (small.fromThumbnail) used++;
    assert.ok(psnr((await view(small.data)).data, (await view(plain.data)).data) > 24, name);
  }
  assert.ok(used >= 3);
});
