// A GIF (89a) is a screen, and then blocks: frames, and extensions.
import { ByteReader, concatBytes, hasSignature } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { damagedIn, TRUNCATED } from "../../error.ts";
import type { Frame } from "../_shared/animation.ts";

/** A frame, as it is stored. */
export interface StoredFrame extends Omit<Frame, "decode"> {
  palette?: Uint8Array;
  transparent?: number;
  isInterlaced: boolean;
  rootBits: number;
  /** Its sub-blocks, with their lengths. */
  data: Uint8Array;
}

/** A file, whose size is that of its screen. */
export interface Gif extends Size {
  frames: StoredFrame[];
  metadata: JpegMetadata;
}

const BLOCK = { EXTENSION: 0x21, IMAGE: 0x2c, TRAILER: 0x3b };
const EXTENSION = { GRAPHIC_CONTROL: 0xf9, COMMENT: 0xfe, APPLICATION: 0xff };
const FLAG = { HAS_PALETTE: 0x80, INTERLACED: 0x40, TRANSPARENT: 1 };
/** By disposal method. Some writers give 4 for 3. */
const DISPOSALS = ["keep", "keep", "clear", "restore", "restore"] as const;
const APPLICATION_BYTES = 12;
/** XMP is written whole, and then a ramp that leads any reader of sub-blocks to their end. */
const XMP_RAMP_BYTES = 258;

/** The error for a GIF that breaks the format. */
export const damaged = damagedIn("GIF");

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

/** What some sub-blocks hold. */
export function contentsOf(subBlocks: Uint8Array): Uint8Array[] {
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

/** Reads all blocks, as far as they go. */
export function readGif(bytes: Uint8Array): Gif {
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

/** The size that is shown. As browsers do, this widens the screen to hold the first frame. */
export function shownSize({ width, height, frames: [first] }: Gif): Size {
  if (!first) throw damaged(TRUNCATED);
  return {
    width: Math.max(width, first.left + first.width),
    height: Math.max(height, first.top + first.height),
  };
}
