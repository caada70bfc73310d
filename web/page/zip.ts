// Browsers block a run of downloads, so "all" is one ZIP file. JPEGs do not compress; they are stored.

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1) * 0xedb88320;
  return crc;
});
const MOST_BYTES = 4e9;
const MOST_FILES = 0xffff;
const VERSION = 20;
const UTF8_NAMES = 0x800;

/** A file for a ZIP file. */
export interface NamedBlob {
  name: string;
  blob: Blob;
}

const halves = (...values: number[]): Uint16Array<ArrayBuffer> => Uint16Array.from(values);
const words = (...values: number[]): Uint32Array<ArrayBuffer> => Uint32Array.from(values);

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = crc >>> 8 ^ CRC_TABLE[(crc ^ bytes[i]) & 255];
  return ~crc;
}

/** A ZIP file that holds some files. */
export async function zip(files: NamedBlob[]): Promise<Blob> {
  const now = new Date();
  const entries = [];
  const directory = [];
  const time = now.getHours() << 11 | now.getMinutes() << 5;
  const date = now.getFullYear() - 1980 << 9 | now.getMonth() + 1 << 5 | now.getDate();
  let offset = 0;
  for (const { name, blob } of files) {
    const path = new TextEncoder().encode(name);
    const bytes = new Uint8Array(await blob.arrayBuffer());
    const crc = crc32(bytes);
    const fields = [
      halves(VERSION, UTF8_NAMES, 0, time, date),
      words(crc, blob.size, blob.size),
      halves(path.length, 0),
    ];
    directory.push(
      words(0x02014b50),
      halves(VERSION),
      ...fields,
      halves(0, 0, 0),
      words(0, offset),
      path,
    );
    entries.push(new Blob([words(0x04034b50), ...fields, path, blob]));
    offset += entries.at(-1)!.size;
    if (offset > MOST_BYTES || entries.length > MOST_FILES) {
      throw new Error("These are too many for one ZIP file, which holds 4 GB. Remove some.");
    }
  }
  const listing = new Blob(directory);
  const end = [
    words(0x06054b50),
    halves(0, 0, files.length, files.length),
    words(listing.size, offset),
    halves(0),
  ];
  return new Blob([...entries, listing, ...end], { type: "application/zip" });
}
