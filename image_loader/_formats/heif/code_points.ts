// What a picture's samples mean, which both its `nclx` property and its stream may say.
import { hasSignature } from "../../../_core/bytes.ts";
import { TiffReader } from "../../../_core/tiff_reader.ts";
import type { CodePoints } from "../../_colour/code_points.ts";
import { trimExif } from "../../_metadata/exif.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";

const UNSPECIFIED = 2;
/** What H.265 infers where a stream does not say (E.3.1). */
const INFERRED: CodePoints = {
  primaries: UNSPECIFIED,
  transfer: UNSPECIFIED,
  matrix: UNSPECIFIED,
  isFullRange: false,
};

/** Those of alpha. */
export function alphaCodePoints(isFullRange: boolean): CodePoints {
  return { ...INFERRED, isFullRange };
}

/** What a picture is taken to be, and what a user should know of that. */
export interface Reading {
  colour: CodePoints;
  warnings: string[];
}

function isBySony(exif?: Uint8Array): boolean {
  const block = trimExif(exif);
  const make = block && TiffReader.open(block)?.directories(1)[0]?.entries.get(TAG.Make);
  return make !== undefined && ["SONY", "Sony"].some((name) => hasSignature(make.data, name));
}

/** The container outranks the stream (ISO 23000-22, 7.3.6.4). */
export function reconcile(nclx?: CodePoints, inStream?: CodePoints, exif?: Uint8Array): Reading {
  if (!nclx || !inStream) return { colour: nclx ?? inStream ?? INFERRED, warnings: [] };
  const colour = nclx.matrix === UNSPECIFIED ? { ...nclx, matrix: inStream.matrix } : nclx;
  if (nclx.isFullRange === inStream.isFullRange) return { colour, warnings: [] };
  // Some of Sony's cameras write "limited" over a stream that rightly says "full".
  if (inStream.isFullRange && isBySony(exif)) {
    return { colour: { ...colour, isFullRange: true }, warnings: [] };
  }
  const [taken, other] = nclx.isFullRange ? ["full", "limited"] : ["limited", "full"];
  const warning = `its header says ${taken} range and its picture data says ${other} range; ` +
    "the header was followed, so check the contrast";
  return { colour, warnings: [warning] };
}
