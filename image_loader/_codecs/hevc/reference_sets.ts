// Reference picture sets (H.265 7.3.7). A still picture needs none, but must get past them.
import type { BitReader } from "./bit_reader.ts";

const MOST_PICTURES = 16;

/** Reads st_ref_pic_set, and returns its number of pictures. `earlier` has those of the sets before. */
export function skipReferenceSet(reader: BitReader, earlier: number[], isInSlice: boolean): number {
  const isPredicted = earlier.length > 0 && reader.flag();
  if (isPredicted) {
    const distance = isInSlice ? 1 + reader.unsigned(earlier.length - 1) : 1;
    // delta_rps_sign and abs_delta_rps_minus1
    reader.flag();
    reader.unsigned();
    let kept = 0;
    for (let i = 0; i <= earlier[earlier.length - distance]; i++) {
      if (reader.flag() || reader.flag()) kept++;
    }
    return kept;
  }
  const pictures = reader.unsigned(MOST_PICTURES) + reader.unsigned(MOST_PICTURES);
  for (let i = 0; i < pictures; i++) {
    reader.unsigned();
    reader.flag();
  }
  return pictures;
}
