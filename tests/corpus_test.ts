import assert from "node:assert/strict";
import { convert, decodeJpeg, loadImage } from "../mod.ts";
import { fromPnm, gridOf, largestDifference } from "./harness/images.ts";
import { cli, CORPUS, pipe, testWith } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { view } from "./harness/viewer.ts";

const expected = () =>
  Object.entries(JSON.parse(Deno.readTextFileSync(`${CORPUS}/formats/expected.json`)));
const read = (name: string) => Deno.readFileSync(`${CORPUS}/formats/${name}`);

testWith(["corpus"], "every file of the formats corpus looks as expected", async () => {
  const wrong = [];
  assert.equal(expected().length, 248);
  for (const [name, { width, height, grid }] of expected()) {
    // Those values are ImageMagick's, which makes 240 of four full bits. bmp_test.ts has the right ones.
    if (/X4_R4_G4_B4|rgb16-231/.test(name)) continue;
    for (const strip of [false, true]) {
      // The expected values are the samples, without the profile that gAMA and cHRM become.
      const ignoreIcc = /gAMA|cHRM/.test(String.fromCharCode(...read(name).subarray(0, 200)));
      if (strip && ignoreIcc) continue;
      const seen = await view((await convert(read(name), { quality: 98, strip })).data, {
        ignoreIcc,
      });
      const isSized = seen.width === width && seen.height === height;
      const off = isSized ? largestDifference(gridOf(seen, 4).flat(), grid.flat()) : Infinity;
      if (off > 8) wrong.push(`${name}${strip ? " stripped" : ""}: off by ${off}`);
    }
  }
  assert.deepEqual(wrong, []);
});

testWith(["corpus", "convert"], "PngSuite's pixels equal ImageMagick's exactly", async () => {
  const names = expected().map(([name]) => name).filter((name) => name.startsWith("pngsuite/"));
  assert.ok(names.length > 150);
  for (const name of names) {
    const { data, channels } = await loadImage(read(name));
    const words = await pipe(
      "convert",
      `png:- -set colorspace sRGB -depth 16 -endian lsb ${
        { 1: "r", 3: "rgb", 4: "rgba" }[channels]
      }:-`,
      read(name),
    );
    assert.equal(
      largestDifference(
        data,
        new Uint16Array(words.slice().buffer).map((value) => Math.round(value / 257)),
      ),
      0,
      name,
    );
  }
});

testWith(
  ["corpus", "djpeg", "jpegtran"],
  "lossless keeps the corpus's pixels, in no more bytes than jpegtran",
  async () => {
    for (const [name] of expected().filter(([name]) => name.endsWith(".jpg"))) {
      const source = read(name);
      const { data } = await convert(source, { lossless: true });
      const theirs = await pipe("jpegtran", "-optimize -progressive -copy all", source);
      assert.ok(
        data.length <= Math.min(source.length, 1.01 * theirs.length),
        `${name}: ${data.length} against ${theirs.length}`,
      );
      assert.equal(
        largestDifference(await pipe("djpeg", "-strict", data), await pipe("djpeg", "", source)),
        0,
        name,
      );
    }
  },
);

testWith(["corpus"], "maxBytes lands within 5% of its limit on the photos", async () => {
  const names = [...Deno.readDirSync(`${CORPUS}/photos`)].map(({ name }) => name).filter((name) =>
    name.endsWith(".png")
  ).sort();
  for (const [i, name] of names.entries()) {
    for (const maxBytes of [60e3, 200e3, 500e3]) {
      const png = Deno.readFileSync(`${CORPUS}/photos/${name}`);
      const effort = ["fast", "balanced", "best"][i % 3];
      const { length } = (await convert(png, { maxBytes, effort, quality: 100 })).data;
      const isTop = async () =>
        length === (await convert(png, { quality: 100, effort })).data.length;
      assert.ok(
        length <= maxBytes && (length >= 0.95 * maxBytes || await isTop()),
        `${name}: ${length} of ${maxBytes}`,
      );
    }
  }
});

testWith(["corpus", "djpeg"], "the corpus's JPEGs decode to djpeg's pixels", async () => {
  const names = expected().map(([name]) => name).filter((name) => name.endsWith(".jpg"));
  assert.ok(names.length > 15);
  for (const name of names) {
    assert.equal(
      largestDifference(
        decodeJpeg(read(name)).data,
        fromPnm(await pipe("djpeg", "", read(name))).data,
      ),
      0,
      name,
    );
  }
});

testWith(
  ["corpus", "djpeg"],
  "the photos convert once, to files that djpeg -strict accepts",
  async () => {
    using tree = tempTree();
    assert.match((await cli([`${CORPUS}/photos`, tree.root])).stdout, /^10 converted/);
    for (const name of tree.list()) {
      assert.ok(
        fromPnm(await pipe("djpeg", "-strict", tree.read(name))).width > 1000,
      );
    }
    assert.match((await cli([`${CORPUS}/photos`, tree.root])).stdout, /^0 converted/);
  },
);
