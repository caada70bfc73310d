// An entropy-coded image (RFC 9649, 3.7 and 3.8.3): a picture, or a smaller one that describes its blocks.
import type { Arena } from "../../../_core/arena.ts";
import type { Size } from "../../../_core/pixels.ts";
import { CORRUPT, outOfMemory, TRUNCATED } from "../../error.ts";
import { damaged } from "../webp_damage.ts";
import { CodedImage, type Kernels, PrefixGroup } from "./_wasm/vp8l.generated.ts";

/** An instance of the kernels. */
export type Vp8lArena = Arena<Kernels>;

/** An image that has one pixel for each block of another. */
export interface BlockImage extends Size {
  pixels: number;
  blockBits: number;
}

const SYMBOLS = { green: 256 + 24, red: 256, blue: 256, alpha: 256, distance: 40 };
const MOST_CACHE_BITS = 11;
/** One block of this many bits covers any picture. */
const WHOLE_PICTURE_BITS = 14;
/** Real files stay below a tenth of this. */
const MOST_CODE_MEMORY = 2 ** 28;

/** The pixels that the shortest distance codes stand for, as columns to the left and rows up: the nearest first. */
const NEIGHBOURS = Array.from({ length: 16 * 8 }, (_, i) => ({ left: i % 16 - 7, up: i >> 4 }))
  .filter(({ left, up }) => up > 0 || left > 0)
  .sort((a, b) =>
    a.left ** 2 + a.up ** 2 - b.left ** 2 - b.up ** 2 || b.up - a.up || b.left - a.left
  );

function wordsAt({ bytes }: Vp8lArena, address: number, count: number): Uint32Array {
  return new Uint32Array(bytes.buffer, address, count);
}

/** Throws if a step has failed, or has read past the end. */
function check({ kernels }: Vp8lArena, hasWorked: unknown): void {
  if (kernels.bytesLeft() < 0) throw damaged(TRUNCATED);
  if (!hasWorked) throw damaged(CORRUPT);
}

function readCacheBits(arena: Vp8lArena): number {
  if (!arena.kernels.readBits(1)) return 0;
  const bits = arena.kernels.readBits(4);
  check(arena, bits >= 1 && bits <= MOST_CACHE_BITS);
  return bits;
}

/** Reads a group's five codes, and returns its address. */
function readGroup(arena: Vp8lArena, cacheBits: number): number {
  const { kernels } = arena;
  const address = arena.allocate(PrefixGroup.size + 5 * kernels.MOST_CODE_BYTES);
  let end = address + PrefixGroup.size;
  function readCode(symbols: number): number {
    const start = end;
    end = kernels.readPrefixCode(symbols, start) >>> 0;
    check(arena, end);
    return start;
  }
  arena.writeRecord(address, PrefixGroup, {
    green: readCode(SYMBOLS.green + (cacheBits && 2 ** cacheBits)),
    red: readCode(SYMBOLS.red),
    blue: readCode(SYMBOLS.blue),
    alpha: readCode(SYMBOLS.alpha),
    distance: readCode(SYMBOLS.distance),
  });
  arena.extend(end);
  return address;
}

/** Reads the groups that an entropy image names, and puts their addresses in place of their numbers. */
function readGroups(
  arena: Vp8lArena,
  { pixels, width, height }: BlockImage,
  cacheBits: number,
): void {
  const numbers = wordsAt(arena, pixels, width * height).map((pixel) => pixel >> 8 & 0xffff);
  const count = 1 + numbers.reduce((a, b) => Math.max(a, b));
  const addresses: number[] = [];
  while (addresses.length < count) {
    addresses.push(readGroup(arena, cacheBits));
    if (addresses.at(-1)! - addresses[0] > MOST_CODE_MEMORY) {
      throw outOfMemory("it has too many prefix codes");
    }
  }
  arena.write(pixels, numbers.map((number) => addresses[number]));
}

/** Reads an image's codes, and returns where its pixels will be. Only a `"picture"` may have several groups. */
export function startImage(arena: Vp8lArena, size: Size, role: "picture" | "blocks"): number {
  const { kernels } = arena;
  const cacheBits = readCacheBits(arena);
  const groups = role === "picture" && kernels.readBits(1) ? readBlockImage(arena, size) : {
    width: 1,
    height: 1,
    pixels: arena.copyIn(Uint32Array.of(0)),
    blockBits: WHOLE_PICTURE_BITS,
  };
  readGroups(arena, groups, cacheBits);
  const pixels = arena.allocate(4 * size.width * size.height);
  const distances = NEIGHBOURS.map(({ left, up }) => Math.max(1, left + up * size.width));
  arena.write(kernels.NEIGHBOURS, Uint32Array.from(distances));
  const { pixels: groupMap, blockBits } = groups;
  arena.writeRecord(kernels.IMAGE, CodedImage, { ...size, pixels, cacheBits, groupMap, blockBits });
  kernels.startImage();
  return pixels;
}

/** Decodes the current image as far as its first `rows` rows. */
export function decodeRows(arena: Vp8lArena, rows: number): void {
  check(arena, arena.kernels.decodePixels(rows));
}

/** Reads all of a small image, and returns where its pixels are. */
export function readWholeImage(arena: Vp8lArena, size: Size): number {
  const pixels = startImage(arena, size, "blocks");
  decodeRows(arena, size.height);
  return pixels;
}

/** Reads the size of a picture's blocks, and then the image that describes them. */
export function readBlockImage(arena: Vp8lArena, picture: Size): BlockImage {
  const blockBits = 2 + arena.kernels.readBits(3);
  const [width, height] = [picture.width, picture.height].map((side) =>
    Math.ceil(side / 2 ** blockBits)
  );
  return { width, height, blockBits, pixels: readWholeImage(arena, { width, height }) };
}
