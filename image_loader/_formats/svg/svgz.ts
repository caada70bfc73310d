// An SVG under gzip.
import { inflate } from "../../_codecs/unpack.ts";
import { ImageError } from "../../error.ts";
import { startsAsSvg } from "./sniff.ts";

const MOST_BYTES = 2 ** 27;
const START_BYTES = 2 ** 16;

/** Whether a gzip file starts as an SVG does. */
export async function holdsSvg(bytes: Uint8Array): Promise<boolean> {
  return await inflate(bytes, "gzip", START_BYTES).then(
    startsAsSvg,
    () => false,
  );
}

/** The SVG in a gzip file. */
export async function unpackSvg(bytes: Uint8Array): Promise<Uint8Array> {
  const svg = await inflate(bytes, "gzip", MOST_BYTES).catch((cause) => {
    throw new ImageError("damaged", "SVG", "its compressed data is corrupt or truncated", {
      cause,
    });
  });
  if (svg.length <= MOST_BYTES) return svg;
  throw new ImageError("too_large", "SVG", `it unpacks to more than ${MOST_BYTES / 2 ** 20} MiB`);
}
