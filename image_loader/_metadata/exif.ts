// Reads EXIF blocks (Exif 3.0, section 4.6).
import { hasSignature } from "../../_core/bytes.ts";
import { type Directory, TiffReader } from "../../_core/tiff_reader.ts";
import { SIGNATURES } from "../../jpeg/internal.ts";
import type { Density } from "../../jpeg/mod.ts";
import { COLOUR_SPACE, TAG, UNIT } from "./tiff_tags.ts";

/** A block from its TIFF header on. Containers differ in what they put before it. */
export function trimExif(block: Uint8Array | undefined): Uint8Array | undefined {
  if (!block) return undefined;
  const starts = [0, 4].map((at) => hasSignature(block, SIGNATURES.exif, at) ? at + 6 : at);
  return starts.map((at) => block.subarray(at)).find((rest) => TiffReader.open(rest));
}

/** A picture's turn, 1 to 8: the one that its format states, or else the one in its EXIF block. */
export function orientationOf(stated: number | "exif", block: Uint8Array | undefined): number {
  return stated === "exif" ? readExif(trimExif(block)).orientation : stated;
}

/** What a block says about showing its picture. */
export interface ExifFacts {
  orientation: number;
  density?: Density;
  /** Cameras mark Adobe RGB without a profile (DCF 2.0, 4.5.4). */
  isAdobeRgb: boolean;
}

/** Reads what a block says about showing its picture. */
export function readExif(exif: Uint8Array | undefined): ExifFacts {
  const reader = exif && TiffReader.open(exif);
  return reader ? factsOf(reader, reader.directories(1)[0]) : { orientation: 1, isAdobeRgb: false };
}

/** The same, for one directory of a block or of a TIFF. */
export function factsOf(reader: TiffReader, directory?: Directory): ExifFacts {
  const tags = [TAG.Orientation, TAG.XResolution, TAG.YResolution, TAG.ResolutionUnit];
  const [orientation = 1, x, y, unit] = tags.map((tag) => reader.number(directory, tag));
  const factor = unit === UNIT.CENTIMETER ? 2.54 : 1;
  const isKnown = Number.isInteger(orientation) && orientation >= 1 && orientation <= 8;
  const details = reader.child(directory, TAG.ExifIFD);
  const index = reader.child(details, TAG.InteroperabilityIFD)?.entries.get(
    TAG.InteroperabilityIndex,
  );
  const isUncalibrated = reader.number(details, TAG.ColorSpace) === COLOUR_SPACE.UNCALIBRATED;
  return {
    orientation: isKnown ? orientation : 1,
    density: x && y && unit !== UNIT.NONE ? { x: x * factor, y: y * factor } : undefined,
    isAdobeRgb: isUncalibrated && index !== undefined && hasSignature(index.data, "R03"),
  };
}
