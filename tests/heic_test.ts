import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { brotliCompressSync, deflateRawSync, deflateSync } from "node:zlib";
import { writeTiff } from "../image_loader/_metadata/tiff_writer.ts";
import { readContainer } from "../image_loader/_formats/heif/container.ts";
import { auxiliariesOf, otherPicturesOf } from "../image_loader/_formats/heif/contents.ts";
import { convert, loadImage, Pool } from "../mod.ts";
import { box, coded, grid, heif, ispe, mini, nclx, variedPlanes, x265 } from "./harness/heif.ts";
import {
  bytesOf,
  gridOf,
  largestDifference,
  makeImage,
  psnr,
  toPng,
  uint32,
} from "./harness/images.ts";
import { cli, CORPUS, pipe, run, testWith } from "./harness/programs.ts";
import { text } from "./harness/tiff.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp, sharpOf, view } from "./harness/viewer.ts";

const TILE = 64;

async function tilesOf(count: number, chroma = "420", depth = 8, planesOf = variedPlanes) {
  const items = [];
  for (let seed = 1; seed <= count; seed++) {
    const planes = planesOf(TILE, TILE, chroma, depth, seed);
    items.push({
      ...coded(await x265(planes, TILE, TILE, chroma, depth, "--range full"), TILE, TILE),
      isHidden: true,
    });
  }
  return items;
}

/** Planes that are smooth enough for two ways of shrinking to agree. */
function waves(width: number, height: number, chroma: string, depth: number, seed: number) {
  const length = width * height * (chroma === "420" ? 1.5 : 2);
  const levelAt = (i: number) =>
    128 + 20 * Math.sin(i % 32 * Math.PI / 16) + 25 * Math.sin(i / 900 + seed);
  const samples = Array.from({ length }, (_, i) => levelAt(i) * 2 ** (depth - 8));
  return new Uint8Array((depth > 8 ? Uint16Array : Uint8Array).from(samples).buffer);
}

/** A file whose primary item is a grid of 3 by 2 tiles, which it does not fill. */
const gridFile = (tiles, ...properties) =>
  heif([grid([2, 3, 4, 5, 6, 7], 3, 176, 112, ...properties), ...tiles]);

/** A lossless picture of one colour. */
async function flat(samples: number[], depth = 8, flags = "") {
  const all = samples.flatMap((sample) => new Array(TILE * TILE).fill(sample));
  const planes = new Uint8Array((depth > 8 ? Uint16Array : Uint8Array).from(all).buffer);
  return await x265(
    planes,
    TILE,
    TILE,
    samples.length > 1 ? "444" : "400",
    depth,
    `--lossless ${flags}`,
  );
}

async function rawOf(pipeline) {
  const { data, info } = await pipeline.raw().toBuffer({ resolveWithObject: true });
  return {
    width: info.width,
    height: info.height,
    channels: info.channels,
    data: new Uint8Array(data),
  };
}

testWith(
  ["x265"],
  "turns, mirrors and crops apply in their order, to each chroma format",
  async () => {
    // Five columns and two rows go from the far sides, and three and one from the near ones.
    const clap = ({ width, height }) =>
      box("clap", uint32(width - 8, 1, height - 3, 1, -1, 1, -1, 2));
    const steps = {
      left: [() => box("irot", [1]), (image) => image.rotate(-90)],
      right: [() => box("irot", [3]), (image) => image.rotate(90)],
      half: [() => box("irot", [2]), (image) => image.rotate(180)],
      flip: [() => box("imir", [0]), (image) => image.flip()],
      flop: [() => box("imir", [1]), (image) => image.flop()],
      crop: [
        clap,
        (image, { width, height }) =>
          image.extract({ left: 3, top: 1, width: width - 8, height: height - 3 }),
      ],
    };
    for (const [chroma, depth] of [["420", 8], ["422", 10], ["444", 8], ["400", 12]]) {
      const tiles = await tilesOf(6, chroma, depth);
      const plain = await loadImage(gridFile(tiles));
      for (
        const order of ["left", "half", "flop", "flip right", "crop right flop", "left flip crop"]
      ) {
        const properties = [];
        let expected = plain;
        for (
          const [property, apply] of order.split(" ").map((name) => steps[name])
        ) {
          properties.push(property(expected));
          expected = await rawOf(
            apply(sharpOf(expected), expected).toColourspace(chroma === "400" ? "b-w" : "srgb"),
          );
        }
        const turned = await loadImage(gridFile(tiles, ...properties));
        assert.deepEqual([turned.width, turned.height], [expected.width, expected.height]);
        // At a crop's edge, chroma is not blended with what is cut off.
        const inside = (image) =>
          rawOf(
            sharpOf(image).extract({
              left: 1,
              top: 1,
              width: image.width - 2,
              height: image.height - 2,
            }),
          );
        const [ours, theirs] = await Promise.all([turned, expected].map(inside));
        assert.ok(largestDifference(ours.data, theirs.data) <= 1, `${chroma}: ${order}`);
      }
    }
  },
);

testWith(["x265"], "shrinking tiles as they are decoded gives the same picture", async () => {
  for (const [chroma, depth] of [["420", 8], ["422", 10]]) {
    const file = gridFile(await tilesOf(6, chroma, depth, waves), box("irot", [3]));
    const png = toPng(await loadImage(file));
    for (const maxWidth of [42, 21, 7]) {
      const [ours, plain] = await Promise.all(
        [file, png].map(async (source) =>
          view((await convert(source, { maxWidth, quality: 100 })).data)
        ),
      );
      assert.ok(
        psnr(ours.data, plain.data) > 32,
        `${chroma} to ${maxWidth}: ${psnr(ours.data, plain.data)}`,
      );
    }
  }
});

testWith(["x265"], "matrix and range come from nclx, or else from the stream", async () => {
  const red = [191, 0, 0];
  const cases = [
    [[57, 96, 224], 8, "", nclx(1, 13, 6)],
    [[51, 109, 212], 8, "--range full --colormatrix smpte170m", nclx(1, 13, 1, false)],
    [[51, 109, 212], 8, "--range limited --colormatrix bt709"],
    [[204, 435, 848], 10, "", nclx(1, 13, 1, false)],
    [[0, 0, 191], 8, "", nclx(1, 13, 0)],
    [[48, 80, 223], 8, "", nclx(1, 13, 8)],
  ];
  for (const [samples, depth, flags, ...colr] of cases) {
    const file = heif([coded(await flat(samples, depth, flags), TILE, TILE, ...colr)]);
    for (const { data } of [await loadImage(file), await view((await convert(file)).data)]) {
      assert.ok(
        largestDifference(data.subarray(0, 3), red) <= 2,
        `${samples}: ${[...data.subarray(0, 3)]}`,
      );
    }
  }
});

const ALPHA = box("auxC", uint32(0), "urn:mpeg:hevc:2015:auxid:1\0");
const exifBy = (make: string) => writeTiff([[271, text(make)]], true);

testWith(
  ["x265", "ffmpeg"],
  "a stream that names no range is limited, but its alpha is full",
  async () => {
    const silent = async (samples: number[]) => {
      const stream = await flat(samples);
      const trace = [
        "-v",
        "trace",
        "-f",
        "hevc",
        "-i",
        "-",
        "-c",
        "copy",
        "-bsf:v",
        "trace_headers",
        "-f",
        "null",
        "-",
      ];
      assert.match(
        (await run("ffmpeg", trace, { input: stream })).stderr,
        /video_signal_type_present_flag +0 = 0/,
      );
      return stream;
    };
    for (const [luma, level] of [[16, 0], [126, 128], [235, 255]]) {
      const colour = coded(await silent([luma, 128, 128]), TILE, TILE);
      const alpha = { ...coded(await silent([235]), TILE, TILE, ALPHA), references: { auxl: [1] } };
      assert.deepEqual([...(await loadImage(heif([colour, alpha]))).data.subarray(0, 4)], [
        level,
        level,
        level,
        235,
      ]);
      const { data, warnings } = await convert(heif([colour]));
      assert.deepEqual([(await view(data)).data[0], warnings], [level, []]);
    }
  },
);

testWith(
  ["x265"],
  "where nclx and the stream disagree, Sony's stream is right, and others get a warning",
  async () => {
    for (
      const [make, range, isFull, level, isWarned] of [
        ["SONY", "full", false, 20, false],
        ["Acme", "full", false, 5, true],
        ["Acme", "limited", true, 20, true],
        ["Acme", "full", true, 20, false],
      ]
    ) {
      const picture = coded(
        await flat([20, 128, 128], 8, `--range ${range}`),
        TILE,
        TILE,
        nclx(1, 13, 6, isFull),
      );
      const exif = {
        type: "Exif",
        data: bytesOf(uint32(0), exifBy(make)),
        references: { cdsc: [1] },
      };
      const { data, warnings } = await loadImage(heif([picture, exif]));
      assert.deepEqual([data[0], /limited range/.test(warnings.join())], [level, isWarned], make);
    }
  },
);

testWith(["x265"], "each tile of a grid may have alpha of its own", async () => {
  const tile = { ...coded(await flat([60, 128, 128]), TILE, TILE, nclx(1, 13, 6)), isHidden: true };
  const alphas = [];
  for (const [i, level] of [0, 200].entries()) {
    alphas.push({
      ...coded(await flat([level]), TILE, TILE, ALPHA),
      references: { auxl: [2 + i] },
    });
  }
  const { data, width } = await loadImage(
    heif([grid([2, 3], 2, 120, 60, box("irot", [1])), tile, { ...tile }, ...alphas]),
  );
  assert.deepEqual([width, ...data.subarray(0, 4), data.at(-1)], [60, 60, 60, 60, 200, 0]);
});

testWith(["x265"], "a primary item that is a thumbnail gives way to its picture", async () => {
  const tiles = await tilesOf(2);
  const file = heif([
    { ...tiles[0], references: { thmb: [2] } },
    grid([3, 3], 2, 128, 64),
    tiles[1],
  ]);
  const { width, warnings } = await convert(file);
  assert.deepEqual([width, warnings], [128, []]);
});

testWith(["x265"], "compressed XMP is unpacked, or else left out with a warning", async () => {
  const picture = coded(await flat([60, 128, 128]), TILE, TILE);
  const xmp = bytesOf("<x:xmpmeta/>");
  const load = (data, contentEncoding) =>
    loadImage(
      heif([picture, { type: "mime", contentType: "application/rdf+xml", contentEncoding, data }]),
    );
  for (
    const [pack, coding] of [[deflateSync, "deflate"], [deflateRawSync, "deflate"], [
      brotliCompressSync,
      "br",
    ]]
  ) {
    assert.deepEqual((await load(pack(xmp), coding)).xmp, xmp);
  }
  const broken = await load(deflateSync(xmp).fill(255, 2), "deflate");
  assert.deepEqual([broken.xmp, /could not be read/.test(broken.warnings.join())], [
    undefined,
    true,
  ]);
});

testWith(["x265"], "a mini box gives its picture, alpha, orientation and metadata", async () => {
  const [main] = await tilesOf(1, "444");
  const plain = await loadImage(
    heif([{ ...main, properties: [...main.properties, nclx(1, 13, 6)] }]),
  );
  for (let orientation = 1; orientation <= 8; orientation++) {
    const tagged = await sharpOf(plain).withMetadata({ orientation }).png().toBuffer();
    const expected = await rawOf(sharp(tagged, { ignoreIcc: true }).autoOrient());
    const { data } = await loadImage(mini(main, { orientation }));
    assert.ok(largestDifference(data, expected.data) <= 1, `${orientation}`);
  }
  const blocks = { exif: exifBy("Acme"), xmp: bytesOf("<x:xmpmeta/>") };
  const alpha = coded(await flat([99]), TILE, TILE);
  for (const isDeflated of [false, true]) {
    const [exif, xmp] = Object.values(blocks).map((block) =>
      isDeflated ? deflateSync(block) : block
    );
    const file = mini(main, { alpha, exif, xmp, isDeflated });
    const image = await loadImage(file);
    assert.deepEqual([image.data[3], image.exif, image.xmp], [99, blocks.exif, blocks.xmp]);
    await assert.rejects(loadImage(file.subarray(0, -99)), { code: "damaged" });
  }
});

testWith(["x265"], "HDR is tone-mapped from all of its bits", async () => {
  const width = 512;
  const luma = Array.from({ length: width * TILE }, (_, i) => 100 + i % width);
  const planes = new Uint8Array(
    Uint16Array.from(luma.concat(new Array(luma.length / 2).fill(512))).buffer,
  );
  const file = heif([
    coded(await x265(planes, width, TILE, "420", 10, "--lossless"), width, TILE, nclx(9, 16, 9)),
  ]);
  const { data } = await convert(file, { quality: 100 });
  const row = (await view(data)).data.filter((_, i) => i % 3 === 1 && i < 3 * width);
  assert.ok(largestDifference(row.subarray(1), row.subarray(0, -1)) <= 1);
  // PQ's 0.5 is 92 nits, which is 0.455 of the reference white.
  assert.ok(Math.abs(row[412] - 180) <= 1 && new Set(row).size > 200);
  assert.equal((await sharp(data).metadata()).icc, undefined);
});

testWith(
  ["x265", "exiftool"],
  "a file like iOS 18's keeps its picture, profile and metadata",
  async () => {
    const tagged = await sharpOf(makeImage("flat", 8, 8)).withIccProfile("p3").withExif({
      IFD0: { Make: "Acme" },
    }).jpeg().toBuffer();
    const { icc, exif } = await sharp(tagged).metadata();
    const aux = (urn: string) => box("auxC", uint32(0), urn, "\0");
    const [tile] = await tilesOf(1);
    const xmp = (text: string) => ({
      type: "mime",
      contentType: "application/rdf+xml",
      data: bytesOf(text),
    });
    const items = [
      {
        type: "iden",
        properties: [box("irot", [1]), box("what", "ever")],
        references: { dimg: [2] },
      },
      grid([3], 1, 60, 50, nclx(12, 13, 6), box("colr", "prof", icc)),
      tile,
      { type: "tmap", data: bytesOf("map"), references: { dimg: [1, 5] } },
      {
        ...tile,
        properties: [...tile.properties, aux("urn:com:apple:photo:2020:aux:hdrgainmap")],
        references: { auxl: [1, 4] },
      },
      {
        type: "xyz1",
        data: bytesOf("?"),
        properties: [aux("urn:mpeg:hevc:2015:auxid:2")],
        references: { auxl: [1, 99] },
      },
      { type: "uri ", data: bytesOf("plist"), references: { cdsc: [1] } },
      { ...xmp("of the map"), references: { cdsc: [5] } },
      { ...xmp("of the photo"), references: { cdsc: [1] } },
      { type: "Exif", data: bytesOf(uint32(6), exif), references: { cdsc: [1, 4] } },
      { ...tile, isHidden: false },
    ];
    const file = heif(items, {
      isDataFirst: true,
      isSplit: true,
      more: [box("grpl", box("altr", uint32(0, 50, 2, 4, 1)))],
    });
    const image = await loadImage(file);
    assert.deepEqual([image.width, image.height, image.icc, image.xmp], [
      50,
      60,
      new Uint8Array(icc),
      bytesOf("of the photo"),
    ]);
    assert.deepEqual(
      await pipe("exiftool", "-s3 -Make -", (await convert(file)).data),
      bytesOf("Acme\n"),
    );
    const container = readContainer(file);
    assert.deepEqual(auxiliariesOf(container, container.primary).map(({ kind }) => kind), [
      "gain map",
      "depth",
    ]);
    assert.deepEqual(otherPicturesOf(container).map(({ id }) => id), [11]);
  },
);

testWith(["x265"], "alpha is read, plain or premultiplied", async () => {
  const alpha = coded(
    await flat([128]),
    TILE,
    TILE,
    box("auxC", uint32(0), "urn:mpeg:hevc:2015:auxid:1\0"),
  );
  const colour = coded(await flat([60, 128, 128]), TILE, TILE, nclx(1, 13, 6));
  for (const [references, level] of [[{}, 60], [{ prem: [2] }, 120]]) {
    const { data } = await loadImage(
      heif([{ ...colour, references }, { ...alpha, references: { auxl: [1] } }]),
    );
    assert.deepEqual([...data.subarray(-4)], [level, level, level, 128]);
  }
});

testWith(
  ["x265"],
  "an overlay still converts, through the other decoder, unless it is damaged",
  async () => {
    const [tile] = await tilesOf(1);
    const data = bytesOf(new Uint8Array(10), [0, TILE, 0, TILE, 0, 0, 0, 0]);
    const file = heif([{
      type: "iovl",
      data,
      isInIdat: true,
      properties: [ispe(TILE, TILE)],
      references: { dimg: [2] },
    }, tile]);
    assert.equal((await convert(file)).width, TILE);
    await assert.rejects(convert(file.slice().fill(0, -200)), {
      code: "damaged",
      message: /truncated/,
    });
  },
);

testWith(
  ["x265"],
  "a cut, zeros or a missing tile fail as damaged, and a huge grid as too large",
  async () => {
    const tiles = await tilesOf(6);
    const file = gridFile(tiles);
    for (let at = 30; at < file.length - 8; at += 97) {
      const hole = file.slice().fill(
        0,
        Math.max(at, file.length / 2),
        Math.max(at, file.length / 2) + 40,
      );
      for (const broken of [file.subarray(0, at), file.slice().fill(0, at), hole]) {
        await assert.rejects(loadImage(broken), { code: "damaged" }, `at ${at}`);
      }
    }
    await assert.rejects(loadImage(gridFile(tiles.slice(1))), {
      code: "damaged",
      message: /tile is missing/,
    });
    const many = new Array(200 * 200).fill(2);
    const speck = box("clap", uint32(8, 1, 8, 1, 0, 1, 0, 1));
    for (const properties of [[], [speck]]) {
      const huge = heif([grid(many, 200, 200 * TILE, 200 * TILE, ...properties), tiles[0]]);
      await assert.rejects(loadImage(huge, { maxPixels: 1e6 }), { code: "too_large" });
    }
  },
);

testWith(
  ["x265"],
  "threads that share a picture's tiles give the same bytes, and the same failure",
  async () => {
    const tiles = await tilesOf(7);
    const ids = Array.from({ length: 60 * 40 }, (_, i) => 2 + i % 7);
    const file = heif([grid(ids, 60, 60 * TILE, 40 * TILE, box("irot", [3])), ...tiles]);
    const bad = { ...tiles[0], data: tiles[0].data.slice().fill(0x55, 40) };
    const broken = heif([grid(ids.with(2000, 9), 60, 60 * TILE, 40 * TILE), ...tiles, bad]);
    let started = 0;
    await using pool = new (class extends Pool {
      startWorker() {
        started++;
        return super.startWorker();
      }
    })({ jobs: 3 });
    const expected = (await convert(file)).data.toBase64();
    for (let round = 0; round < 2; round++) {
      assert.ok((await pool.run({ source: file })).data.toBase64() === expected);
      assert.equal((await pool.run({ source: broken })).code, "damaged");
    }
    assert.equal(started, 3);

    // With an empty cache and no way to a registry, too.
    using tree = tempTree({ "a.heic": file });
    const env = { DENO_DIR: tree.path("cache") };
    const { stderr } = await cli(["a.heic", "a.jpg"], {
      cwd: tree.root,
      env,
      permissions: ["-RW", "--cached-only"],
    });
    assert.ok(tree.read("a.jpg").toBase64() === expected, stderr);
  },
);

testWith(
  ["corpus", "heif-convert"],
  "real photos match libheif's in colour and orientation",
  async () => {
    using tree = tempTree();
    for (const name of readdirSync(`${CORPUS}/phone`).filter((name) => !name.endsWith(".jpg"))) {
      await pipe("heif-convert", [`${CORPUS}/phone/${name}`, tree.path("theirs.png")]);
      const { data } = await convert(Deno.readFileSync(`${CORPUS}/phone/${name}`));
      const small = (file) => rawOf(sharp(file, { ignoreIcc: true }).resize(256));
      const [ours, theirs] = await Promise.all([data, tree.read("theirs.png")].map(small));
      assert.equal(ours.height, theirs.height, name);
      assert.ok(largestDifference(gridOf(ours, 8).flat(), gridOf(theirs, 8).flat()) <= 2, name);
    }
  },
);
