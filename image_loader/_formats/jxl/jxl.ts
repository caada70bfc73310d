// JPEG XL: a bare codestream, or one among boxes of metadata (ISO 18181-2).
import { ByteReader, concatBytes, hasSignature } from "../../../_core/bytes.ts";
import { unpackMetadata, UNREADABLE_METADATA } from "../../_codecs/unpack.ts";
import { isHdrTransfer } from "../../_colour/code_points.ts";
import type { ImageFile } from "../../decoder.ts";
import { ImageError } from "../../error.ts";
import { bodyOf, type Box, boxesIn } from "../boxes.ts";
import { openWithMagick } from "../magick.ts";
import { readJxlHeader } from "./header.ts";
import { countFrames, openWithOxide } from "./oxide.ts";

const TYPE_BYTES = 4;

function boxesOf(bytes: Uint8Array): Box[] {
  return bytes[0] === 0 ? boxesIn(bytes) : [{ type: "jxlc", body: bytes }];
}

/** The libraries get only this, as they stumble over some valid boxes. */
function codestreamOf(boxes: Box[]): Uint8Array {
  // Each part of a divided codestream starts with its number.
  const parts = boxes.filter(({ type }) => type === "jxlp").map(({ body }) => body.subarray(4));
  return bodyOf(boxes, "jxlc") ?? concatBytes(parts);
}

/** The content of a box, which may be compressed in a `brob`. */
async function contentOf(
  boxes: Box[],
  type: string,
  warnings: string[],
): Promise<Uint8Array | undefined> {
  const packed = boxes.find((box) => box.type === "brob" && hasSignature(box.body, type));
  const content = bodyOf(boxes, type) ??
    (packed && await unpackMetadata(packed.body.subarray(TYPE_BYTES), "br"));
  if (packed && !content) warnings.push(UNREADABLE_METADATA);
  return content;
}

/** How many frames a file has. */
export async function countJxlFrames(bytes: Uint8Array): Promise<number> {
  const codestream = codestreamOf(boxesOf(bytes));
  return readJxlHeader(codestream).isAnimated ? await countFrames(codestream) : 1;
}

/** Opens a JPEG XL, or a frame of an animated one. */
export async function openJxl(bytes: Uint8Array, page = 0): Promise<ImageFile> {
  const boxes = boxesOf(bytes);
  const codestream = codestreamOf(boxes);
  const { isAnimated, isCmyk, isXybWithProfile, orientation, colour } = readJxlHeader(codestream);
  // One library refuses it, and the other would leave out the black ink.
  if (isCmyk) throw new ImageError("unsupported", "JXL", "it uses CMYK; save it as RGB");
  const hdr = colour && isHdrTransfer(colour.transfer) ? colour : undefined;
  // ImageMagick's libjxl cannot reach a profile's colours, and gives linear light under its name.
  const file = hdr || isAnimated || isXybWithProfile
    ? await openWithOxide(codestream, page, orientation, hdr)
    : await openWithMagick(codestream, "JXL");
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
