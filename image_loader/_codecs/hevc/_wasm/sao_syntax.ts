// sao (H.265 7.3.8.3): how a CTB's samples are to be offset, once they have been deblocked.
import { readBin, readBypass, readUnary } from "./cabac";
import { BAND_OFFSET, neighbourBit, recordOf, SAO, SAO_BYTES, SAO_CLASS, SAO_TYPE } from "./maps";
import { bitDepth, saoChroma, saoLuma } from "./parameters";
import { SAO_MERGE_FLAG, SAO_TYPE_IDX } from "./tables.generated";

function readComponent(entry: usize, isCr: bool): void {
  // Cr shares its type and its edge class with Cb.
  const cb = entry - SAO_BYTES;
  let type = <i32> load<u8>(cb, SAO_TYPE);
  if (!isCr) type = readBin(SAO_TYPE_IDX) ? 1 + readBypass(1) : 0;
  store<u8>(entry, type, SAO_TYPE);
  if (type == 0) return;
  const largest = (1 << min(bitDepth, 10) - 5) - 1;
  for (let i = 0; i < 4; i++) store<i8>(entry + i, readUnary(largest));
  if (type == BAND_OFFSET) {
    for (let i = 0; i < 4; i++) {
      const offset = <i32> load<i8>(entry + i);
      if (offset != 0 && readBypass(1)) store<i8>(entry + i, -offset);
    }
    store<u8>(entry, readBypass(5), SAO_CLASS);
    return;
  }
  // From a valley to a peak: the first two are raised, the middle stays, and the last two sink.
  store<i8>(entry, -load<i8>(entry, 3), 4);
  store<i8>(entry, -load<i8>(entry, 2), 3);
  store<i8>(entry, 0, 2);
  store<u8>(entry, isCr ? <i32> load<u8>(cb, SAO_CLASS) : readBypass(2), SAO_CLASS);
}

/** Fills in the SAO parameters of a CTB's record. */
export function readSao(column: i32, row: i32, available: i32): void {
  const entries = recordOf(column, row) + SAO;
  memory.fill(entries, 0, 3 * SAO_BYTES);
  if (!saoLuma && !saoChroma) return;
  if (available & neighbourBit(-1, 0) && readBin(SAO_MERGE_FLAG)) {
    memory.copy(entries, recordOf(column - 1, row) + SAO, 3 * SAO_BYTES);
  } else if (available & neighbourBit(0, -1) && readBin(SAO_MERGE_FLAG)) {
    memory.copy(entries, recordOf(column, row - 1) + SAO, 3 * SAO_BYTES);
  } else {
    if (saoLuma) readComponent(entries, false);
    if (saoChroma) readComponent(entries + SAO_BYTES, false);
    if (saoChroma) readComponent(entries + 2 * SAO_BYTES, true);
  }
}
