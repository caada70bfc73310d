// IPTC-IIM records, and the Photoshop image resources in which a JPEG or a PSD holds them.
import { ByteReader, concatBytes, latin1 } from "../../_core/bytes.ts";
import { uint16, uint32 } from "../../jpeg/internal.ts";

/** Resources by their numbers. */
export type Resources = Map<number, Uint8Array>;

/** The resources that describe a picture. The others hold thumbnails and an editor's state. */
export const RESOURCE = {
  IPTC: 0x0404,
  COPYRIGHT_FLAG: 0x040a,
  COPYRIGHT_URL: 0x040b,
  /** The MD5 of IPTC when XMP last agreed with it. It tells readers which is newer (MWG 4.2.3.2). */
  IPTC_DIGEST: 0x0425,
} as const;

/** One field. */
export interface DataSet {
  /** Its record and number, as in "2:120". */
  id: string;
  /** All of it, with its header. */
  bytes: Uint8Array;
}

const SIGNATURE = "8BIM";
/** ImageReady, PhotoDeluxe and Lightroom sign some of theirs differently. */
const SIGNATURES = /^(8BIM|MeSa|PHUT|AgHg|DCSR)$/;
const TAG_MARKER = 0x1c;
/** A length with this bit gives the size of the real length. */
const EXTENDED = 0x8000;

/** Yields each resource's number and data, as far as they make sense. */
export function* eachResource(bytes: Uint8Array): Generator<[number, Uint8Array]> {
  const reader = new ByteReader(bytes);
  while (SIGNATURES.test(String.fromCharCode(...reader.take(SIGNATURE.length)))) {
    const id = reader.uint(2);
    // The name, with its length, and the data are padded to even sizes.
    reader.take(reader.uint(1) | 1);
    const data = reader.take(reader.uint(4));
    if (reader.remaining < 0) break;
    yield [id, data];
    reader.take(data.length % 2);
  }
}

/** The descriptive ones among some resources. */
export function readResources(bytes: Uint8Array = new Uint8Array()): Resources {
  const descriptive = Object.values<number>(RESOURCE);
  return new Map([...eachResource(bytes)].filter(([id]) => descriptive.includes(id)));
}

/** Resources as bytes, if there are any. */
export function writeResources(resources: Resources): Uint8Array | undefined {
  if (resources.size === 0) return undefined;
  const noName = [0, 0];
  return concatBytes([...resources].flatMap(([id, data]) => [
    latin1(SIGNATURE),
    [...uint16(id), ...noName, ...uint32(data.length)],
    data,
    new Uint8Array(data.length % 2),
  ]));
}

/** The fields of IPTC's records, as far as they make sense (IIM 4.2, section 1.5). */
export function readDataSets(records: Uint8Array = new Uint8Array()): DataSet[] {
  const dataSets = [];
  const reader = new ByteReader(records);
  for (let start = 0; reader.uint(1) === TAG_MARKER; start = reader.offset) {
    const id = reader.take(2).join(":");
    const length = reader.uint(2);
    reader.take(length & EXTENDED ? reader.uint(length - EXTENDED) : length);
    if (!(reader.remaining >= 0)) break;
    dataSets.push({ id, bytes: records.subarray(start, reader.offset) });
  }
  return dataSets;
}

/** A file's IPTC as resources. Its blocks are bare records or resources, and the first counts most. */
export function iptcFrom(...blocks: (Uint8Array | undefined)[]): Uint8Array | undefined {
  const entries = blocks.reverse().flatMap((block): [number, Uint8Array][] => {
    if (block?.[0] !== TAG_MARKER) return [...readResources(block)];
    // A TIFF pads its records.
    return [[RESOURCE.IPTC, concatBytes(readDataSets(block).map(({ bytes }) => bytes))]];
  });
  return writeResources(new Map(entries));
}
