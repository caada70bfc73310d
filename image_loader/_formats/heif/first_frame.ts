// The items that the first frame of an AVIF sequence stands for, in a file that has none of its own
// (ISO 14496-12, 8.3 to 8.7).
import { ByteReader, concatBytes, hasSignature, latin1 } from "../../../_core/bytes.ts";
import { bodyOf, type Box, boxesIn, openFullBox } from "../_shared/boxes.ts";
import type { Item } from "./container.ts";
import { ALPHA_URN } from "./contents.ts";
import { boxAt, SAMPLE_ENTRY, TO_SAMPLE_TABLES } from "./tracks.ts";

/** In `stsd`: its first entry's type. */
const ENTRY_TYPE_AT = 12;
const FULL_BOX = [0, 0, 0, 0];

function trackIdOf(track: Uint8Array): number {
  const { version, reader } = openFullBox(boxAt(track, ["tkhd"]));
  const _times = reader.take(version === 0 ? 8 : 16);
  return reader.uint(4);
}

/** The first sample starts the first chunk. */
function firstSampleOf(file: Uint8Array, tables: Box[]): Uint8Array[] | undefined {
  const sizes = openFullBox(bodyOf(tables, "stsz")).reader;
  const [commonSize, _count, firstSize] = [4, 4, 4].map((bytes) => sizes.uint(bytes));
  const wide = bodyOf(tables, "co64");
  const chunks = openFullBox(wide ?? bodyOf(tables, "stco")).reader;
  const _chunkCount = chunks.uint(4);
  const start = chunks.uint(wide ? 8 : 4);
  const end = start + (commonSize || firstSize);
  return end <= file.length ? [file.subarray(start, end)] : undefined;
}

/** What a sample entry says, as an item's properties. */
function propertiesOf(stsd: Uint8Array): Box[] {
  const size = new ByteReader(stsd, SAMPLE_ENTRY.width);
  const ispe = concatBytes([FULL_BOX, [0, 0], size.take(2), [0, 0], size.take(2)]);
  const own = boxesIn(stsd.subarray(SAMPLE_ENTRY.boxes));
  // An auxiliary track that does not say what it is, is alpha.
  const auxC = bodyOf(own, "auxi") ?? concatBytes([FULL_BOX, latin1(ALPHA_URN)]);
  return [{ type: "ispe", body: ispe }, { type: "auxC", body: auxC }, ...own];
}

/** An item for each AV1 track, the main one first. */
export function itemsOfFirstFrame(file: Uint8Array, moov: Uint8Array): Item[] {
  const tracks = new Map<Item, Uint8Array>();
  for (const { type, body } of boxesIn(moov)) {
    const tables = boxesIn(type === "trak" ? boxAt(body, TO_SAMPLE_TABLES) : undefined);
    const stsd = bodyOf(tables, "stsd");
    if (!stsd || !hasSignature(stsd, "av01", ENTRY_TYPE_AT)) continue;
    const item = { id: trackIdOf(body), type: "av01", isHidden: true, references: new Map() };
    tracks.set(
      { ...item, properties: propertiesOf(stsd), extents: firstSampleOf(file, tables) },
      body,
    );
  }
  const items = [...tracks.keys()];
  for (const [item, track] of tracks) {
    for (const { type, body } of boxesIn(boxAt(track, ["tref"]))) {
      const target = new ByteReader(body).uint(4);
      item.references.set(type, items.filter(({ id }) => id === target));
    }
  }
  const isMain = ({ references }: Item): boolean =>
    !references.has("auxl") && !references.has("thmb");
  return items.sort((a, b) => Number(isMain(b)) - Number(isMain(a)));
}
