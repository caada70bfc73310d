// JPEG XL is a bare codestream, or one among boxes of metadata (ISO 18181-2).
import { ByteReader, concatBytes, hasSignature } from "../../../_core/bytes.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { UNREADABLE_METADATA } from "../../_codecs/unpack.ts";
import { bodyOf, type Box, boxesIn } from "../_shared/boxes.ts";

const TYPE_BYTES = 4;

/** A file's boxes. A bare codestream counts as one. */
export function boxesOf(bytes: Uint8Array): Box[] {
  return bytes[0] === 0 ? boxesIn(bytes) : [{ type: "jxlc", body: bytes }];
}

/** A file's codestream. The libraries get only this, as they stumble over some valid boxes. */
export function codestreamOf(boxes: Box[]): Uint8Array {
  // Each part of a divided codestream starts with its number.
  const parts = boxes.filter(({ type }) => type === "jxlp").map(({ body }) => body.subarray(4));
  return bodyOf(boxes, "jxlc") ?? concatBytes(parts);
}

/** Reads a file's EXIF and XMP, which may be compressed in `brob` boxes. One that cannot be unpacked adds a warning. */
export async function metadataIn(
  boxes: Box[],
  unpack: (packed: Uint8Array) => Promise<Uint8Array | undefined>,
  warnings: string[] = [],
): Promise<JpegMetadata> {
  async function contentOf(type: string): Promise<Uint8Array | undefined> {
    const packed = boxes.find((box) => box.type === "brob" && hasSignature(box.body, type));
    const content = bodyOf(boxes, type) ??
      (packed && await unpack(packed.body.subarray(TYPE_BYTES)));
    if (packed && !content) warnings.push(UNREADABLE_METADATA);
    return content;
  }
  const xmp = await contentOf("xml ");
  // EXIF starts with the offset of its TIFF header.
  const exif = await contentOf("Exif");
  return { xmp, exif: exif?.subarray(4 + new ByteReader(exif).uint(4)) };
}
