import { imageFacts, type Probing, readHeaderBytes } from "../../probing.ts";
const AT = { width: 4, height: 8, channels: 12 };
const HEADER_BYTES = 14;

/** Probes a QOI picture. */
export function* probe(bytes: Uint8Array): Probing {
  const header = yield* readHeaderBytes(bytes, HEADER_BYTES, "QOI");
  const size = { width: header.getUint32(AT.width), height: header.getUint32(AT.height) };
  return imageFacts(size, { hasAlpha: bytes[AT.channels] === 4 });
}
