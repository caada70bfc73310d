// Writes TIFFs tag by tag, as no program that we can call would.
import { entryOf, writeTiff } from "../../image_loader/_metadata/tiff_writer.ts";
import { bytesOf } from "./images.ts";

export const [bytes, text, short, long, rational, opaque, signed] = [1, 2, 3, 4, 5, 7, 10].map(
  (type) => (...values) => entryOf(type, type === 2 ? bytesOf(values[0], [0]) : values, true),
);

/** Where `tiffOf` puts the data. */
export const DATA_AT = 2 ** 19;

/** A file of one chain of directories, and data for them to point to. */
export function tiffOf(tags, ...data: Uint8Array[]) {
  const tiff = writeTiff(tags, true);
  return bytesOf(tiff, new Uint8Array(DATA_AT - tiff.length), ...data);
}

/** The tags of a plain 8-bit picture in one strip, which starts `at` bytes into the data. */
export function plainTags({ width, height, channels, data }, at = 0) {
  return [
    [256, long(width)],
    [257, long(height)],
    [258, short(...new Array(channels).fill(8))],
    [259, short(1)],
    [262, short(channels === 1 ? 1 : 2)],
    [273, long(DATA_AT + at)],
    [277, short(channels)],
    [278, long(height)],
    [279, long(data.length)],
  ];
}

/** Tags, of which the later replace the earlier. One without a value is left out. */
export const merged = (...tags) => [...new Map(tags)].filter(([, value]) => value);
