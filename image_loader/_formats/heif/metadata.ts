// A HEIF picture's EXIF and XMP (ISO 23008-12, annex A).
import { ByteReader } from "../../../_core/bytes.ts";
import type { Deadline } from "../../deadline.ts";
import { type Container, dataOf, type Item, targetsOf } from "./container.ts";
import { lineageOf } from "./contents.ts";

/** What is written on a picture. */
export interface Blocks {
  exif?: Uint8Array;
  xmp?: Uint8Array;
}

/** The block that describes a picture. One that describes nothing is taken to describe it. */
function blockFor(picture: Item, blocks: Item[]): Item | undefined {
  const own = lineageOf(picture);
  return blocks.find((item) => targetsOf(item, "cdsc").some((target) => own.includes(target))) ??
    blocks.find((item) => targetsOf(item, "cdsc").length === 0);
}

async function contentOf(
  block: Item | undefined,
  warnings: string[],
  deadline: Deadline,
): Promise<Uint8Array | undefined> {
  const data = block && dataOf(block);
  const coding = block?.contentEncoding;
  if (!data || !coding || coding === "identity") return data?.slice();
  const { unpackMetadata, UNREADABLE_METADATA } = await import("../../_codecs/unpack.ts");
  const content = await unpackMetadata(data, coding, deadline);
  if (!content) warnings.push(UNREADABLE_METADATA);
  return content;
}

/** The items of a picture's EXIF and XMP. */
export function blockItemsOf({ items }: Container, picture: Item): (Item | undefined)[] {
  const exifItems = items.filter(({ type }) => type === "Exif");
  const xmpItems = items.filter(({ contentType }) => contentType === "application/rdf+xml");
  return [blockFor(picture, exifItems), blockFor(picture, xmpItems)];
}

/** A picture's blocks. One that cannot be unpacked adds a warning. */
export async function metadataOf(
  container: Container,
  picture: Item,
  deadline: Deadline,
  warnings: string[] = [],
): Promise<Blocks> {
  const [exifItem, xmpItem] = blockItemsOf(container, picture);
  const exif = await contentOf(exifItem, warnings, deadline);
  const xmp = await contentOf(xmpItem, warnings, deadline);
  // EXIF starts with the offset of its TIFF header (A.2.1). Some writers leave that out.
  const start = exif ? 4 + new ByteReader(exif).uint(4) : 0;
  return { exif: exif && start < exif.length ? exif.subarray(start) : exif, xmp };
}
