import { hasSignature } from "../../../_core/bytes.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { imageFacts, type Probing, readUntil, span } from "../../probing.ts";
import { rootAttributesIn, statedSize } from "./size.ts";
import { decodeXml, GZIP } from "./sniff.ts";

/** Probes an SVG by its root element. */
export async function* probe(bytes: Uint8Array): Probing {
  let svg = bytes;
  if (hasSignature(bytes, GZIP)) {
    yield span(0);
    svg = await (await import("./svgz.ts")).unpackSvg(bytes);
  }
  const attributes = yield* readUntil(svg, (start) => rootAttributesIn(decodeXml(start)));
  if (attributes === undefined) throw new ImageError("damaged", "SVG", TRUNCATED);
  return imageFacts(statedSize(attributes), { hasAlpha: true });
}
