// sao (H.265 7.3.8.3): how a CTB's samples are to be offset, once they have been deblocked.
import { readBin, readBypass, readUnary } from "./cabac";
import { BAND_OFFSET, CTB_SAO_BYTES, neighbourBit, type Sao, saoOf } from "./maps";
import { slice, sps } from "./parameters";
import { SAO_MERGE_FLAG, SAO_TYPE_IDX } from "./tables.generated";

/** Cr shares its type and its edge class with Cb, which is its `model`. The others are their own. */
function readComponent(sao: Sao, model: Sao): void {
  const entry = changetype<usize>(sao);
  const isCr = entry != changetype<usize>(model);
  let type = <i32> model.type;
  if (!isCr) type = readBin(SAO_TYPE_IDX) ? 1 + readBypass(1) : 0;
  sao.type = <u8> type;
  if (type == 0) return;
  const largest = (1 << min(sps.bitDepth, 10) - 5) - 1;
  for (let i = 0; i < 4; i++) store<i8>(entry + i, readUnary(largest));
  if (type == BAND_OFFSET) {
    for (let i = 0; i < 4; i++) {
      const offset = <i32> load<i8>(entry + i);
      if (offset != 0 && readBypass(1)) store<i8>(entry + i, -offset);
    }
    sao.kind = <u16> readBypass(5);
    return;
  }
  // From a valley to a peak: the first two are raised, the middle stays, and the last two sink.
  store<i8>(entry, -load<i8>(entry, 3), 4);
  store<i8>(entry, -load<i8>(entry, 2), 3);
  store<i8>(entry, 0, 2);
  sao.kind = isCr ? model.kind : <u16> readBypass(2);
}

/** Fills in the SAO parameters of a CTB. */
export function readSao(column: i32, row: i32, available: i32): void {
  const luma = saoOf(column, row, 0);
  const all = changetype<usize>(luma);
  memory.fill(all, 0, CTB_SAO_BYTES);
  if (!slice.saoLuma && !slice.saoChroma) return;
  if (available & neighbourBit(-1, 0) && readBin(SAO_MERGE_FLAG)) {
    memory.copy(all, changetype<usize>(saoOf(column - 1, row, 0)), CTB_SAO_BYTES);
  } else if (available & neighbourBit(0, -1) && readBin(SAO_MERGE_FLAG)) {
    memory.copy(all, changetype<usize>(saoOf(column, row - 1, 0)), CTB_SAO_BYTES);
  } else {
    const cb = saoOf(column, row, 1);
    if (slice.saoLuma) readComponent(luma, luma);
    if (slice.saoChroma) readComponent(cb, cb);
    if (slice.saoChroma) readComponent(saoOf(column, row, 2), cb);
  }
}
