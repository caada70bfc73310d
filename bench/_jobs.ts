// The whole jobs that are timed, and their inputs.
import { pipe } from "../tests/harness/programs.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { photos } from "./_measure.ts";

const pngs = photos();

/** A picture of any size with the detail of photos: they are laid side by side. */
export async function mosaic(width: number, height: number, first: number) {
  const [across, down] = [1344, 1024];
  const tiles = [];
  for (let top = 0; top < height; top += down) {
    for (let left = 0; left < width; left += across) {
      const size = [Math.min(across, width - left), Math.min(down, height - top)];
      const photo = sharp(pngs[(first + tiles.length) % pngs.length], { ignoreIcc: true });
      const input = await photo.resize(...size, { kernel: "nearest" }).png({ compressionLevel: 0 })
        .toBuffer();
      tiles.push({ input, left, top });
    }
  }
  const blank = sharp({ create: { width, height, channels: 3, background: "white" } });
  return sharp(await blank.composite(tiles).png({ compressionLevel: 0 }).toBuffer()).removeAlpha();
}

const bySharp = (format: string, options: object) => (i: number) =>
  sharp(pngs[i]).toFormat(format, options).toBuffer();

/** By folder: the files' extension, their number, and what makes the different ones. */
export const INPUTS = {
  jpeg: ["jpg", 50, bySharp("jpeg", { quality: 95 })],
  png: ["png", 50, (i) => pngs[i]],
  phone: ["jpg", 20, async (i) => (await mosaic(4032, 3024, i)).jpeg({ quality: 92 }).toBuffer()],
  lzw: ["tif", 20, bySharp("tiff", { compression: "lzw" })],
  deflate: ["tif", 20, bySharp("tiff", { compression: "deflate" })],
  plain: ["tif", 20, bySharp("tiff", { compression: "none" })],
  gif: ["gif", 20, bySharp("gif", { effort: 1 })],
  bmp: ["bmp", 20, (i) => pipe("convert", "- bmp3:-", pngs[i])],
  webp: ["webp", 20, bySharp("webp", { effort: 0 })],
  lossless: ["webp", 20, bySharp("webp", { lossless: true, effort: 2 })],
  avif: ["avif", 20, bySharp("avif", { quality: 60 })],
  one: ["png", 1, () => pngs[1 % pngs.length]],
  hugeJpeg: ["jpg", 1, async () => (await mosaic(8000, 6000, 0)).jpeg({ quality: 92 }).toBuffer()],
  hugePng: [
    "png",
    1,
    async () => (await mosaic(8000, 6000, 0)).png({ adaptiveFiltering: true }).toBuffer(),
  ],
};

/** Writes a folder of inputs, unless it is there. */
export async function writeInputs(root: string, folder: string) {
  if (await Deno.stat(`${root}/${folder}`).catch(() => false)) return;
  const [extension, count, make] = INPUTS[folder];
  const files = [];
  for (let i = 0; i < Math.min(count, pngs.length); i++) files.push(await make(i));
  Deno.mkdirSync(`${root}/${folder}`);
  for (let i = 0; i < count; i++) {
    Deno.writeFileSync(`${root}/${folder}/${i}.${extension}`, files[i % files.length]);
  }
}

/** Title, folder, quality, peers, and the width to shrink to. */
export const JOBS = [
  ["50 quality-95 JPEGs to quality 80", "jpeg", 80, ["sharp"]],
  ["50 PNGs", "png", 90, ["sharp"]],
  ["20 12-megapixel JPEGs to a width of 1600", "phone", 80, ["sharp"], 1600],
  ["the same to a width of 400", "phone", 80, ["sharp"], 400],
  ["20 LZW TIFFs", "lzw", 90, ["sharp", "mogrify"]],
  ["20 Deflate TIFFs", "deflate", 90, ["sharp", "mogrify"]],
  ["20 uncompressed TIFFs", "plain", 90, ["sharp", "mogrify"]],
  ["20 GIFs", "gif", 90, ["sharp", "mogrify"]],
  ["20 BMPs", "bmp", 90, ["mogrify"]],
  ["20 lossy WebPs", "webp", 90, ["sharp", "mogrify"]],
  ["20 lossless WebPs", "lossless", 90, ["sharp", "mogrify"]],
  ["20 AVIFs", "avif", 90, ["sharp", "mogrify"]],
  ["one 3-megapixel PNG", "one", 90, ["convert"]],
  ["one 48-megapixel JPEG", "hugeJpeg", 80, ["sharp"]],
  ["one 48-megapixel PNG", "hugePng", 90, ["sharp"]],
];
