// Decompresses one strip or tile of a TIFF.
import { ZlibReader } from "../../_codecs/inflate/zlib_reader.ts";
import { LzwReader } from "../../_codecs/lzw/lzw_reader.ts";
import type { Zstd } from "../../deps.ts";
import { damagedIn, TRUNCATED } from "../../error.ts";
import type { BitmapArena } from "../_shared/bitmaps/kernels.ts";
import { COMPRESSION } from "./layout.ts";

/** Gives a segment's bytes piece by piece. */
export interface SegmentReader {
  /** The address of the next `size` bytes, which must not be changed. */
  read(size: number): number;
  /** Ends the reading. A checksum is verified, after up to `limit` bytes that are not needed. */
  finish?(limit: number): void;
}

/** What a reader is asked for: in all, and at most at a time. */
export interface Demand {
  size: number;
  largestRead: number;
}

/** Expanding this much of a Zstandard stream gives at most 32 MB. */
const ZSTD_PIECE_BYTES = 1024;

const damaged = damagedIn("TIFF");

/** A reader of what is in memory already. */
function readerAt(address: number): SegmentReader {
  return {
    read(size: number): number {
      address += size;
      return address - size;
    },
  };
}

function plainReader(
  arena: BitmapArena,
  data: Uint8Array,
  { size, largestRead }: Demand,
): SegmentReader {
  if (data.length < size) throw damaged(TRUNCATED);
  const address = arena.allocate(largestRead);
  const source = readerAt(0);
  return {
    read(count: number): number {
      arena.bytes.set(data.subarray(source.read(count)).subarray(0, count), address);
      return address;
    },
  };
}

function zstdReader(arena: BitmapArena, data: Uint8Array, size: number, zstd: Zstd): SegmentReader {
  const address = arena.allocate(size);
  let filled = 0;
  const stream = new zstd.Decompress((piece) => {
    const wanted = piece.subarray(0, size - filled);
    arena.bytes.set(wanted, address + filled);
    filled += wanted.length;
  });
  try {
    for (let at = 0; at < data.length && filled < size; at += ZSTD_PIECE_BYTES) {
      stream.push(data.slice(at, at + ZSTD_PIECE_BYTES), at + ZSTD_PIECE_BYTES >= data.length);
    }
  } catch {
    throw damaged("the compressed data is corrupt");
  }
  if (filled < size) throw damaged(TRUNCATED);
  return readerAt(address);
}

/** Starts to read a segment. `zstd` is needed for that compression. */
export function openSegment(
  arena: BitmapArena,
  data: Uint8Array,
  compression: number,
  demand: Demand,
  zstd?: Zstd,
): SegmentReader {
  const { size, largestRead } = demand;
  switch (compression) {
    case COMPRESSION.NONE:
      return plainReader(arena, data, demand);
    case COMPRESSION.LZW: {
      // Before TIFF 6.0, codes were written as in a GIF. The first, which clears the table, tells.
      const isOld = data[0] === 0 && (data[1] & 1) === 1;
      return new LzwReader(arena, [data], { size, rootBits: 8, isTiff: !isOld }, damaged);
    }
    case COMPRESSION.PACKBITS: {
      const from = arena.copyIn(data);
      const to = arena.allocate(size);
      if (!arena.kernels.unpackBits(from, data.length, to, size)) throw damaged(TRUNCATED);
      return readerAt(to);
    }
    case COMPRESSION.ZSTD:
      return zstdReader(arena, data, size, zstd!);
    default:
      return new ZlibReader(arena, [data], largestRead, damaged);
  }
}
