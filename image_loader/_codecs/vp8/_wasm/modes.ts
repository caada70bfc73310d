// Reads the macroblocks' headers from the first partition (RFC 6386, 11 and 19.3).
import { readBool, readTree } from "./bool_decoder";
import { columns, RECORD_BYTES, recordOf } from "./macroblock";
import {
  B_PRED,
  BMODE_TREE,
  KF_BMODE_PROBS,
  KF_UV_MODE_PROBS,
  KF_YMODE_PROBS,
  KF_YMODE_TREE,
  SEGMENT_TREE,
  UV_MODE_TREE,
} from "./tables.generated";

const BMODES: i32 = 10;

export const SEGMENT_PROBS: usize = memory.data(3);

function readSubblockModes(record: usize): void {
  for (let y = 0; y < 4; y++) {
    let mode = <i32> load<u8>(record - RECORD_BYTES + 4 * y + 3);
    for (let i = 4 * y; i < 4 * y + 4; i++) {
      // The last row is still that of the macroblock above.
      const above = <i32> load<u8>(record + (i - 4 & 15));
      mode = readTree(BMODE_TREE, KF_BMODE_PROBS + (above * BMODES + mode) * (BMODES - 1));
      store<u8>(record + i, mode);
    }
  }
}

/** Reads a row. `probSkipFalse` is negative where no macroblock can be skipped. */
export function readModes(hasSegmentMap: bool, probSkipFalse: i32): void {
  for (let column = 0; column < columns; column++) {
    const record = recordOf(column);
    if (hasSegmentMap) record.segment = <u8> readTree(SEGMENT_TREE, SEGMENT_PROBS);
    record.hasTokens = probSkipFalse < 0 || readBool(probSkipFalse) == 0;
    const mode = readTree(KF_YMODE_TREE, KF_YMODE_PROBS);
    record.lumaMode = <u8> mode;
    if (mode == B_PRED) readSubblockModes(changetype<usize>(record));
    else record.subblockModes = i8x16.splat(<i8> mode);
    record.chromaMode = <u8> readTree(UV_MODE_TREE, KF_UV_MODE_PROBS);
  }
}
