// A PNG is a signature and then chunks: a length, a type, data and a CRC (PNG 3rd edition, 5.3).
import { dataView } from "../../../_core/bytes.ts";
import { ImageError } from "../../error.ts";

/** A chunk of a PNG file. */
export interface Chunk {
  type: string;
  data: Uint8Array;
}

/** These decide the pixels but are not covered by the picture data's own checksum. */
const CHECKED = ["IHDR", "PLTE", "tRNS"];
const CRC_POLYNOMIAL = 0xedb88320;
/** The CRC's step for each value of a byte. */
const CRC_TABLE = new Int32Array(256).map((_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1) * CRC_POLYNOMIAL;
  return crc;
});

/** The error for a PNG that breaks the standard. */
export function damaged(reason: string): ImageError {
  return new ImageError("damaged", "PNG", reason);
}

/** The CRC of a chunk's type and data (section 5.5). */
export function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ crc >>> 8;
  return ~crc;
}

/** A file's chunks, up to IEND or to wherever they stop. The last may be cut short. */
export function readChunks(bytes: Uint8Array): Chunk[] {
  const view = dataView(bytes);
  const chunks: Chunk[] = [];
  for (let at = 8; at + 8 <= bytes.length;) {
    const type = String.fromCharCode(bytes[at + 4], bytes[at + 5], bytes[at + 6], bytes[at + 7]);
    const end = at + 8 + view.getUint32(at);
    if (type === "IEND" || !/^[A-Za-z]{4}$/.test(type)) break;
    const isChecked = CHECKED.includes(type) && end + 4 <= bytes.length;
    if (isChecked && crc32(bytes.subarray(at + 4, end)) !== view.getInt32(end)) {
      throw damaged(`the ${type} chunk does not match its checksum`);
    }
    chunks.push({ type, data: bytes.subarray(at + 8, end) });
    at = end + 4;
  }
  return chunks;
}

/** The data of the first chunk of a type. */
export function findChunk(chunks: Chunk[], type: string): Uint8Array | undefined {
  return chunks.find((chunk) => chunk.type === type)?.data;
}
