// Reads which colour of a palette each sample has, and paints the block (AV1 5.11.49, 5.11.50, 7.11.4).
import { lanes } from "../../../../_core/_wasm/vectors";
import { PALETTE_COLOR_CDF, SHORT } from "./cdfs.generated";
import { PALETTES } from "./palette";
import { planeAt } from "./parameters";
import { block } from "./state";
import { readSymbol, readUniform } from "./symbols";

const PALETTE_COLOR_CONTEXTS: i32 = 5;
const PALETTE_SIZES: i32 = 7;
const MAP_STRIDE: i32 = 64;
const MAP: usize = memory.data(64 * MAP_STRIDE, 16);

/** A neighbour that is not in the block is -1. */
// @inline
function readIndex(cdfs: usize, size: i32, left: i32, above: i32, corner: i32): i32 {
  // The neighbours' colours come first, the likeliest in the lowest four bits.
  let order: i32;
  let count: i32;
  let context: i32;
  if (corner < 0 || left == above && left == corner) {
    order = max(left, above);
    count = 1;
    context = corner < 0 ? 0 : 4;
  } else if (left == above) {
    order = left | corner << 4;
    count = 2;
    context = 3;
  } else if (corner == left || corner == above) {
    order = corner | left + above - corner << 4;
    count = 2;
    context = 2;
  } else {
    order = min(left, above) | max(left, above) << 4 | corner << 8;
    count = 3;
    context = 1;
  }
  const rank = readSymbol(cdfs + SHORT * context, size);
  if (rank < count) return order >> 4 * rank & 15;
  let others = 0xff;
  for (let i = 0; i < count; i++) others &= ~(1 << (order >> 4 * i & 15));
  for (let i = count; i < rank; i++) others &= others - 1;
  return ctz(others);
}

/** The indexes come one diagonal after another. */
function readMap(planeType: i32, size: i32, width: i32, height: i32): void {
  const cdfs = PALETTE_COLOR_CDF +
    SHORT * PALETTE_COLOR_CONTEXTS * (PALETTE_SIZES * planeType + size - 2);
  store<u8>(MAP, readUniform(size));
  for (let diagonal = 1; diagonal < width + height - 1; diagonal++) {
    for (let x = min(diagonal, width - 1); x >= max(0, diagonal - height + 1); x--) {
      const at = MAP + (diagonal - x) * MAP_STRIDE + x;
      const left = x > 0 ? <i32> load<u8>(at - 1) : -1;
      const above = x < diagonal ? <i32> load<u8>(at - MAP_STRIDE) : -1;
      const corner = min(left, above) < 0 ? -1 : <i32> load<u8>(at - MAP_STRIDE - 1);
      store<u8>(at, readIndex(cdfs, size, left, above, corner));
    }
  }
}

function paint(index: i32, width: i32, height: i32, lastRow: i32): void {
  const own = planeAt(index);
  const palette = v128.load(16 * index, PALETTES);
  const first = own.origin + 4 * (block.row >> own.subY) * own.stride + 8 * (block.col >> own.subX);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 8) {
      const indexes = v128.load8x8_u(min(y, lastRow) * MAP_STRIDE + x, MAP);
      const bytes = i16x8.add(i16x8.mul(indexes, lanes(0x0202)), lanes(0x0100));
      v128.store(first + y * own.stride + 2 * x, i8x16.relaxed_swizzle(palette, bytes));
    }
  }
}

function predictPlanes(planeType: i32, size: i32): void {
  const own = planeAt(planeType);
  const width = max(4 << block.log2W4 >> own.subX, 4);
  const height = max(4 << block.log2H4 >> own.subY, 4);
  // Only what is in the frame is coded. The rest repeats it.
  const codedWidth = min(width, 4 * (own.width4 - (block.col >> own.subX)));
  const codedHeight = min(height, 4 * (own.height4 - (block.row >> own.subY)));
  readMap(planeType, size, codedWidth, codedHeight);
  for (let y = 0; codedWidth < width && y < codedHeight; y++) {
    const end = MAP + y * MAP_STRIDE + codedWidth;
    memory.fill(end, load<u8>(end - 1), width - codedWidth);
  }
  for (let index = planeType; index <= 2 * planeType; index++) {
    paint(index, width, height, codedHeight - 1);
  }
}

export function predictFromPalettes(): void {
  if (block.yPaletteSize > 0) predictPlanes(0, block.yPaletteSize);
  if (block.uvPaletteSize > 0) predictPlanes(1, block.uvPaletteSize);
}
