// A DirectDraw surface's DDS_HEADER, and the DX10 header that may follow it.
import { hasSignature } from "../../../_core/bytes.ts";
import { imageFacts, type Probing, readHeaderBytes } from "../../probing.ts";

/** Where the fields are. From dwFlags on, they are those of DDS_PIXELFORMAT. */
export const AT = {
  dwHeight: 12,
  dwWidth: 16,
  dwFlags: 80,
  dwFourCC: 84,
  dwRGBBitCount: 88,
  dwRBitMask: 92,
};
/** Bits of dwFlags. */
export const DDPF = { ALPHAPIXELS: 0x1, RGB: 0x40 };
const HEADER_BYTES = 128;

/** Probes a DDS. */
export function* probe(bytes: Uint8Array): Probing {
  const header = yield* readHeaderBytes(bytes, HEADER_BYTES, "DDS");
  const field = (at: number): number => header.getUint32(at, true);
  // Each kind of DXT, and most of DX10's, has room for alpha.
  const hasAlpha = hasSignature(bytes, "DX", AT.dwFourCC) ||
    (field(AT.dwFlags) & DDPF.ALPHAPIXELS) !== 0;
  return imageFacts({ width: field(AT.dwWidth), height: field(AT.dwHeight) }, { hasAlpha });
}
