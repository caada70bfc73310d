// Mutates small valid files, and checks what the parsers that we wrote make of them.
import { crc32, deflateSync, inflateSync } from "node:zlib";
import { readContainer } from "../../image_loader/_formats/heif/container.ts";
import { readJxlHeader } from "../../image_loader/_formats/jxl/header.ts";
import { embeddedJpegs } from "../../image_loader/_formats/raw/embedded.ts";
import { readRawFacts } from "../../image_loader/_formats/raw/facts.ts";
import { readGainMap } from "../../image_loader/_metadata/read_gain_map.ts";
import { rebuildExif } from "../../image_loader/_metadata/rebuild_exif.ts";
import { updateExif } from "../../image_loader/_metadata/update_exif.ts";
import { startOpening } from "../../image_loader/open_image.ts";
import {
  convert,
  ConvertError,
  decodeJpeg,
  encodeJpeg,
  ImageError,
  loadImage,
  probeImage,
  sniffFormat,
} from "../../mod.ts";
import { av01, encodeAv1, photoPlanes, screenPlanes, withoutItems } from "./av1.ts";
import { box, coded, grid, heif, mini, nclx, variedPlanes, x265 } from "./heif.ts";
import { randomPicture } from "./hevc_writer.ts";
import { bytesOf, deepPng, makeImage, pngChunk, seeded, toPng, toPnm, uint32 } from "./images.ts";
import { which } from "./programs.ts";
import { make } from "./tools.ts";
import { sharp, sharpOf } from "./viewer.ts";
import assert from "node:assert/strict";

const OPTIONS = { maxPixels: 2 ** 20 };
const PHOTO = makeImage("photo", 53, 37);
const WITH_ALPHA = makeImage("photo", 40, 21, 4);
const GREY = makeImage("photo", 45, 19, 1);
const tagged = (image) =>
  sharpOf(image).withMetadata({ orientation: 6 }).withExif({
    IFD0: { Make: "Acme" },
    IFD3: { GPSLatitudeRef: "N" },
  });

const REGIONS =
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description exif:GPSLatitude="1" tiff:Orientation="6">
<m:Regions><rdf:Bag><rdf:li><m:Area stArea:x="0.2" stArea:y="0.3" stArea:unit="normalized"/></rdf:li></rdf:Bag></m:Regions>
<MPReg:Rectangle>0.1, 0.1, 0.2, 0.2</MPReg:Rectangle><exif:SubjectArea><rdf:Seq><rdf:li>9</rdf:li><rdf:li>9</rdf:li></rdf:Seq></exif:SubjectArea>
<Iptc4xmpExt:RegionBoundary i:rbX="0.5" i:rbY="0.5" i:rbRx="0.1"/></rdf:Description></rdf:RDF></x:xmpmeta>`;
const CHANGES = [
  { lossless: true },
  { lossless: true, stripGps: true },
  { fill: "9x20", hdr: true },
  { stripGps: true },
  { allPages: true },
];

function x265Files() {
  const kinds = [
    ["420", 8, "--scaling-list default --tskip"],
    ["422", 10, "--cu-lossless --qp 5"],
    ["400", 12, "--ctu 16 --slices 2"],
  ];
  return kinds.map(async ([chroma, depth, flags]) => {
    const stream = await x265(variedPlanes(80, 72, chroma, depth, 1), 80, 72, chroma, depth, flags);
    return heif([coded(stream, 80, 72)]);
  });
}

/** They are taller than a stripe, so that the filters run before damage can show. */
function aomencFiles() {
  const kinds = [
    [photoPlanes, 70, "420", 8, "--cpu-used=2 --enable-restoration=1 --film-grain-test=3"],
    [
      photoPlanes,
      130,
      "422",
      10,
      "--cpu-used=4 --tile-columns=1 --sb-size=64 --enable-qm=1 --aq-mode=1",
    ],
    [photoPlanes, 50, "444", 12, "--cpu-used=4 --superres-mode=1 --superres-kf-denominator=11"],
    [photoPlanes, 30, "400", 8, "--cpu-used=6 --lossless=1"],
    [
      photoPlanes,
      90,
      "420",
      8,
      "--cpu-used=6 --deltaq-mode=3 --delta-lf-mode=1 --timing-info=model",
    ],
    [screenPlanes, 400, "420", 8, "--cpu-used=4 --tune-content=screen --sb-size=64"],
  ];
  return kinds.map(async ([planesOf, width, chroma, depth, flags]) => {
    const planes = planesOf(width, 140, chroma, depth, 1);
    const shape = { width, height: 140, chroma, depth };
    const stream = await encodeAv1("aomenc", planes, shape, `--limit=2 --cq-level=50 ${flags}`);
    return heif([av01(stream, width, 140)]);
  });
}

/** Valid files, by the parser that they exercise. */
export const SEEDS = {
  jpeg: () => [
    encodeJpeg(PHOTO, { restartInterval: 2, subsampling: "422", effort: "fast" }),
    encodeJpeg(GREY, { quality: 100 }),
    tagged(PHOTO).jpeg().toBuffer(),
    sharpOf(PHOTO).jpeg({ progressive: true }).toBuffer(),
    sharpOf(PHOTO).jpeg({ mozjpeg: true, chromaSubsampling: "4:4:4" }).toBuffer(),
    sharpOf(PHOTO).toColourspace("cmyk").jpeg().toBuffer(),
  ],
  png: () => [
    toPng(GREY),
    toPng(makeImage("flat", 60, 9, 2), pngChunk("cICP", [12, 13, 0, 1])),
    tagged(PHOTO).png({ adaptiveFiltering: true }).toBuffer(),
    sharpOf(WITH_ALPHA).png({ progressive: true, adaptiveFiltering: true }).toBuffer(),
    sharpOf(WITH_ALPHA).png({ palette: true, colours: 16 }).toBuffer(),
    sharpOf(PHOTO).toColourspace("rgb16").png({ compressionLevel: 0 }).toBuffer(),
  ],
  heic: () => {
    const items = [1, 2, 3, 4, 5, 6, 7, 8].map(randomPicture).map((p) =>
      coded(p.stream, p.width, p.height)
    );
    const files = items.map((item) => heif([item]));
    const grids = [grid([2, 2, 2, 2], 2, 90, 100, box("irot", [1]), nclx(9, 16, 9)), items[3]];
    const crop = box("clap", uint32(21, 1, 30, 1, 1, 1, 0, 1));
    const alpha = box("auxC", uint32(0), "urn:mpeg:hevc:2015:auxid:1\0");
    const masked = [items[3], {
      ...items[3],
      properties: [...items[3].properties, alpha],
      references: { auxl: [1] },
    }];
    const derived = [{
      type: "iden",
      properties: [crop, box("imir", [0])],
      references: { dimg: [2] },
    }, items[3]];
    return [
      ...files,
      heif(grids),
      heif(masked),
      heif(derived),
      mini(items[3], {
        alpha: items[3],
        xmp: deflateSync(REGIONS),
        isDeflated: true,
        orientation: 5,
      }),
      ...which("x265") ? x265Files() : [],
    ];
  },
  avif: () => {
    const files = { "a.png": toPng(WITH_ALPHA), "b.png": toPng(makeImage("photo", 128, 64)) };
    const lines = [
      "avifenc -s 9 -y 420 --irot 1 --premultiply a.png out.avif",
      "avifenc -s 9 -d 10 --cicp 9/16/9 --grid 2x1 b.png out.avif",
    ];
    const sequence = async () =>
      withoutItems(await make("avifenc -s 9 a.png a.png out.avif", files));
    return [
      tagged(PHOTO).avif({ effort: 2 }).toBuffer(),
      sharpOf(WITH_ALPHA).avif({ effort: 2 }).toBuffer(),
      ...which("aomenc") ? aomencFiles() : [],
      ...which("avifenc") ? [...lines.map((line) => make(line, files)), sequence()] : [],
    ];
  },
  metadata: async () => {
    const rich = await convert(
      toPng(
        PHOTO,
        pngChunk("cICP", [9, 16, 0, 1]),
        pngChunk("iTXt", "XML:com.adobe.xmp\0\0\0\0\0", REGIONS),
      ),
      { hdr: true },
    );
    const { exif } = decodeJpeg(await tagged(PHOTO).jpeg().toBuffer());
    const iptc = bytesOf("8BIM", [4, 4, 0, 0], uint32(9), [0x1c, 2, 90, 0, 4], "Oslo\0");
    const long = pngChunk(
      "zTXt",
      "XML:com.adobe.xmp\0\0",
      deflateSync(REGIONS.replace("normalized", "x".repeat(66e3))),
    );
    return [
      rich.data,
      encodeJpeg(PHOTO, { exif, iptc, xmp: bytesOf(REGIONS) }),
      (await convert(toPng(GREY, long))).data,
      toPng(
        GREY,
        pngChunk("tEXt", "Creation Time\0Sun, 14 Jul 2019 18:30 GMT"),
        pngChunk("gAMA", uint32(1e5)),
        pngChunk("eXIf", exif),
      ),
      deepPng(9, 7, (x, y) => [x / 9, y / 7, 0.5, 1], pngChunk("cICP", [9, 18, 0, 0])),
    ];
  },
  bitmaps: () => {
    const tiffs = [
      { compression: "lzw" },
      { compression: "deflate", tile: true, tileWidth: 16, tileHeight: 16 },
      { compression: "packbits", bigtiff: true },
      { compression: "none" },
      { compression: "jpeg", tile: true, tileWidth: 16, tileHeight: 16 },
    ].flatMap((options) =>
      [PHOTO, WITH_ALPHA].map((image) => tagged(image).tiff(options).toBuffer())
    );
    const files = { "a.png": toPng(GREY), "b.png": toPng(makeImage("photo", 45, 19)) };
    const lines = [
      "convert -delay 9 a.png b.png -layers optimize out.gif",
      "convert b.png -type truecolor -depth 16 -interlace plane -compress zstd out.tif",
      "convert b.png -colors 9 -type palette -depth 4 -compress lzw out.tif",
      "convert b.png -depth 32 -define quantum:format=floating-point -compress zip out.tif",
      "convert b.png out.pfm",
      "convert b.png -colors 99 -compress rle bmp3:out.bmp",
      "convert b.png -colors 9 -compress none bmp2:out.bmp",
      "convert b.png -define bmp:subtype=RGB565 out.bmp",
      "convert b.png -alpha set out.bmp",
      "convert b.png -colors 9 '(' +clone -alpha set ')' out.ico",
      ...["zip16", "rle"].map((kind) => `ffmpeg -v error -i b.png -compression ${kind} out.exr`),
      "ffmpeg -v error -loop 1 -i b.png -frames:v 3 -vf hue=h=90*n -f apng out.png",
    ];
    return [
      ...tiffs,
      sharpOf(WITH_ALPHA).gif({ progressive: true }).toBuffer(),
      ...which("convert") && which("ffmpeg") ? lines.map((line) => make(line, files)) : [],
    ];
  },
  webp: () =>
    [{ quality: 5 }, { quality: 50 }, { quality: 100 }, { lossless: true }, {
      lossless: true,
      effort: 0,
    }]
      .flatMap((options) =>
        [PHOTO, GREY, WITH_ALPHA].map((image) => sharpOf(image).webp(options).toBuffer())
      ),
  other: () => [
    toPnm(PHOTO),
    bytesOf("P1\n# bits\n3 2\n010 101"),
    bytesOf("P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 999\nENDHDR\n", new Uint8Array(8)),
    bytesOf("#?RADIANCE\n\n-Y 1 +X 8\n", [
      2,
      2,
      0,
      8,
      136,
      9,
      136,
      9,
      136,
      9,
      8,
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      8,
    ]),
    bytesOf([0, 0, 1, 0, 1, 0, 45, 19, 0, 0, 1, 0, 32, 0, 0, 9, 0, 0, 22, 0, 0, 0], toPng(GREY)),
    tagged(WITH_ALPHA).webp().toBuffer(),
    tagged(GREY).tiff().toBuffer(),
  ],
};

function mutate(file: Uint8Array, random: (below: number) => number): Uint8Array {
  // Half of all changes go to the headers.
  const at = random(random(2) ? file.length : Math.min(file.length, 500));
  const copy = new Uint8Array(file);
  switch (random(6)) {
    case 0:
      return copy.subarray(0, at + 1);
    case 1:
      return copy.fill([0, 255, 127, 128][random(4)], at, at + 1 + random(4));
    case 2:
      return bytesOf(copy.subarray(0, at + 1), copy.subarray(random(file.length)));
    case 3:
      return copy.fill(random(256), at, at + 1);
    default:
      return copy.fill(copy[at] ^ 1 << random(8), at, at + 1);
  }
}

/** Changes one chunk, or the rows inside it, and keeps the checksums right so that it gets further. */
function mutateChunk(png: Uint8Array, random: (below: number) => number) {
  const chunks = [];
  const view = new DataView(png.buffer, png.byteOffset);
  for (let at = 8; at < png.length; at += 12 + view.getUint32(at)) {
    chunks.push([
      String.fromCharCode(...png.subarray(at + 4, at + 8)),
      png.subarray(at + 8, at + 8 + view.getUint32(at)),
    ]);
  }
  const chunk = chunks[random(chunks.length - 1)];
  const isWholeStream = chunks.filter(([type]) => type === "IDAT").length === 1;
  chunk[1] = chunk[0] === "IDAT" && isWholeStream && random(2)
    ? deflateSync(mutate(inflateSync(chunk[1]), random))
    : mutate(chunk[1], random);
  return bytesOf(png.subarray(0, 8), ...chunks.map(([type, data]) => pngChunk(type, data)));
}

async function loadedPixels(file: Uint8Array) {
  return (await loadImage(file, OPTIONS)).data;
}

async function outcomeOf(pixels: Promise<Uint8Array>) {
  try {
    return crc32(await pixels);
  } catch (error) {
    if (error instanceof ImageError) return error.code;
    throw error;
  }
}

/** Whether a HEIF or a BMP is of a kind that we leave to a library. A damaged one is not. */
async function needsLibrary(file: Uint8Array) {
  if (!["heif", "avif", "bmp"].includes(sniffFormat(file))) return false;
  return await startOpening(file).then(({ library }) => library !== undefined, () => false);
}

/** What the probe says, which must not depend on the bytes that it did not ask for. */
async function checkProbe(file: Uint8Array) {
  const outcome = (input) =>
    probeImage(input).catch((error) => {
      if (error instanceof ImageError) return error.code;
      throw error;
    });
  assert.deepEqual(await outcome(new Blob([file])), await outcome(file));
}

/** Tries mutants while `goOn` says so. Throws for a foreign error, or for pixels left by another image. */
export async function fuzz(
  kind: keyof typeof SEEDS,
  seed: number,
  goOn: (tried: number) => boolean,
) {
  const seeds = await Promise.all(await SEEDS[kind]());
  const random = seeded(seed);
  const noise = makeImage("noise", 80, 60);
  const stains = [toPng(noise), await sharp(toPng(noise)).jpeg({ progressive: true }).toBuffer()];
  if (kind === "bitmaps") stains.splice(0, 2, seeds[0], seeds[3]);
  if (kind === "heic" || kind === "avif") stains.splice(0, 2, seeds[0]);
  if (kind === "webp") {
    stains.splice(
      0,
      2,
      await sharpOf(noise).webp().toBuffer(),
      await sharpOf(noise).webp({ lossless: true }).toBuffer(),
    );
  }
  const counts = { tried: 0, loaded: 0, slowest: 0 };
  for (; goOn(counts.tried); counts.tried++) {
    let file = seeds[random(seeds.length)];
    if (kind === "png" && random(3)) file = mutateChunk(file, random);
    else for (let n = random(3); n >= 0; n--) file = mutate(file, random);
    // ImageMagick is not ours to fuzz.
    if (await needsLibrary(file)) continue;
    const start = performance.now();
    try {
      await checkProbe(file);
      readContainer(file);
      readJxlHeader(file);
      embeddedJpegs(file, new Set(readRawFacts(file).sensorOffsets));
      readGainMap({ iso: file, xmp: file, appleExif: file });
      const exif = rebuildExif(file);
      if (exif) {
        updateExif(mutate(exif, random), {
          width: 1,
          height: 1,
          before: { width: 2, height: 3 },
          reframings: [{ orientation: 6 }],
          isFromOtherFormat: true,
          looksDifferent: true,
          convertedToSrgb: true,
        });
      }
      const outcome = await outcomeOf(loadedPixels(file));
      if (typeof outcome === "number") {
        counts.loaded++;
        for (const stain of stains) await loadedPixels(stain);
        assert.equal(
          await outcomeOf(loadedPixels(file)),
          outcome,
          "the pixels depend on what was decoded before",
        );
      }
      const how = random(2) ? CHANGES[random(CHANGES.length)] : { maxWidth: 1 + random(60) };
      await convert(file, { ...OPTIONS, ...how }).catch((error) => {
        if (!(error instanceof ConvertError) || error.code === "crashed") throw error;
      });
    } catch (cause) {
      throw new Error(`Mutant ${counts.tried} of seed ${seed} (base64): ${file.toBase64()}`, {
        cause,
      });
    }
    counts.slowest = Math.max(counts.slowest, performance.now() - start);
  }
  return counts;
}
