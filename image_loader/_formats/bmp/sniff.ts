import { hasSignature } from "../../../_core/bytes.ts";
const BMP_HEADER_SIZES = [12, 16, 40, 52, 56, 64, 108, 124];

/** A DIB has no signature, but its header's size, one plane, and a usual depth. */
function isDib(bytes: Uint8Array): boolean {
  const hasHeaderSize = BMP_HEADER_SIZES.includes(bytes[0]) && hasSignature(bytes, "\0\0\0", 1);
  const planesAt = bytes[0] === BMP_HEADER_SIZES[0] ? 8 : 12;
  const depth = bytes[planesAt + 2];
  return hasHeaderSize && hasSignature(bytes, "\x01\0", planesAt) &&
    [1, 2, 4, 8, 16, 24, 32].includes(depth) && bytes[planesAt + 3] === 0;
}

/** Whether a file starts as a BMP or a DIB does. */
export function isBitmap(bytes: Uint8Array): boolean {
  const isBmp = hasSignature(bytes, "BM") && BMP_HEADER_SIZES.includes(bytes[14]) &&
    bytes[15] === 0;
  return isBmp || isDib(bytes);
}
