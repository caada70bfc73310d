// Lossless WebP (RFC 9649, section 3), and the alpha plane of a lossy one, which uses it (2.7.1.2).
import { Arena } from "../../../_core/arena.ts";
import type { Size } from "../../../_core/pixels.ts";
import { CORRUPT, outOfMemory, TRUNCATED } from "../../error.ts";
import { checkPadding, damaged } from "../webp_damage.ts";
import { module } from "./_wasm/vp8l.generated.ts";
import { decodeRows, startImage, type Vp8lArena } from "./coded_image.ts";
import { readTransforms } from "./transforms.ts";

const SIGNATURE = 0x2f;
/** The signature, the size, a hint of alpha, and three bits of version. */
const HEADER_BYTES = 5;
const STRIP_BYTES = 2 ** 17;
/** Some writers count on the zero that pads a chunk, and libwebp lets them. */
const PAD_BYTES = 1;
const ALPHA_COMPRESSION = { NONE: 0, LOSSLESS: 1 };
const NO_FILTER = 0;

/** Yields the address of each row of ARGB pixels. */
function* argbRows(arena: Vp8lArena, stream: Uint8Array, size: Size): Generator<number> {
  const { kernels } = arena;
  const length = stream.length + PAD_BYTES;
  const data = arena.allocate(length);
  arena.bytes.set(stream, data);
  arena.bytes[data + stream.length] = 0;
  kernels.startBits(data, length);
  const { inverses, coded } = readTransforms(arena, size);
  const pixels = startImage(arena, coded, "picture");
  for (let y = 0; y < size.height; y++) {
    decodeRows(arena, y + 1);
    if (y + 1 === size.height) checkPadding(stream, kernels.bytesLeft() - PAD_BYTES);
    yield inverses.reduce((row, inverse) => inverse(row, y), pixels + 4 * coded.width * y);
  }
}

/** Yields the RGBA strips of a VP8L chunk, whose size has been read. */
export function* losslessStrips(chunk: Uint8Array, size: Size): Generator<Uint8Array> {
  const version = chunk[HEADER_BYTES - 1] >> 5;
  if (chunk[0] !== SIGNATURE || version !== 0) throw damaged(CORRUPT);
  using arena = new Arena(module, outOfMemory);
  const rowBytes = 4 * size.width;
  const stripBytes = rowBytes * Math.ceil(STRIP_BYTES / rowBytes);
  const strip = arena.allocate(stripBytes);
  let filled = 0;
  for (const row of argbRows(arena, chunk.subarray(HEADER_BYTES), size)) {
    arena.kernels.toRgba(row, strip + filled, size.width);
    filled += rowBytes;
    if (filled < stripBytes) continue;
    yield arena.view(strip, filled);
    filled = 0;
  }
  if (filled > 0) yield arena.view(strip, filled);
}

/** Yields the rows of an ALPH chunk, with a byte for each pixel. */
export function* alphaRows(chunk: Uint8Array, size: Size): Generator<Uint8Array> {
  const { width, height } = size;
  const [compression, filter, preprocessing, reserved] = [0, 2, 4, 6].map((shift) =>
    chunk[0] >> shift & 3
  );
  if (compression > ALPHA_COMPRESSION.LOSSLESS || preprocessing > 1 || reserved !== 0) {
    throw damaged(CORRUPT);
  }
  const data = chunk.subarray(1);
  const isPlain = compression === ALPHA_COMPRESSION.NONE;
  if (isPlain && data.length < width * height) throw damaged(TRUNCATED);
  using arena = new Arena(module, outOfMemory);
  const { kernels } = arena;
  let row = arena.allocate(width);
  let above = arena.copyIn(new Uint8Array(width));
  const coded = isPlain ? undefined : argbRows(arena, data, size);
  for (let y = 0; y < height; y++) {
    if (coded) kernels.takeGreen(coded.next().value, row, width);
    else arena.bytes.set(data.subarray(y * width, (y + 1) * width), row);
    if (filter !== NO_FILTER) kernels.unfilterAlpha(row, above, width, filter, y === 0);
    yield arena.view(row, width);
    [row, above] = [above, row];
  }
}
