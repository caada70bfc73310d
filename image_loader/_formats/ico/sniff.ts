import { hasSignature, uint24 } from "../../../_core/bytes.ts";
/** An icon or a cursor: a count of entries, of which the first lies behind them all. */
export function isIcon(bytes: Uint8Array): boolean {
  const count = bytes[4];
  if (!(count > 0) || bytes[5] !== 0) return false;
  if (hasSignature(bytes, "\0\0\x01\0")) return bytes[11] === 0;
  const firstAt = uint24(bytes, 18);
  return hasSignature(bytes, "\0\0\x02\0") && firstAt >= 6 + 16 * count && bytes[21] === 0;
}
