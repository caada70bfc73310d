// What a raw file's tags say: its metadata, and how large its sensor's picture is.
import { hasSignature } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { type Directory, TiffReader } from "../../../_core/tiff_reader.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { buildExif } from "../../_metadata/rebuild_exif.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import { bodyOf, boxesIn } from "../_shared/boxes.ts";
import { metadataOf, sensorDirectories } from "../tiff/directories.ts";
import { isCanonAdobeRgb, isNotedAsAdobeRgb } from "./maker_note.ts";

/** What is known of a raw file without a library. */
export interface RawFacts {
  metadata: JpegMetadata;
  size?: Size;
  /** The bits of a sensor's sample, as they are stored. */
  bitDepth?: number;
  /** Whether its maker note says that its JPEG is in Adobe RGB. */
  isAdobeRgb?: boolean;
  /** Whether its JPEG has more of EXIF's tags than the file itself. */
  prefersJpegExif?: boolean;
  /** Where the strips and tiles of the sensor's data start. */
  sensorOffsets: number[];
  /** Whether some of them end past the file, which LibRaw would fill in. */
  isCutShort?: boolean;
}

const UUID_BYTES = 16;
/** How the UUIDs of a CR3's boxes start: that with Canon's tags, and XMP's. */
const UUID = { canon: "\x85\xc0\xb6\x87", xmp: "\xbe\x7a\xcf\xcb" };
const PANASONIC = { SensorWidth: 2, SensorHeight: 3 };

function sizeIn(
  reader: TiffReader,
  directory: Directory | undefined,
  tags: number[],
): Size | undefined {
  const [width, height] = tags.map((tag) => reader.number(directory, tag));
  return width && height ? { width, height } : undefined;
}

/** A CR3 has each directory of EXIF as a TIFF of its own. */
function factsOfCr3(bytes: Uint8Array): RawFacts {
  const find = (body: Uint8Array | undefined, uuid: string): Uint8Array | undefined =>
    boxesIn(body).find((box) => box.type === "uuid" && hasSignature(box.body, uuid))?.body.subarray(
      UUID_BYTES,
    );
  const boxes = boxesIn(find(bodyOf(boxesIn(bytes), "moov"), UUID.canon));
  const readers = ["CMT1", "CMT2", "CMT4"].map((type) =>
    TiffReader.open(bodyOf(boxes, type) ?? new Uint8Array())
  );
  const [first, details, gps] = readers.map((reader) => reader?.directories(1)[0]);
  const [reader, detailsReader] = readers;
  const interoperability = detailsReader?.child(details, TAG.InteroperabilityIFD);
  const exif = reader && buildExif({ first, details, gps, interoperability }, reader.littleEndian);
  const size = reader && sizeIn(reader, first, [TAG.ImageWidth, TAG.ImageLength]);
  const note = TiffReader.open(bodyOf(boxes, "CMT3") ?? new Uint8Array());
  const isAdobeRgb = note && isCanonAdobeRgb(note);
  return { metadata: { exif, xmp: find(bytes, UUID.xmp) }, size, isAdobeRgb, sensorOffsets: [] };
}

function sizeOfSensor(
  reader: TiffReader,
  first: Directory,
  sensors: Directory[],
): Size | undefined {
  if (hasSignature(reader.bytes, "IIU")) return sizeIn(reader, first, Object.values(PANASONIC));
  if (hasSignature(reader.bytes, "CR", 8)) {
    return sizeIn(reader, reader.child(first, TAG.ExifIFD), [
      TAG.PixelXDimension,
      TAG.PixelYDimension,
    ]);
  }
  const sizes = sensors.flatMap((sensor) => {
    // A DNG says which part of the sensor sees light.
    const [top, left, bottom, right] = reader.numbers(sensor, TAG.ActiveArea);
    if (right > left && bottom > top) return { width: right - left, height: bottom - top };
    return sizeIn(reader, sensor, [TAG.ImageWidth, TAG.ImageLength]) ?? [];
  });
  return sizes.sort((a, b) => b.width - a.width)[0];
}

/** Reads a raw file's tags. Fujifilm's are only in its JPEG. */
export function readRawFacts(bytes: Uint8Array): RawFacts {
  if (hasSignature(bytes, "ftyp", 4)) return factsOfCr3(bytes);
  const reader = TiffReader.open(bytes);
  const [first] = reader?.directories(1) ?? [];
  if (!reader || !first) return { metadata: {}, sensorOffsets: [] };
  const sensors = sensorDirectories(reader);
  const { icc: _, ...metadata } = metadataOf(reader, first);
  const all = (...tags: number[]): number[] =>
    sensors.flatMap((sensor) => tags.flatMap((tag) => reader.numbers(sensor, tag)));
  const sensorOffsets = all(TAG.StripOffsets, TAG.TileOffsets);
  const lengths = all(TAG.StripByteCounts, TAG.TileByteCounts);
  const isCutShort = sensorOffsets.some((offset, i) => offset + lengths[i] > bytes.length);
  return {
    metadata,
    size: sizeOfSensor(reader, first, sensors),
    bitDepth: reader.number(sensors[0], TAG.BitsPerSample),
    isAdobeRgb: isNotedAsAdobeRgb(reader, first),
    prefersJpegExif: hasSignature(bytes, "IIU"),
    sensorOffsets,
    isCutShort,
  };
}
