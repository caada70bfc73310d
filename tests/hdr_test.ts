// Light: HDR, gain maps, linear samples, and PNG's ways to name colours.
import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { convert, decodeJpeg, loadImage } from "../mod.ts";
import { box, coded, heif, x265 } from "./harness/heif.ts";
import {
  bytesOf,
  deepPng,
  gridOf,
  largestDifference,
  linear,
  pngChunk,
  pq,
  QUADRANTS,
  quadrants,
  toPng,
  uint32,
} from "./harness/images.ts";
import { CORPUS, testWith } from "./harness/programs.ts";
import { assertAsValid, holds, make, readTags, withTags } from "./harness/tools.ts";
import { assertQuadrants, sharp, sharpOf, view } from "./harness/viewer.ts";

const PQ = pngChunk("cICP", [1, 16, 0, 1]);
const quarterAt = (x, y) => +(x >= 32) + 2 * +(y >= 24);
const pngOfLight = (lights, ...chunks) =>
  deepPng(64, 48, (x, y) => lights[quarterAt(x, y)].map(pq), PQ, ...chunks);
const LIGHTS = QUADRANTS.map((colour) => colour.map(linear));
/** Only the second quarter is brighter than white. */
const BRIGHT = [[0.2, 0.1, 0.05], [4, 3, 2], [0.1, 0.3, 0.1], [0.4, 0.4, 0.4]];
const jpegOf = async (file, options = {}) =>
  (await convert(file, { quality: 100, ...options })).data;

/** The light that a JPEG and its gain map come to, in the middle of each quarter. */
async function lightsOf(jpeg: Uint8Array) {
  const { image } = (await sharp(jpeg).metadata()).gainMap;
  const tags = await readTags(image);
  const [max, offset] = [tags["XMP-hdrgm:GainMapMax"], tags["XMP-hdrgm:OffsetSDR"]].map(Number);
  const [base, gains] = [await view(jpeg), await view(image)].map((picture) => {
    const cells = gridOf(picture, 6);
    return [7, 10, 25, 28].map((cell) => cells[cell]);
  });
  return base.map((levels, i) =>
    levels.map((level, c) => (linear(level) + offset) * 2 ** (max * gains[i][c] / 255) - offset)
  );
}

async function assertLights(jpeg: Uint8Array, expected: number[][], label = "") {
  const found = (await lightsOf(jpeg)).flat();
  const isClose = expected.flat().every((light, i) =>
    Math.abs(found[i] - light) <= 0.06 * light + 0.005
  );
  assert.ok(isClose, `${label}: ${found.map((light) => light.toFixed(2))}`);
}

const ENCODERS = {
  png: "cp in.png out.png",
  interlaced:
    "convert in.png -interlace PNG png48:a.png && head -c 33 a.png > out.png && cat cicp >> out.png && tail -c +34 a.png >> out.png",
  jxl: "convert in.png in.ppm && cjxl -d 0 -x color_space=RGB_D65_SRG_Rel_PeQ in.ppm out.jxl",
  avif: "avifenc -d 12 -y 444 --min 0 --max 0 --cicp 1/16/6 in.png out.avif",
};

testWith(
  ["convert", "cjxl", "avifenc", "exiftool"],
  "PQ is alike in each format, and --hdr gives its light back",
  async () => {
    for (const [name, line] of Object.entries(ENCODERS)) {
      await assertQuadrants(
        await jpegOf(await make(line, { "in.png": pngOfLight(LIGHTS), cicp: PQ })),
        QUADRANTS,
        2,
      );
      const source = await make(line, { "in.png": pngOfLight(BRIGHT), cicp: PQ });
      const jpeg = await jpegOf(source, { hdr: true });
      await assertLights(jpeg, BRIGHT, name);
      await assertAsValid(jpeg, source);
      // 1024 steps that 8 bits of PQ would make 20 of.
      const ramp = deepPng(1024, 8, (x) => [0, 1, 2].map(() => 0.45 + x / 1024 * 0.08), PQ);
      const { data } = decodeJpeg(await jpegOf(await make(line, { "in.png": ramp, cicp: PQ })));
      assert.ok(
        largestDifference(data.subarray(3, 3 * 1024), data.subarray(0, 3 * 1023)) <= 1,
        name,
      );
    }
  },
);

testWith(["avifenc"], "an HDR AVIF is turned as an ordinary one is", async () => {
  for (const turn of ["--irot 1", "--irot 3 --imir 0", "--imir 1"]) {
    const line = (transfer) =>
      `avifenc -d 10 -y 444 --cicp 1/${transfer}/6 ${turn} in.png out.avif`;
    const plain = await view(await jpegOf(await make(line(13), { "in.png": toPng(quadrants()) })));
    await assertQuadrants(
      await jpegOf(await make(line(16), { "in.png": pngOfLight(LIGHTS) })),
      gridOf(plain, 2),
      6,
    );
  }
});

Deno.test("cICP outranks a profile, and its narrow range, HLG and alpha are honoured", async () => {
  const { icc } = await sharp(await sharpOf(quadrants()).withIccProfile("p3").png().toBuffer())
    .metadata();
  await assertQuadrants(
    await jpegOf(pngOfLight(LIGHTS, pngChunk("iCCP", "p3\0\0", deflateSync(icc)))),
    QUADRANTS,
    2,
  );
  const narrowed = (signal) => (16 + 219 * signal) * 256 / 65535;
  const hlg = (light) => {
    const scene = (light * 203 / 1000) ** (1 / 1.2);
    return scene <= 1 / 12
      ? Math.sqrt(3 * scene)
      : 0.17883277 * Math.log(12 * scene - 0.28466892) + 0.55991073;
  };
  for (const [transfer, range, encode] of [[16, 0, (light) => narrowed(pq(light))], [18, 1, hlg]]) {
    const png = deepPng(
      64,
      48,
      (x, y) => [...LIGHTS[quarterAt(x, y)].map(encode), +(quarterAt(x, y) > 0)],
      pngChunk("cICP", [1, transfer, 0, range]),
    );
    await assertQuadrants(await jpegOf(png), QUADRANTS.with(0, [255, 255, 255]), 2);
  }
  const video = quadrants(
    64,
    48,
    QUADRANTS.map((colour) => colour.map((level) => Math.round(16 + level * 219 / 255))),
  );
  await assertQuadrants(await jpegOf(toPng(video, pngChunk("cICP", [1, 13, 0, 0]))), QUADRANTS, 2);
});

Deno.test("gAMA and cHRM become a profile, unless they mean sRGB or are outranked", async () => {
  const gamma = (value) => pngChunk("gAMA", uint32(value));
  const greys = [[60], [120], [180], [240]];
  for (const colours of [QUADRANTS, greys]) {
    const png = deepPng(64, 48, (x, y) => colours[quarterAt(x, y)].map(linear), gamma(100_000));
    const expected = colours.map((colour) => [0, 1, 2].map((c) => colour[c % colour.length]));
    for (const strip of [false, true]) {
      await assertQuadrants(await jpegOf(png, { strip }), expected, 3);
    }
  }
  const chromaticities = (green) =>
    pngChunk("cHRM", uint32(31270, 32900, 64000, 33000, ...green, 15000, 6000));
  const flat = (colour) => [colour, colour, colour, colour];
  const adobe = toPng(
    quadrants(64, 48, flat([100, 150, 80])),
    gamma(45455),
    chromaticities([21000, 71000]),
  );
  await assertQuadrants(await jpegOf(adobe), flat([66, 151, 73]), 3);
  for (
    const chunks of [[gamma(45455), chromaticities([30000, 60000])], [
      gamma(100_000),
      pngChunk("sRGB", [0]),
    ], [gamma(0), chromaticities([0, 0])]]
  ) {
    assert.equal((await loadImage(toPng(quadrants(), ...chunks))).icc, undefined);
  }
});

testWith(["ffmpeg", "convert"], "linear floats are not dark, and keep their shadows", async () => {
  const colours = [[3, 6, 9], ...QUADRANTS.slice(1)];
  const floats = Float32Array.from(
    quadrants(64, 48, [2, 3, 0, 1].map((i) => colours[i])).data,
    linear,
  );
  const files = { "in.pfm": bytesOf("PF\n64 48\n-1.0\n", new Uint8Array(floats.buffer)) };
  const tiff = (flags) =>
    `convert in.pfm -set colorspace RGB -define quantum:format=floating-point ${flags} out.tif`;
  const exr = (flags) => `ffmpeg -v error -i in.pfm -vf vflip -c:v exr ${flags} out.exr`;
  const lines = [
    "cp in.pfm out.pfm",
    ...[
      "-depth 32 -compress zip -define tiff:predictor=3",
      "-depth 16 -compress lzw",
      "-depth 64 -compress zip -define tiff:predictor=1 -endian msb -define tiff:endian=msb",
    ].map(tiff),
    ...[
      "-compression none",
      "-compression rle -format half",
      "-compression zip1",
      "-compression zip16 -format half",
    ].map(exr),
  ];
  for (const line of lines) {
    const seen = gridOf(await loadImage(await make(line, files)), 2);
    // ffmpeg's versions differ on which way up a PFM is.
    const expected = line.startsWith("ffmpeg") && seen[0][0] > 9
      ? [2, 3, 0, 1].map((i) => colours[i])
      : colours;
    assert.ok(largestDifference(seen.flat(), expected.flat()) <= 1, `${line}: ${seen}`);
  }
});

testWith(["ffmpeg", "exrmaketiled"], "an OpenEXR of a rarer kind is not dark either", async () => {
  const png = deepPng(64, 48, (x, y) => LIGHTS[quarterAt(x, y)]);
  const line =
    "ffmpeg -v error -i in.png -vf format=gbrpf32le a.exr && exrmaketiled -z piz a.exr out.exr";
  await assertQuadrants(await jpegOf(await make(line, { "in.png": png })), QUADRANTS, 3);
});

testWith(["exiftool"], "a gain map follows each turn, resize and crop", async () => {
  const source = await withTags(
    await jpegOf(pngOfLight(BRIGHT), { hdr: true }),
    "-Orientation#=6",
    "-GPSAreaInformation=Zanzibar",
  );
  const turned = [2, 0, 3, 1].map((i) => BRIGHT[i]);
  for (
    const options of [{}, { scale: 3 }, { fill: "90x60" }, { maxWidth: 36, strip: true }, {
      maxBytes: 12_000,
    }]
  ) {
    const { data, warnings } = await convert(source, { quality: 100, hdr: true, ...options });
    await assertLights(data, turned, JSON.stringify(options));
    assert.deepEqual(warnings, []);
    assert.ok(data.length <= (options.maxBytes ?? Infinity));
  }
  const hidden = await jpegOf(source, { hdr: true, lossless: true, stripGps: true });
  assert.ok(!holds(hidden, "Zanzibar") && (await sharp(hidden).metadata()).gainMap);
  const plain = await convert(source);
  assert.deepEqual(plain.warnings, ["its gain map was left out"]);
  assert.ok(!holds(plain.data, "hdrgm:Version") && !holds(plain.data, "MPF"));
  assert.deepEqual(
    await jpegOf(toPng(quadrants()), { hdr: true }),
    await jpegOf(toPng(quadrants())),
  );
});

testWith(
  ["exiftool"],
  "--lossless keeps a gain map and a video, where the file says they are",
  async () => {
    const video = "\0\0\0\x18ftypmp42 and so on";
    const source = bytesOf(await jpegOf(pngOfLight(BRIGHT), { hdr: true, effort: "fast" }), video);
    const mapOf = async (jpeg) => (await readTags(jpeg, "-b"))["MPImage2:MPImage2"];
    assert.match(await mapOf(source), /^base64:\/9j/);
    for (const comment of [undefined, "a longer header"]) {
      const { data, warnings } = await convert(source, { lossless: true, comment });
      assert.ok(data.length < source.length);
      assert.deepEqual([await mapOf(data), data.slice(-video.length), warnings], [
        await mapOf(source),
        bytesOf(video),
        [],
      ]);
      await assertLights(data, BRIGHT);
    }
    const { data, warnings } = await convert(source, { lossless: true, strip: true });
    assert.ok(!holds(data, "ftyp") && warnings.includes("its gain map was left out"));
  },
);

testWith(
  ["x265", "exiftool"],
  "a HEIC's gain map is read in Apple's, Samsung's and ISO's way",
  async () => {
    const item = async (levels, ...more) =>
      coded(
        await x265(quadrants(64, 64, levels).data, 64, 64, "400", 8, "--lossless --range full"),
        64,
        64,
        ...more,
      );
    const base = await item([[128], [128], [128], [128]], box("irot", [3]));
    const levels = [[0], [255], [128], [0]];
    const auxiliary = async (urn, ...more) => ({
      ...await item(levels, box("auxC", uint32(0), `${urn}\0`), ...more),
      references: { auxl: [1] },
    });
    const xmp = (attributes) => ({
      type: "mime",
      contentType: "application/rdf+xml",
      data: bytesOf(`<rdf:RDF><rdf:Description ${attributes}/></rdf:RDF>`),
      references: { cdsc: [2] },
    });
    const exifOf = (note) => ({
      type: "Exif",
      references: { cdsc: [1] },
      data: bytesOf(
        uint32(0),
        "MM\0*",
        uint32(8),
        [0, 1, 0x87, 0x69, 0, 4],
        uint32(1, 26, 0),
        [0, 1, 0x92, 0x7c, 0, 7],
        uint32(note.length, 44, 0),
        note,
      ),
    });
    // HDRHeadroom 1.5 and HDRGain 1 come to two stops.
    const note = bytesOf(
      "Apple iOS\0\0\x01MM",
      [0, 2, 0, 33, 0, 10],
      uint32(1, 44),
      [0, 48, 0, 10],
      uint32(1, 52, 0, 3, 2, 1, 1),
    );
    const iso = bytesOf([0, 0, 0, 0, 0, 0x40], uint32(0, 1, 2, 1, 0, 1, 2, 1, 1, 1, 0, 1, 0, 1));
    const apple = await auxiliary("urn:com:apple:photo:2020:aux:hdrgainmap", box("irot", [3]));
    const cases = [
      [[apple, exifOf(note)], 1.78],
      [[apple, exifOf(bytesOf("other maker")), xmp(`HDRGainMap:HDRGainMapHeadroom="4"`)], 1.78],
      [[
        await auxiliary("urn:com:samsung:photo:2024:aux:gainmap"),
        xmp(`hdrgm:GainMapMax="2" hdrgm:OffsetSDR="0" hdrgm:OffsetHDR="0"`),
      ], 2],
      [[await item(levels), { type: "tmap", data: iso, references: { dimg: [1, 2] } }], 2],
    ];
    for (const [i, [items, middle]] of cases.entries()) {
      const expected = [middle, 1, 1, 4].map((gain) => [0, 1, 2].map(() => gain * linear(128)));
      await assertLights(
        await jpegOf(heif([base, ...items]), { hdr: true }),
        expected,
        `case ${i}`,
      );
    }
    const unexplained = await convert(heif([base, apple]), { hdr: true });
    assert.deepEqual(unexplained.warnings, ["its gain map was left out"]);
  },
);

testWith(["corpus"], "the gain maps of real phones come through", async () => {
  for (
    const name of ["iphone_13_pro_max.HEIC", "aux_YCbCr.heic", "Ultra_HDR_Samples_Originals_05.jpg"]
  ) {
    const { data, width, height } = await convert(Deno.readFileSync(`${CORPUS}/phone/${name}`), {
      hdr: true,
      maxWidth: 600,
    });
    const map = decodeJpeg((await sharp(data).metadata()).gainMap.image);
    assert.ok(Math.abs(map.width / map.height - width / height) < 0.01, name);
  }
});
