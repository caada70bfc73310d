// AVIF files around AV1 streams. The decoder's own tests lie beside it.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { startOpening } from "../image_loader/open_image.ts";
import { convert, loadImage, Pool, probeImage } from "../mod.ts";
import { av01, encodeAv1, photoPlanes, withoutItems } from "./harness/av1.ts";
import { box, grid, heif, nclx } from "./harness/heif.ts";
import {
  assertSame,
  bytesOf,
  largestDifference,
  makeImage,
  psnr,
  toPng,
  uint32,
} from "./harness/images.ts";
import { cli, CORPUS, pipe, testWith } from "./harness/programs.ts";
import { make } from "./harness/tools.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp, sharpOf, view } from "./harness/viewer.ts";

const SIDE = 64;
const ALPHA = box("auxC", uint32(0), "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0");
const FAST = "--cpu-used=6 --limit=1";

function photo(width: number, height: number, chroma = "420", depth = 8, seed = 1) {
  const planes = photoPlanes(width, height, chroma, depth, seed);
  return encodeAv1("aomenc", planes, { width, height, chroma, depth }, `${FAST} --cq-level=20`);
}

/** A lossless picture of one colour. Its stream says that it has the limited range. */
function flat(samples: number[], depth = 8) {
  const all = samples.flatMap((sample) => new Array(SIDE * SIDE).fill(sample));
  const planes = new Uint8Array((depth > 8 ? Uint16Array : Uint8Array).from(all).buffer);
  const shape = { width: SIDE, height: SIDE, chroma: samples.length > 1 ? "444" : "400", depth };
  return encodeAv1("aomenc", planes, shape, `${FAST} --lossless=1`);
}

async function rawOf(pipeline) {
  return new Uint8Array(await pipeline.raw().toBuffer());
}

const libraryFor = async (file: Uint8Array, page = 1) =>
  (await startOpening(file, { page })).library;

testWith(["aomenc"], "a picture of odd sides is cut, turned and mirrored", async () => {
  const [width, height] = [75, 203];
  const crop = { left: 10, top: 70, width: 41, height: 67 };
  const clap = box("clap", uint32(41, 1, 67, 1, -7, 1, 2, 1));
  for (const [chroma, depth] of [["420", 8], ["422", 10], ["444", 12], ["400", 8]]) {
    const stream = await photo(width, height, chroma, depth);
    const load = (...more) => loadImage(heif([av01(stream, width, height, ...more)]));
    const plain = await load();
    assert.deepEqual([plain.width, plain.height], [width, height]);
    const source = () => chroma === "400" ? sharpOf(plain).toColourspace("b-w") : sharpOf(plain);
    const cases = [
      [box("imir", [0]), source().flip()],
      [box("imir", [1]), source().flop()],
      ...[1, 2, 3].map((turns) => [box("irot", [turns]), source().rotate(-90 * turns)]),
    ];
    for (const [property, expected] of cases) {
      const difference = largestDifference((await load(property)).data, await rawOf(expected));
      assert.ok(difference <= 1, `${chroma} ${property}: ${difference}`);
    }
    // Chroma is not blended across the cut.
    const cut = psnr((await load(clap)).data, await rawOf(source().extract(crop)));
    assert.ok(cut > 35, `${chroma}: ${cut}`);
  }
});

testWith(["aomenc"], "each linear matrix gives its colour", async () => {
  const colour = [191, 60, 20];
  const cases = [
    [[60, 20, 191], 8, nclx(1, 13, 0)],
    [[83, 105, 214], 8, nclx(1, 13, 8)],
    [[85, 93, 195], 8, nclx(1, 13, 1)],
    // By the primaries, the same as the last.
    [[85, 93, 195], 8, nclx(1, 13, 12)],
    // Y, Cg and Co as the reversible transform gives them, at two more bits.
    [[82, 512 - 45, 512 + 171], 10, nclx(1, 13, 16)],
  ];
  for (const [samples, depth, colr] of cases) {
    const file = heif([av01(await flat(samples, depth), SIDE, SIDE, colr)]);
    assert.equal(await libraryFor(file), undefined);
    for (const { data } of [await loadImage(file), await view((await convert(file)).data)]) {
      assert.ok(
        largestDifference(data.subarray(0, 3), colour) <= 2,
        `${samples}: ${data.slice(0, 3)}`,
      );
    }
  }
});

testWith(["aomenc", "ffmpeg"], "constant luminance gives back what zimg made it of", async () => {
  const image = makeImage("photo", SIDE, SIDE);
  const filter = "zscale=pin=2020:tin=linear:p=2020:t=2020_10:m=2020_cl:r=limited";
  const flags = `-v error -i - -vf format=gbrp,${filter},format=yuv444p10le -f rawvideo -`;
  const planes = await pipe("ffmpeg", flags, toPng(image));
  const shape = { width: SIDE, height: SIDE, chroma: "444", depth: 10 };
  const stream = await encodeAv1("aomenc", planes, shape, `${FAST} --lossless=1`);
  const load = (matrix) => loadImage(heif([av01(stream, SIDE, SIDE, nclx(9, 14, matrix, false))]));
  const signalOf = (light) => light < 0.018 ? 4.5 * light : 1.099 * light ** 0.45 - 0.099;
  const expected = image.data.map((level) => Math.round(255 * signalOf(level / 255)));
  for (const matrix of [10, 13]) assert.ok(psnr((await load(matrix)).data, expected) > 48);
  assert.ok(psnr((await load(9)).data, expected) < 40);
});

testWith(
  ["aomenc"],
  "alpha may have the limited range, and may name a missing picture",
  async () => {
    const colour = av01(await flat([126, 128, 128]), SIDE, SIDE);
    for (const [level, expected, target] of [[16, 0, 1], [126, 128, 1], [235, 255, 9]]) {
      const alpha = {
        ...av01(await flat([level]), SIDE, SIDE, ALPHA),
        references: { auxl: [target] },
      };
      const { data, channels } = await loadImage(heif([colour, alpha]));
      assert.deepEqual([channels, ...data.subarray(0, 4)], [4, 128, 128, 128, expected]);
    }
  },
);

testWith(["aomenc"], "alpha is turned with its picture, whether or not it says so", async () => {
  const [colours, alphas] = [await photo(90, 140), await photo(90, 140, "400", 8, 2)];
  const load = (own, ofAlpha) =>
    loadImage(heif([
      av01(colours, 90, 140, ...own),
      { ...av01(alphas, 90, 140, ALPHA, ...ofAlpha), references: { auxl: [1] } },
    ]));
  const plain = await load([], []);
  for (const turns of [1, 2]) {
    const irot = box("irot", [turns]);
    const expected = await rawOf(sharpOf(plain).rotate(-90 * turns));
    assert.ok(largestDifference((await load([irot], [irot])).data, expected) <= 1);
    assert.ok(largestDifference((await load([irot], [])).data, expected) <= 1);
  }
});

testWith(["avifenc"], "a sequence's first frame is ours, with or without an item", async () => {
  const [a, b] = [makeImage("photo", 70, 50, 4), makeImage("noise", 70, 50, 4)];
  for (const flags of ["", "--premultiply"]) {
    const line = `avifenc -s 9 --min 0 --max 0 -y 444 ${flags} a.png b.png out.avif`;
    const file = await make(line, { "a.png": toPng(a), "b.png": toPng(b) });
    const bare = withoutItems(file);
    assert.deepEqual([await libraryFor(file), await libraryFor(bare)], [undefined, undefined]);
    assert.equal(await libraryFor(bare, 2), "magick");
    assertSame((await loadImage(bare)).data, (await loadImage(file)).data, flags);
    assert.deepEqual(await probeImage(bare), await probeImage(file));
    if (!flags) assert.ok(psnr((await loadImage(bare)).data, a.data) > 45);
  }
});

testWith(["aomenc"], "a grid has the same bytes when several threads decode it", async () => {
  const tiles = [];
  for (let seed = 1; seed <= 12; seed++) {
    tiles.push({ ...av01(await photo(SIDE, SIDE, "420", 8, seed), SIDE, SIDE), isHidden: true });
  }
  const source = heif([grid(tiles.map((_, i) => 2 + i), 4, 250, 181), ...tiles]);
  const corner = await rawOf(
    sharpOf(await loadImage(source)).extract({ left: 64, top: 64, width: 64, height: 64 }),
  );
  assert.ok(psnr(corner, (await loadImage(heif([{ ...tiles[5], isHidden: false }]))).data) > 30);
  await using pool = new Pool({ jobs: 3 });
  assert.deepEqual((await pool.run({ source })).data, (await convert(source)).data);
});

testWith(
  ["aomenc"],
  "damage anywhere in the stream fails the file, even below a crop",
  async () => {
    const stream = await photo(100, 300);
    const changed = stream.with(-200, ~stream.at(-200));
    const top = box("clap", uint32(100, 1, 20, 1, 0, 1, -140, 1));
    const whole = heif([av01(stream, 100, 300)]);
    using tree = tempTree({
      "in/changed.avif": heif([av01(changed, 100, 300)]),
      "in/cropped.avif": heif([av01(changed, 100, 300, top)]),
      "in/cut.avif": whole.subarray(0, -100),
      "in/no-items.avif": whole.subarray(0, 40),
      "in/zeroed.avif": whole.slice().fill(0, -100),
    });
    const { code, stdout } = await cli([tree.path("in"), tree.path("out"), "--json"]);
    const lines = stdout.trim().split("\n").map((line) => JSON.parse(line)).filter(({ source }) =>
      source
    );
    assert.equal(code, 1);
    assert.deepEqual(lines.map(({ code }) => code), new Array(5).fill("damaged"));
    for (const { message } of lines) assert.match(message, /AVIF/);
    assert.deepEqual(tree.list().filter((name) => name.endsWith(".jpg")), []);
  },
);

Deno.test("a frame that is far larger than its item says is refused before it is decoded", async () => {
  // A reduced sequence header for 65536x65536 grey samples, and a lossless frame of 512 tiles.
  const bitsOf = (text: string) =>
    text.replaceAll(" ", "").match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  const sequence = bitsOf(`000 1 1 11111 1111 1111 ${"1".repeat(32)} 000 000 0 1 0 1 0 1`);
  const header = bitsOf("0 0 0 1 0 0 000000000 00 00000000 0 0 0 0");
  const tiles = new Array(511).fill([0, 0x80]).flat();
  const stream = bytesOf([0x12, 0, 0x0a, sequence.length], sequence, [0x30], header, [0], tiles, [
    0x80,
  ]);
  await assert.rejects(loadImage(heif([av01(stream, 10, 10)])), { code: "too_large" });
});

Deno.test("a still AVIF needs no download, and no permission but for its files", async () => {
  const picture = sharp(toPng(makeImage("photo", 90, 70, 4))).withIccProfile("p3");
  using tree = tempTree({ "a.avif": await picture.avif().toBuffer() });
  const args = [
    "run",
    "--cached-only",
    "-RW",
    import.meta.resolve("../cli/main.ts"),
    "a.avif",
    "--strip",
  ];
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: [...args, "-o", "a.jpg"],
    cwd: tree.root,
    env: { DENO_DIR: tree.path("cache") },
  }).output();
  assert.ok(success);
  assert.equal((await view(tree.read("a.jpg"))).width, 90);
});

testWith(["corpus"], "the corpus converts, and only layers need a library", async () => {
  const read = (name: string) => Deno.readFileSync(`${CORPUS}/avif/${name}`);
  const names = readdirSync(`${CORPUS}/avif`, { recursive: true }).filter((name) =>
    /\.avif/.test(name)
  );
  const withLibrary = [];
  for (const name of names) {
    if (await libraryFor(read(name))) withLibrary.push(name);
    const { width, height } = await convert(read(name), { effort: "fast" });
    const info = await probeImage(read(name));
    assert.deepEqual([width, height], [info.width, info.height], name);
  }
  assert.deepEqual(withLibrary, ["libavif/draw_points_idat_progressive.avif"]);
  const load = (name: string) => loadImage(read(`link-u/${name}`));
  const kimono = await load("kimono.avif");
  for (const name of names.filter((name) => /kimono\.(mirror|rotate)(?!.*crop)/.test(name))) {
    assert.ok(psnr((await loadImage(read(name))).data, kimono.data) > 30, name);
  }
  const crops = [
    await load("kimono.crop.avif"),
    await load("kimono.mirror-vertical.rotate270.crop.avif"),
  ];
  assert.ok(psnr(crops[0].data, crops[1].data) > 30);
  assert.equal((await load("star-8bpc-with-alpha.avifs")).channels, 4);
});
