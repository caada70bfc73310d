import { hasSignature } from "../../../_core/bytes.ts";
/** Fujifilm's, Panasonic's and Olympus's. */
const SIGNATURES = ["FUJIFILMCCD-RAW", "IIU\0", "IIRO\x08\0", "IIRS\x08\0", "MMOR\0\0"];

/** Whether a file has a raw format's own signature. Most raw files are TIFFs until their tags are read. */
export function isRawFormat(bytes: Uint8Array): boolean {
  const isCr3 = hasSignature(bytes, "ftypcrx ", 4);
  return isCr3 || SIGNATURES.some((signature) => hasSignature(bytes, signature));
}
