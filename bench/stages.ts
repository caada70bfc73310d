// Where one photo's time goes, warm and on one thread.
import { openImage } from "../image_loader/open_image.ts";
import { convert, encodeJpeg } from "../mod.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { median, milliseconds, photos, pixelsOf, printTable, takeTurns } from "./_measure.ts";

const pngs = photos();
const jpegs = await Promise.all(pngs.map((png) => sharp(png).jpeg({ quality: 95 }).toBuffer()));
const pixels = await Promise.all(pngs.map(pixelsOf));
const decode = async (file: Uint8Array, hints = {}) => {
  for (const _ of (await (await openImage(file)).decode(hints)).strips);
};
const each = (inputs, work) => async () =>
  await milliseconds(async () => {
    for (const input of inputs) await work(input);
  }) / inputs.length;
const stages = await takeTurns({
  "decode PNG": each(pngs, decode),
  "decode JPEG": each(jpegs, decode),
  "decode JPEG, shrinking for a width of 400": each(
    jpegs,
    (file) => decode(file, { shrink: 5.12 }),
  ),
  "encode, quality 90": each(pixels, (image) => encodeJpeg(image)),
  "encode, quality 80": each(pixels, (image) => encodeJpeg(image, { quality: 80 })),
  "all of PNG to JPEG": each(pngs, (file) => convert(file)),
  "all of JPEG to JPEG": each(jpegs, (file) => convert(file, { quality: 80 })),
  "all of JPEG to a width of 400": each(
    jpegs,
    (file) => convert(file, { quality: 80, maxWidth: 400 }),
  ),
}, 5);
printTable(
  ["Stage, warm, one thread", "ms per photo"],
  Object.entries(stages).map(([name, times]) => [name, median(times).toFixed(1)]),
);
