// JPEG XL: a bare codestream, or one among boxes of metadata (ISO 18181-2).
import { ByteReader, concatBytes, hasSignature } from "../../../_core/bytes.ts";
import { isHdrTransfer } from "../../_colour/code_points.ts";
import type { ImageFile } from "../../decoder.ts";
import { importBrotli } from "../../deps.ts";
import { bodyOf, type Box, boxesIn } from "../boxes.ts";
import { openWithMagick } from "../magick.ts";
import { type JxlHeader, readJxlHeader } from "./header.ts";
import { countFrames, openWithOxide } from "./oxide.ts";

const TYPE_BYTES = 4;
const PIECE_BYTES = 2 ** 16;
const MOST_UNPACKED = 2 ** 24;

function boxesOf(bytes: Uint8Array): Box[] {
  return bytes[0] === 0 ? boxesIn(bytes) : [{ type: "jxlc", body: bytes }];
}

function headerOf(boxes: Box[]): JxlHeader {
  // Each part of a divided codestream starts with its number.
  const parts = boxes.filter(({ type }) => type === "jxlp").map(({ body }) =>
    body.subarray(4, PIECE_BYTES)
  );
  return readJxlHeader(bodyOf(boxes, "jxlc") ?? concatBytes(parts));
}

/** What a Brotli stream holds, unless it is broken or far too large. */
async function unpack(compressed: Uint8Array): Promise<Uint8Array | undefined> {
  const { BrotliDecStream, BrotliStreamResultCode } = await importBrotli();
  const stream = new BrotliDecStream();
  const pieces = [];
  try {
    for (let at = 0; at <= compressed.length && stream.total_out() <= MOST_UNPACKED;) {
      const input = compressed.subarray(at, at + PIECE_BYTES);
      const result = stream.decompress(input, PIECE_BYTES);
      const { buf, code, input_offset } = result;
      result.free();
      pieces.push(buf);
      at += input_offset;
      if (code === BrotliStreamResultCode.ResultSuccess) return concatBytes(pieces);
      if (code === BrotliStreamResultCode.NeedsMoreInput && input.length === 0) break;
    }
  } catch {
    // Broken metadata is no reason to lose the picture.
  } finally {
    stream.free();
  }
}

/** The content of a box, which may be compressed in a `brob`. */
async function contentOf(
  boxes: Box[],
  type: string,
  warnings: string[],
): Promise<Uint8Array | undefined> {
  const packed = boxes.find((box) => box.type === "brob" && hasSignature(box.body, type));
  const content = bodyOf(boxes, type) ?? (packed && await unpack(packed.body.subarray(TYPE_BYTES)));
  if (packed && !content) warnings.push("some of its metadata could not be read, and was left out");
  return content;
}

/** How many frames a file has. */
export async function countJxlFrames(bytes: Uint8Array): Promise<number> {
  return headerOf(boxesOf(bytes)).isAnimated ? await countFrames(bytes) : 1;
}

/** Opens a JPEG XL, or a frame of an animated one. */
export async function openJxl(bytes: Uint8Array, page = 0): Promise<ImageFile> {
  const boxes = boxesOf(bytes);
  const { isAnimated, orientation, colour } = headerOf(boxes);
  const hdr = colour && isHdrTransfer(colour.transfer) ? colour : undefined;
  const file = hdr || isAnimated
    ? await openWithOxide(bytes, page, orientation, hdr)
    : await openWithMagick(bytes, "JXL");
  const warnings: string[] = [];
  // The codestream says how to turn it. Its EXIF tag only repeats that.
  if (!file.applied) file.orientation = orientation;
  file.warnings = warnings;
  file.extras = bodyOf(boxes, "jhgm") ? ["gain map"] : [];
  file.metadata.xmp = await contentOf(boxes, "xml ", warnings);
  // EXIF starts with the offset of its TIFF header.
  const exif = await contentOf(boxes, "Exif", warnings);
  file.metadata.exif = exif?.subarray(4 + new ByteReader(exif).uint(4));
  return file;
}
