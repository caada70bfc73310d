import { imageFacts, type Probing, span } from "../../probing.ts";
import { BI, MOST_HEADER_BYTES, readBmpLayout, readBmpShape } from "./header.ts";

/** Probes a BMP or a DIB. Without a mask for it, a fourth byte is most often unused, and is not alpha. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0, MOST_HEADER_BYTES);
  const { width, height } = readBmpShape(bytes);
  const layout = readBmpLayout(bytes);
  const hasMasks = layout?.compression === BI.BITFIELDS ||
    layout?.compression === BI.ALPHABITFIELDS;
  return imageFacts({ width, height: Math.abs(height) }, {
    hasAlpha: hasMasks && layout.masks[3] !== 0,
  });
}
