// Video usability information (H.265 E.2), of which only the colour matters to a still picture.
import type { CodePoints } from "../../_colour/code_points.ts";
import type { BitReader } from "./bit_reader.ts";

const EXTENDED_SAR = 255;
const UNSPECIFIED = 2;

/** Reads vui_parameters as far as the colour, if there is any. */
export function readVuiColour(reader: BitReader): CodePoints | undefined {
  if (reader.flag() && reader.bits(8) === EXTENDED_SAR) reader.bits(32);
  // overscan_info_present_flag
  if (reader.flag()) reader.flag();
  // video_signal_type_present_flag, and video_format
  if (!reader.flag()) return undefined;
  reader.bits(3);
  const isFullRange = reader.flag();
  const isDescribed = reader.flag();
  const [primaries, transfer, matrix] = [8, 8, 8].map((size) =>
    isDescribed ? reader.bits(size) : UNSPECIFIED
  );
  return { primaries, transfer, matrix, isFullRange };
}

function skipCodes(reader: BitReader, count: number): void {
  for (let i = 0; i < count; i++) reader.unsigned();
}

/** hrd_parameters (E.2.2). */
function skipHrd(reader: BitReader, subLayers: number): void {
  const kinds = Number(reader.flag()) + Number(reader.flag());
  const hasSubPictures = kinds > 0 && reader.flag();
  if (kinds > 0) reader.bits(hasSubPictures ? 46 : 23);
  for (let i = 0; i < subLayers; i++) {
    const hasFixedRate = reader.flag() || reader.flag();
    if (hasFixedRate) reader.unsigned();
    const isLowDelay = !hasFixedRate && reader.flag();
    const buffers = isLowDelay ? 1 : 1 + reader.unsigned(31);
    for (let j = 0; j < kinds * buffers; j++) {
      skipCodes(reader, hasSubPictures ? 4 : 2);
      reader.flag();
    }
  }
}

/** Passes over what follows the colour. */
export function skipRestOfVui(reader: BitReader, subLayers: number): void {
  const hasChromaLocation = reader.flag();
  if (hasChromaLocation) skipCodes(reader, 2);
  reader.bits(3);
  const hasDisplayWindow = reader.flag();
  if (hasDisplayWindow) skipCodes(reader, 4);
  const hasTiming = reader.flag();
  if (hasTiming) {
    reader.bits(64);
    if (reader.flag()) reader.unsigned();
    if (reader.flag()) skipHrd(reader, subLayers);
  }
  const hasRestrictions = reader.flag();
  if (hasRestrictions) {
    reader.bits(3);
    skipCodes(reader, 5);
  }
}
