// JPEG 2000: a bare codestream, or a JP2 file, whose metadata is in boxes named by UUIDs.
import { hasSignature, trailingZeros } from "../../_core/bytes.ts";
import { toHex } from "../../_core/shims.ts";
import { iptcFrom } from "../_metadata/iptc.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { bodyOf, boxesIn } from "./boxes.ts";
import { openWithMagick } from "./magick.ts";

const UUID_BYTES = 16;
/** Each kind has the usual one, and some have Adobe's too. */
const UUIDS = {
  exif: ["4a706754696666457869662d3e4a5032", "0537cdab9d0c4431a72afa561f2a113e"],
  xmp: ["be7acfcb97a942e89c71999491e3afac"],
  iptc: ["33c7a4d2b81d4723a0baf1a3e097ad38", "09a14e97c0b442e0bebf36df6f0ce36f"],
  resources: ["2c4c0100850440b9a03e562148d6dfeb"],
};
const END_OF_CODESTREAM = "\xff\xd9";
const SUSPECT_ZEROS = 16;

/** Zeros read as empty packets, so only the end marker tells a broken copy from padding. */
function endsInZeros(codestream: Uint8Array): boolean {
  const zeros = trailingZeros(codestream);
  const last = codestream.length - zeros - END_OF_CODESTREAM.length;
  return zeros >= SUSPECT_ZEROS && !hasSignature(codestream, END_OF_CODESTREAM, last);
}

/** Opens a JP2 or a J2K. */
export async function openJpeg2000(bytes: Uint8Array): Promise<ImageFile> {
  const isBoxed = bytes[0] === 0;
  const boxes = isBoxed ? boxesIn(bytes) : [];
  if (endsInZeros(bodyOf(boxes, "jp2c") ?? bytes)) {
    throw new ImageError("damaged", "JPEG 2000", TRUNCATED);
  }
  const find = (uuids: string[]): Uint8Array | undefined =>
    boxes.find(({ type, body }) =>
      type === "uuid" && uuids.includes(toHex(body.subarray(0, UUID_BYTES)))
    )
      ?.body.subarray(UUID_BYTES);
  const file = await openWithMagick(bytes, isBoxed ? "JP2" : "J2K");
  const iptc = iptcFrom(find(UUIDS.iptc), find(UUIDS.resources));
  Object.assign(file.metadata, { exif: find(UUIDS.exif), xmp: find(UUIDS.xmp), iptc });
  return file;
}
