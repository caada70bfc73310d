import { hasSignature } from "../../../_core/bytes.ts";
import { inflate, MOST_METADATA_BYTES, unpackMetadata } from "../../_codecs/unpack.ts";
import { isHdrTransfer } from "../../_colour/code_points.ts";
import { Deadline } from "../../deadline.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { imageFacts, type Probing, span } from "../../probing.ts";
import { bodyOf, placeOfBox } from "../_shared/boxes.ts";
import { boxesOf, codestreamOf, metadataIn } from "./container.ts";
import { type JxlHeader, readJxlHeader } from "./header.ts";

/** Far more than the fields that we read of a codestream. */
const HEADER_BYTES = 1024;
const METADATA_BOXES = ["Exif", "xml ", "brob"];

function readHeaderIn(bytes: Uint8Array): JxlHeader {
  const starts = boxesOf(bytes).map(({ type, body }) => ({
    type,
    body: body.subarray(0, HEADER_BYTES),
  }));
  const codestream = codestreamOf(starts);
  if (!hasSignature(codestream, "\xff\x0a") || codestream.length <= 2) {
    throw new ImageError("damaged", "JXL", TRUNCATED);
  }
  return readJxlHeader(codestream);
}

/** Newer runtimes have a Brotli decoder of their own, which saves loading ours. */
function unpack(packed: Uint8Array): Promise<Uint8Array | undefined> {
  return inflate(packed, "brotli", MOST_METADATA_BYTES).catch(() =>
    unpackMetadata(packed, "br", new Deadline())
  );
}

/** Probes a JPEG XL. An animation's frames cannot be counted without decoding. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0, HEADER_BYTES);
  const isBoxed = bytes[0] === 0;
  for (
    let box = isBoxed ? yield* placeOfBox(bytes, 0) : undefined;
    box;
    box = yield* placeOfBox(bytes, box.end)
  ) {
    if (METADATA_BOXES.includes(box.type)) yield box;
    if (box.type !== "jxlc" && box.type !== "jxlp") continue;
    yield span(box.bodyStart, HEADER_BYTES);
    // A first part may hold less than the header.
    if (box.end - box.bodyStart >= HEADER_BYTES) yield readHeaderIn(bytes);
  }
  const header = readHeaderIn(bytes);
  const { orientation, bitDepth, hasAlpha, colour } = header;
  const boxes = boxesOf(bytes);
  return imageFacts(header, {
    orientation,
    pages: header.isAnimated ? undefined : 1,
    bitDepth,
    hasAlpha,
    isHdr: isHdrTransfer(colour?.transfer ?? 0) || bodyOf(boxes, "jhgm") !== undefined,
    metadata: () => metadataIn(boxes, unpack),
  });
}
