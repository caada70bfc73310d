import { hasSignature } from "../../../_core/bytes.ts";
/** The brands of an `ftyp` box, of four characters each. */
function brandsOf(bytes: Uint8Array): string {
  return hasSignature(bytes, "ftyp", 4) ? String.fromCharCode(...bytes.subarray(8, bytes[3])) : "";
}

/** Whether a file has one of AVIF's brands. */
export function isAvif(bytes: Uint8Array): boolean {
  return /^(.{4})*avi[fs]/s.test(brandsOf(bytes));
}

/** Whether a file has one of HEIF's brands, as an AVIF does too. */
export function isHeif(bytes: Uint8Array): boolean {
  return /^(.{4})*(hei[cxms]|hev[cx]|mif[123]|msf1)/s.test(brandsOf(bytes));
}
