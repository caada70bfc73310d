import { imageFacts, type Probing, span } from "../../probing.ts";
import { isFullSize, readRawContents } from "./contents.ts";

/** What most cameras have, for the files that do not say. */
const USUAL_BIT_DEPTH = 14;

/** Probes a camera's raw file. Its JPEGs are found only by searching all of it. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0);
  const { size, largest, metadata, orientation = "exif", bitDepth = USUAL_BIT_DEPTH } =
    readRawContents(bytes);
  const jpeg = largest?.header.frame;
  const showsJpeg = jpeg && (!size || isFullSize(jpeg, size));
  return imageFacts(showsJpeg ? jpeg : size, {
    orientation,
    bitDepth,
    isRaw: true,
    metadata: () => metadata,
  });
}
