// HEVC as HEIF stores it (ISO 23008-12, annex B; ISO 14496-15, 8.3).
import { ByteReader } from "../../../_core/bytes.ts";
import { TRUNCATED } from "../../error.ts";
import {
  type CodedItem,
  isUnsupported,
  type StillCodec,
  type Unsupported,
} from "../still_codec.ts";
import { damaged, NAL_HEADER_BYTES } from "./bit_reader.ts";
import {
  type CodedPicture,
  type ParameterSets,
  readCodedPicture,
  readParameterSets,
} from "./coded_picture.ts";
import { HevcDecoder } from "./decoder.ts";

/** Where hvcC has lengthSizeMinusOne, which its arrays of NAL units follow (ISO 14496-15, 8.3.3.1). */
const LENGTH_SIZE_AT = 21;

function unitsOfConfiguration(hvcC: Uint8Array): Uint8Array[] {
  const reader = new ByteReader(hvcC, LENGTH_SIZE_AT + 1);
  const units = [];
  for (let arrays = reader.uint(1); arrays > 0; arrays--) {
    const _type = reader.uint(1);
    for (let count = reader.uint(2); count > 0 && reader.remaining > 0; count--) {
      units.push(reader.take(reader.uint(2)));
    }
  }
  return units;
}

/** An item's NAL units, each of which follows its length. Zeros may come after the last. */
function unitsOf({ configuration, data }: CodedItem): Uint8Array[] {
  const lengthSize = 1 + (configuration[LENGTH_SIZE_AT] & 3);
  const reader = new ByteReader(data);
  const end = reader.bytes.findLastIndex((byte) => byte !== 0) + 1;
  const units = [];
  while (reader.offset < end) {
    const unit = reader.take(reader.uint(lengthSize));
    if (reader.remaining < 0 || unit.length < NAL_HEADER_BYTES) throw damaged(TRUNCATED);
    units.push(unit);
  }
  if (units.length === 0) throw damaged(TRUNCATED);
  return units;
}

/** Most tiles share one configuration, which is read once. */
function readTiles(items: CodedItem[]): CodedPicture[] | Unsupported {
  const configurations = new Map<Uint8Array, ParameterSets>();
  const pictures = [];
  for (const item of items) {
    const sets = configurations.get(item.configuration) ??
      readParameterSets(unitsOfConfiguration(item.configuration));
    if (isUnsupported(sets)) return sets;
    configurations.set(item.configuration, sets);
    const picture = readCodedPicture(unitsOf(item), sets);
    if (isUnsupported(picture)) return picture;
    pictures.push(picture);
  }
  return pictures;
}

/** The HEVC codec. */
export const hevc: StillCodec<CodedPicture> = {
  itemType: "hvc1",
  configurationType: "hvcC",
  // The decoder's planes, and their copies.
  bytesPerSample: 8,
  hasLimitedAlpha: false,
  lastUnitOf: (item) => unitsOf(item).at(-1)!,
  readTiles,
  createDecoder: () => new HevcDecoder(),
};
