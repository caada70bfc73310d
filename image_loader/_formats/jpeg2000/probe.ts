// JPEG 2000's headers: a bare codestream, or a JP2 file, whose metadata is in boxes named by UUIDs.
import { dataView, hasSignature } from "../../../_core/bytes.ts";
import { toHex } from "../../../_core/shims.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { iptcFrom } from "../../_metadata/iptc.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { type ImageFacts, imageFacts, type Probing, span } from "../../probing.ts";
import { bodyOf, type Box, boxesIn, placeOfBox } from "../_shared/boxes.ts";

const UUID_BYTES = 16;
/** Each kind has the usual one, and some have Adobe's too. */
const UUIDS = {
  exif: ["4a706754696666457869662d3e4a5032", "0537cdab9d0c4431a72afa561f2a113e"],
  xmp: ["be7acfcb97a942e89c71999491e3afac"],
  iptc: ["33c7a4d2b81d4723a0baf1a3e097ad38", "09a14e97c0b442e0bebf36df6f0ce36f"],
  resources: ["2c4c0100850440b9a03e562148d6dfeb"],
};
/** Where the fields of SIZ are, from the codestream's start (ISO 15444-1, A.5.1). */
const SIZ = { Xsiz: 8, Ysiz: 12, XOsiz: 16, YOsiz: 20, Csiz: 40, Ssiz: 42, end: 43 };
/** The start of a `colr` box that names CMYK. */
const CMYK = "\x01\0\0\0\0\0\x0c";

/** The EXIF, XMP and IPTC among a file's boxes. */
export function metadataIn(boxes: Box[]): JpegMetadata {
  const find = (uuids: string[]): Uint8Array | undefined =>
    boxes.find(({ type, body }) =>
      type === "uuid" && uuids.includes(toHex(body.subarray(0, UUID_BYTES)))
    )
      ?.body.subarray(UUID_BYTES);
  const iptc = iptcFrom(find(UUIDS.iptc), find(UUIDS.resources));
  return { exif: find(UUIDS.exif), xmp: find(UUIDS.xmp), iptc };
}

function factsOf(codestream: Uint8Array | undefined, boxes: Box[]): ImageFacts {
  if (!codestream || codestream.length < SIZ.end) {
    throw new ImageError("damaged", "JPEG 2000", TRUNCATED);
  }
  const view = dataView(codestream);
  const width = view.getUint32(SIZ.Xsiz) - view.getUint32(SIZ.XOsiz);
  const height = view.getUint32(SIZ.Ysiz) - view.getUint32(SIZ.YOsiz);
  const header = boxesIn(bodyOf(boxes, "jp2h"));
  const isCmyk = header.some(({ type, body }) => type === "colr" && hasSignature(body, CMYK));
  const components = view.getUint16(SIZ.Csiz);
  return imageFacts({ width, height }, {
    bitDepth: bodyOf(header, "pclr") ? 8 : (codestream[SIZ.Ssiz] & 0x7f) + 1,
    hasAlpha: isCmyk ? components > 4 : components % 2 === 0,
    metadata: () => metadataIn(boxes),
  });
}

/** Probes a JP2 or a J2K. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0, SIZ.end);
  if (bytes[0] !== 0) return factsOf(bytes, []);
  for (let box = yield* placeOfBox(bytes, 0); box; box = yield* placeOfBox(bytes, box.end)) {
    if (box.type === "uuid" || box.type === "jp2h") yield box;
    if (box.type !== "jp2c") continue;
    yield span(box.bodyStart, SIZ.end);
    yield factsOf(bytes.subarray(box.bodyStart), []).size!;
  }
  const boxes = boxesIn(bytes);
  return factsOf(bodyOf(boxes, "jp2c"), boxes);
}
