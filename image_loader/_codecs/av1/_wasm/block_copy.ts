// Intra block copy: a block that repeats an earlier part of its tile (AV1 5.11.26, 5.11.31, 7.11.3).
// A frame that allows it has no filters, and all its rows are kept.
import { lanes } from "../../../../_core/_wasm/vectors";
import {
  FLAG,
  LONG,
  MV_BIT_CDF,
  MV_CLASS0_BIT_CDF,
  MV_CLASS_CDF,
  MV_JOINT_CDF,
  MV_SIGN_CDF,
} from "./cdfs.generated";
import { reach } from "./counters";
import { frame, planeAt } from "./parameters";
import { block, tile } from "./state";
import { readFlag, readSymbol } from "./symbols";
import { BLOCK_COPY_TOOL } from "./tables.generated";
import { columnsOf, neighbourAt, predictVector, rowsOf, vectorOf } from "./vector_stack";

const MV_JOINTS: i32 = 4;
const MV_CLASSES: i32 = 11;
const MV_OFFSET_BITS: i32 = 10;
/** The bits of mv_joint. */
const HAS_COLUMNS: i32 = 1;
const HAS_ROWS: i32 = 2;
/** A vector's parts are below this. */
const LONGEST: i32 = 1 << 11;
/** The current block's. */
let vector: i32 = 0;

/** read_mv_component, in whole samples. */
function readPart(part: i32): i32 {
  const isNegative = readFlag(MV_SIGN_CDF + FLAG * part);
  const mvClass = readSymbol(MV_CLASS_CDF + LONG * part, MV_CLASSES);
  let magnitude = 1 +
    (mvClass == 0 ? <i32> readFlag(MV_CLASS0_BIT_CDF + FLAG * part) : 1 << mvClass);
  for (let i = 0; i < mvClass; i++) {
    magnitude += <i32> readFlag(MV_BIT_CDF + FLAG * (MV_OFFSET_BITS * part + i)) << i;
  }
  return isNegative ? -magnitude : magnitude;
}

/** Whether the source lies in the tile, and in superblocks before this one. */
function isDecoded(rows: i32, columns: i32): bool {
  if (max(abs(rows), abs(columns)) >= LONGEST) return false;
  // Chroma may start a unit before its block.
  const top = 4 * (block.hasChroma ? block.row & ~frame.subY : block.row) + rows;
  const left = 4 * (block.hasChroma ? block.col & ~frame.subX : block.col) + columns;
  const bottom = 4 * (block.row + (1 << block.log2H4)) + rows;
  const right = 4 * (block.col + (1 << block.log2W4)) + columns;
  if (top < 4 * tile.rowStart || left < 4 * tile.colStart) return false;
  if (bottom > 4 * tile.rowEnd || right > 4 * tile.colEnd) return false;
  const superblock4 = 1 << frame.log2Superblock4;
  const ownTop = 4 * (block.row & -superblock4);
  const ownLeft = 4 * (block.col & -superblock4);
  return bottom <= ownTop || bottom <= ownTop + 4 * superblock4 && right <= ownLeft;
}

/** Halved chroma may lie between samples, and is then their average. */
function copyPlane(index: i32, rows: i32, columns: i32): void {
  const own = planeAt(index);
  const stride = own.stride;
  const width = max(4 << block.log2W4 >> own.subX, 4);
  const height = max(4 << block.log2H4 >> own.subY, 4);
  const across = 2 * (columns & own.subX);
  const down = stride * (rows & own.subY);
  reach(BLOCK_COPY_TOOL, <i32> ((across | down) != 0));
  const offset = (rows >> own.subY) * stride + 2 * (columns >> own.subX);
  let row = own.origin + 4 * (block.row >> own.subY) * stride + 8 * (block.col >> own.subX);
  for (let y = 0; y < height; y++, row += stride) {
    for (let to = row; to < row + 2 * width; to += 16) {
      const from = to + offset;
      const upper = i16x8.add(v128.load(from), v128.load(from + across));
      const lower = i16x8.add(v128.load(from + down), v128.load(from + down + across));
      v128.store(to, i16x8.shr_u(i16x8.add(i16x8.add(upper, lower), lanes(2)), 2));
    }
  }
}

/** Reads the block's vector, and predicts all its planes. */
export function readCopy(): void {
  const predicted = predictVector();
  const joint = readSymbol(MV_JOINT_CDF, MV_JOINTS);
  const rows = rowsOf(predicted) + (joint & HAS_ROWS ? readPart(0) : 0);
  const columns = columnsOf(predicted) + (joint & HAS_COLUMNS ? readPart(1) : 0);
  vector = vectorOf(rows, columns);
  if (!isDecoded(rows, columns)) {
    tile.isDamaged = true;
    return;
  }
  for (let index = 0; index < (block.hasChroma ? 3 : 1); index++) copyPlane(index, rows, columns);
}

/** Notes the block, copied or not, for the vectors of later ones. */
export function noteNeighbour(): void {
  const w4 = 1 << block.log2W4;
  const h4 = 1 << block.log2H4;
  const first = neighbourAt(block.row, block.col);
  first.vector = vector;
  first.w4 = <u8> w4;
  first.h4 = <u8> h4;
  first.isCopy = block.isCopy;
  const record = load<u64>(changetype<usize>(first));
  for (let row = block.row; row < block.row + h4; row++) {
    for (let col = block.col; col < block.col + w4; col++) {
      store<u64>(changetype<usize>(neighbourAt(row, col)), record);
    }
  }
}
