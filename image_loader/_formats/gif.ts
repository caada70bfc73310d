// GIF (89a): a screen, and frames of palette indexes under LZW.
import { ByteReader, concatBytes, hasSignature } from "../../_core/bytes.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import { LzwReader } from "../_codecs/lzw/lzw_reader.ts";
import type { Size } from "../_metadata/change.ts";
import type { ImageFile, Raster } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { type Frame, FRAME_BYTES_PER_PIXEL, largestOf, showFrame } from "./animation.ts";
import { borrowBitmapKernels, setPalette, stripRowsFor } from "./bitmaps/kernels.ts";

interface StoredFrame extends Omit<Frame, "decode"> {
  palette?: Uint8Array;
  transparent?: number;
  isInterlaced: boolean;
  rootBits: number;
  /** Its sub-blocks, with their lengths. */
  data: Uint8Array;
}

interface Gif extends Size {
  frames: StoredFrame[];
  metadata: JpegMetadata;
}

const BLOCK = { EXTENSION: 0x21, IMAGE: 0x2c, TRAILER: 0x3b };
const EXTENSION = { GRAPHIC_CONTROL: 0xf9, COMMENT: 0xfe, APPLICATION: 0xff };
const FLAG = { HAS_PALETTE: 0x80, INTERLACED: 0x40, TRANSPARENT: 1 };
/** By disposal method. Some writers give 4 for 3. */
const DISPOSALS = ["keep", "keep", "clear", "restore", "restore"] as const;
/** The first row of each pass, and the step to its next (appendix E). */
const PASSES = [[0, 8], [4, 8], [2, 4], [1, 2]];
const APPLICATION_BYTES = 12;
/** XMP is written whole, and then a ramp that leads any reader of sub-blocks to their end. */
const XMP_RAMP_BYTES = 258;

function damaged(reason: string): ImageError {
  return new ImageError("damaged", "GIF", reason);
}

function uint16(reader: ByteReader): number {
  return reader.uint(1) + 256 * reader.uint(1);
}

function readPalette(reader: ByteReader, flags: number): Uint8Array | undefined {
  return flags & FLAG.HAS_PALETTE ? reader.take(3 * 2 ** (1 + (flags & 7))) : undefined;
}

/** All sub-blocks up to the empty one, as they are stored. */
function takeSubBlocks(reader: ByteReader): Uint8Array {
  const { bytes, offset } = reader;
  let end = offset;
  while (bytes[end] > 0) end += 1 + bytes[end];
  return reader.take(end + 1 - offset);
}

function contentsOf(subBlocks: Uint8Array): Uint8Array[] {
  const parts = [];
  for (let at = 0; subBlocks[at] > 0; at += 1 + subBlocks[at]) {
    parts.push(subBlocks.subarray(at + 1, at + 1 + subBlocks[at]));
  }
  return parts;
}

function readMetadata(metadata: JpegMetadata, label: number, data: Uint8Array): void {
  if (label === EXTENSION.COMMENT) {
    metadata.comment ??= new TextDecoder().decode(concatBytes(contentsOf(data)));
  }
  if (label !== EXTENSION.APPLICATION) return;
  const rest = data.subarray(APPLICATION_BYTES);
  if (hasSignature(data, "ICCRGBG1012", 1)) metadata.icc = concatBytes(contentsOf(rest));
  if (hasSignature(data, "XMP DataXMP", 1)) metadata.xmp = rest.subarray(0, -XMP_RAMP_BYTES);
}

function readFrame(
  reader: ByteReader,
  control: Uint8Array,
  screenPalette?: Uint8Array,
): StoredFrame {
  const [left, top, width, height] = [0, 1, 2, 3].map(() => uint16(reader));
  const flags = reader.uint(1);
  const [_length, controlFlags, _delay, _delayHigh, transparent] = control;
  return {
    left,
    top,
    width,
    height,
    blends: true,
    disposal: DISPOSALS[controlFlags >> 2 & 7] ?? "keep",
    transparent: controlFlags & FLAG.TRANSPARENT ? transparent : undefined,
    isInterlaced: (flags & FLAG.INTERLACED) !== 0,
    palette: readPalette(reader, flags) ?? screenPalette,
    rootBits: reader.uint(1),
    data: takeSubBlocks(reader),
  };
}

function readGif(bytes: Uint8Array): Gif {
  const reader = new ByteReader(bytes, "GIF89a".length);
  const gif: Gif = { width: uint16(reader), height: uint16(reader), frames: [], metadata: {} };
  const [flags, _background, _aspect] = reader.take(3);
  const palette = readPalette(reader, flags);
  let control: Uint8Array = new Uint8Array();
  while (reader.remaining > 0) {
    const block = reader.uint(1);
    if (block === BLOCK.TRAILER) break;
    if (block === BLOCK.IMAGE) {
      const frame = readFrame(reader, control, palette);
      if (frame.width * frame.height > 0) gif.frames.push(frame);
      control = new Uint8Array();
    }
    // Stray bytes are passed over.
    if (block !== BLOCK.EXTENSION) continue;
    const label = reader.uint(1);
    const data = takeSubBlocks(reader);
    if (label === EXTENSION.GRAPHIC_CONTROL) control = data;
    else readMetadata(gif.metadata, label, data);
  }
  return gif;
}

/** For each row of an interlaced frame, which of the stored ones it is. */
function storedRows(height: number): number[] {
  const rows = new Array(height);
  let stored = 0;
  for (const [first, step] of PASSES) for (let y = first; y < height; y += step) rows[y] = stored++;
  return rows;
}

function* decodeRows(frame: StoredFrame, channels: number): Generator<Uint8Array> {
  const { width, height, palette, transparent, rootBits } = frame;
  if (rootBits < 1 || rootBits > 8) throw damaged("the compressed data has a bad header");
  using arena = borrowBitmapKernels();
  setPalette(arena, (index) => {
    // Without a palette, black and white come first.
    const level = !palette && index === 1 ? 255 : 0;
    const [red = level, green = level, blue = level] = palette?.subarray(3 * index) ?? [];
    return [red, green, blue, index === transparent ? 0 : 255];
  });
  const stripRows = stripRowsFor(width * channels);
  const pixels = arena.allocate(stripRows * width * channels);
  const reader = new LzwReader(arena, contentsOf(frame.data), {
    size: width * height,
    rootBits,
    isTiff: false,
  }, damaged);
  const order = frame.isInterlaced ? storedRows(height) : undefined;
  const first = reader.read(0);
  for (let y = 0; order && y < height; y += stripRows) {
    reader.read(Math.min(stripRows, height - y) * width);
  }
  for (let y = 0; y < height; y += stripRows) {
    const rows = Math.min(stripRows, height - y);
    if (!order) reader.read(rows * width);
    for (let row = 0; row < rows; row++) {
      const from = first + (order?.[y + row] ?? y + row) * width;
      arena.kernels.lookUp(from, pixels + row * width * channels, width, channels);
    }
    yield arena.view(pixels, rows * width * channels);
  }
}

/** How many frames a file has. */
export function countGifFrames(bytes: Uint8Array): number {
  return readGif(bytes).frames.length;
}

/** Opens a GIF's frame. */
export function openGif(bytes: Uint8Array, page = 0): ImageFile {
  const gif = readGif(bytes);
  const [first] = gif.frames;
  if (!first) throw damaged(TRUNCATED);
  const frames = gif.frames.slice(0, page + 1).map((frame) => ({
    ...frame,
    decode(): Raster {
      const { width, height } = frame;
      const channels = frame.transparent === undefined ? 3 : 4;
      return {
        width,
        height,
        channels,
        icc: gif.metadata.icc,
        strips: decodeRows(frame, channels),
      };
    },
  }));
  // As browsers do, this widens the screen to hold the first frame.
  const size = {
    width: Math.max(gif.width, first.left + first.width),
    height: Math.max(gif.height, first.top + first.height),
  };
  return {
    ...size,
    metadata: gif.metadata,
    pages: { count: gif.frames.length, kind: "frames" },
    bytesPerPixel: 1 + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
    codedPixels: largestOf(frames),
    decode: (hints) => showFrame(bytes, frames, size, hints),
  };
}
