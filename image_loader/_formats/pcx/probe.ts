import { imageFacts, type Probing, readHeaderBytes } from "../../probing.ts";
/** Where the header's fields are. The window is the first and the last pixel's column and row. */
export const AT = { bitsPerPixel: 3, window: 4, planes: 65 };
const HEADER_BYTES = 128;

/** Probes a PCX. */
export function* probe(bytes: Uint8Array): Probing {
  const header = yield* readHeaderBytes(bytes, HEADER_BYTES, "PCX");
  const [left, top, right, bottom] = [0, 2, 4, 6].map((at) =>
    header.getUint16(AT.window + at, true)
  );
  const depth = bytes[AT.bitsPerPixel];
  const planes = bytes[AT.planes];
  return imageFacts({ width: right - left + 1, height: bottom - top + 1 }, {
    bitDepth: depth * planes === 1 ? 1 : 8,
    hasAlpha: depth === 8 && planes === 4,
  });
}
