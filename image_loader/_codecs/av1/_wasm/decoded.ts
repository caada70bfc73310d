// BlockDecoded (AV1 5.11.3). Whatever lies above and to the left of a decoded unit is decoded too, so
// it is enough to know how many units of each column of a superblock are. That also lets a kernel
// write past the right and the bottom of its block.
import { fillBytes } from "./arithmetic";
import { frame, MOST_ROWS, plane, planeAt } from "./parameters";
import { tile } from "./state";

/** A signed byte for each column of each plane, from the one left of the superblock. */
const DEPTHS: usize = memory.data(3 * MOST_ROWS, 16);
/** Not even the unit above the superblock. */
const NONE: i32 = -1;

export function clearDecoded(row: i32, col: i32): void {
  const side4 = 1 << frame.log2Superblock4;
  for (let index = 0; index < frame.planeCount; index++) {
    const depths = DEPTHS + MOST_ROWS * index;
    const inTile = tile.colEnd - col >> planeAt(index).subX;
    store<i8>(depths, min(tile.rowEnd - row, side4) >> planeAt(index).subY);
    v128.store(depths, i8x16.splat(0), 1);
    v128.store(depths, i8x16.splat(0), 17);
    store<i8>(depths, 0, 33);
    for (let x4 = inTile; x4 <= side4; x4++) store<i8>(depths + x4, NONE, 1);
  }
}

// @inline
function depthAt(x4: i32): usize {
  return DEPTHS + 1 + MOST_ROWS * plane.index +
    (x4 & (1 << frame.log2Superblock4 - plane.subX) - 1);
}

/** A row's place in its superblock. */
// @inline
export function rowInSuperblock(y4: i32): i32 {
  return y4 & (1 << frame.log2Superblock4 - plane.subY) - 1;
}

// @inline
export function markDecoded(x4: i32, y4: i32, w4: i32, h4: i32): void {
  fillBytes(depthAt(x4), w4, rowInSuperblock(y4) + h4);
}

// @inline
export function hasAboveRight(x4: i32, y4: i32, w4: i32): bool {
  return <i32> load<i8>(depthAt(x4) + w4) >= rowInSuperblock(y4);
}

// @inline
export function hasBelowLeft(x4: i32, y4: i32, h4: i32): bool {
  return <i32> load<i8>(depthAt(x4) - 1) > rowInSuperblock(y4) + h4;
}
