// An icon's directory. It cannot state a side above 256 and its depths are often 0, so each entry's
// own header is read.
import { dataView, hasSignature } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { damagedIn, TRUNCATED } from "../../error.ts";
import { imageFacts, type Probing, readHeaderBytes, span } from "../../probing.ts";
import { BI, type BmpLayout, MOST_HEADER_BYTES, readBmpLayout } from "../bmp/header.ts";
import { CHUNK_BYTES, FIRST_CHUNK } from "../png/chunks.ts";
import { readIhdr } from "../png/layout.ts";

/** A picture of an icon. `depth` is the bits of a pixel. */
export type Entry =
  | Size & { kind: "png"; depth: number; data: Uint8Array }
  | BmpLayout & { kind: "bitmap" };

const HEADER_BYTES = 6;
const ENTRY_BYTES = 16;
const AT = { idCount: 4, bHeight: 1, dwImageOffset: 12 };
const LARGEST_LISTED_SIDE = 256;

const damaged = damagedIn("ICO");

function directoryEnd(bytes: Uint8Array): number {
  return HEADER_BYTES + ENTRY_BYTES * dataView(bytes).getUint16(AT.idCount, true);
}

function readDirectory(bytes: Uint8Array): { offset: number; height: number }[] {
  const end = directoryEnd(bytes);
  if (bytes.length < end) throw damaged(TRUNCATED);
  const listed = [];
  for (let at = HEADER_BYTES; at < end; at += ENTRY_BYTES) {
    const offset = dataView(bytes).getUint32(at + AT.dwImageOffset, true);
    listed.push({ offset, height: bytes[at + AT.bHeight] || LARGEST_LISTED_SIDE });
  }
  return listed;
}

function readEntry(data: Uint8Array, listedHeight: number): Entry | undefined {
  if (hasSignature(data, "\x89PNG")) {
    const { width, height, depth, samples } = readIhdr(
      data.subarray(FIRST_CHUNK + CHUNK_BYTES.header),
    );
    return { kind: "png", width, height, depth: depth * samples, data };
  }
  const stored = readBmpLayout(data);
  if (stored?.compression !== BI.RGB && stored?.compression !== BI.BITFIELDS) return undefined;
  // The height counts the mask's rows too, unless the writer forgot them.
  const height = stored.height === listedHeight ? listedHeight : stored.height >> 1;
  return { ...stored, kind: "bitmap", height };
}

/** The largest entry; of equal ones, that with the most colours. */
export function largestEntry(bytes: Uint8Array): Entry {
  const [best] = readDirectory(bytes)
    .flatMap(({ offset, height }) => readEntry(bytes.subarray(offset), height) ?? [])
    .sort((a, b) => b.width * b.height - a.width * a.height || b.depth - a.depth);
  if (!best) throw damaged("none of its entries is a picture");
  return best;
}

/** Probes an icon or a cursor. */
export function* probe(bytes: Uint8Array): Probing {
  yield* readHeaderBytes(bytes, HEADER_BYTES, "ICO");
  yield span(0, directoryEnd(bytes));
  for (const { offset } of readDirectory(bytes)) yield span(offset, MOST_HEADER_BYTES);
  return imageFacts(largestEntry(bytes), { hasAlpha: true });
}
