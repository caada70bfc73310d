import { imageFacts, type Probing, readHeaderBytes } from "../../probing.ts";
/** Where the header's fields are. */
export const AT = {
  imageType: 2,
  colourMapDepth: 7,
  width: 12,
  height: 14,
  pixelDepth: 16,
  descriptor: 17,
};
const HEADER_BYTES = 18;
const ALPHA_BITS = 0x0f;

/** Probes a TGA. It may be stored mirrored, but never turned. */
export function* probe(bytes: Uint8Array): Probing {
  const header = yield* readHeaderBytes(bytes, HEADER_BYTES, "TGA");
  const [width, height] = [AT.width, AT.height].map((at) => header.getUint16(at, true));
  const hasAlpha = (bytes[AT.descriptor] & ALPHA_BITS) > 0 || bytes[AT.pixelDepth] === 32 ||
    bytes[AT.colourMapDepth] === 32;
  return imageFacts({ width, height }, { hasAlpha });
}
