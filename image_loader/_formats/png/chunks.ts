// A PNG is a signature and then chunks: a length, a type, data and a CRC (PNG 3rd edition, 5.3).
import { ByteReader, dataView } from "../../../_core/bytes.ts";
import { damagedIn } from "../../error.ts";
import type { Span } from "../../probing.ts";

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
export const damaged = damagedIn("PNG");

/** The CRC of a chunk's type and data (section 5.5). */
export function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ crc >>> 8;
  return ~crc;
}

/** Where the first chunk is. */
export const FIRST_CHUNK = 8;
/** A chunk's length and type, and its CRC. */
export const CHUNK_BYTES = { header: 8, crc: 4 };

/** The data of a frame's control chunk. */
export const FCTL_BYTES = 26;

/** Where a chunk is, with its header and its CRC. It may end past the file. */
export interface ChunkPlace extends Span {
  readonly type: string;
}

/** The chunk at an offset, unless the chunks end there. */
export function chunkPlaceAt(bytes: Uint8Array, start: number): ChunkPlace | undefined {
  if (start + CHUNK_BYTES.header > bytes.length) return undefined;
  const reader = new ByteReader(bytes, start);
  const length = reader.uint(4);
  const type = String.fromCharCode(...reader.take(4));
  if (type === "IEND" || !/^[A-Za-z]{4}$/.test(type)) return undefined;
  return { type, start, end: reader.offset + length + CHUNK_BYTES.crc };
}

/** Reads a chunk, and checks it if the pixels depend on it. */
export function readChunk(bytes: Uint8Array, { type, start, end }: ChunkPlace): Chunk {
  const crcAt = end - CHUNK_BYTES.crc;
  const isChecked = CHECKED.includes(type) && end <= bytes.length;
  if (isChecked && crc32(bytes.subarray(start + 4, crcAt)) !== dataView(bytes).getInt32(crcAt)) {
    throw damaged(`the ${type} chunk does not match its checksum`);
  }
  return { type, data: bytes.subarray(start + CHUNK_BYTES.header, crcAt) };
}

/** A file's chunks, up to IEND or to wherever they stop. The last may be cut short. */
export function readChunks(bytes: Uint8Array): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = chunkPlaceAt(bytes, FIRST_CHUNK); at; at = chunkPlaceAt(bytes, at.end)) {
    chunks.push(readChunk(bytes, at));
  }
  return chunks;
}

/** The data of the first chunk of a type. */
export function findChunk(chunks: Chunk[], type: string): Uint8Array | undefined {
  return chunks.find((chunk) => chunk.type === type)?.data;
}
