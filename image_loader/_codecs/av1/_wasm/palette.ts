// Reads the colours of a block's palettes (AV1 5.11.46). A palette is one vector.
import { floorLog2 } from "./arithmetic";
import {
  FLAG,
  PALETTE_UV_MODE_CDF,
  PALETTE_UV_SIZE_CDF,
  PALETTE_Y_MODE_CDF,
  PALETTE_Y_SIZE_CDF,
  SHORT,
} from "./cdfs.generated";
import { reach } from "./counters";
import { paletteSizeOf } from "./neighbours";
import { frame } from "./parameters";
import { block } from "./state";
import { readFlag, readLiteral, readSymbol } from "./symbols";
import { DC_PRED, PALETTE_TOOL } from "./tables.generated";

const PALETTE_SIZES: i32 = 7;
const PALETTE_Y_MODE_CONTEXTS: i32 = 3;
const NO_COLOUR: i32 = 1 << 16;
/** Those of Y, U and V. */
export const PALETTES: usize = memory.data(3 * 16, 16);
/** The palettes of Y and of U, for each column and each row of a superblock. */
const ABOVE: usize = memory.data(32 * 32, 16);
const LEFT: usize = memory.data(32 * 32, 16);

// @inline
function neighbourAt(side: usize, unit: i32, planeType: i32): usize {
  return side + 32 * (unit & 31) + 16 * planeType;
}

/** Takes colours from the sorted palettes of the neighbours, each once. Returns how many. */
function readCachedColours(palette: usize, size: i32, planeType: i32): i32 {
  let above = neighbourAt(ABOVE, block.col, planeType);
  let left = neighbourAt(LEFT, block.row, planeType);
  // Palettes are not kept from one row of 64 samples to the next.
  const aboveEnd = above + (block.row & 15 ? 2 * paletteSizeOf(block.above, planeType) : 0);
  const leftEnd = left + 2 * paletteSizeOf(block.left, planeType);
  let count = 0;
  let previous = -1;
  while (count < size && (above < aboveEnd || left < leftEnd)) {
    const aboveColour = above < aboveEnd ? <i32> load<u16>(above) : NO_COLOUR;
    const leftColour = left < leftEnd ? <i32> load<u16>(left) : NO_COLOUR;
    const colour = min(aboveColour, leftColour);
    if (colour == aboveColour) above += 2;
    else left += 2;
    if (colour != previous && readLiteral(1)) {
      reach(PALETTE_TOOL, 2);
      store<u16>(palette + 2 * count++, colour);
    }
    previous = colour;
  }
  return count;
}

/** Adds a colour to the `count` sorted ones. */
function insert(palette: usize, count: i32, colour: i32): void {
  let at = palette + 2 * count;
  for (; at > palette && <i32> load<u16>(at - 2) > colour; at -= 2) {
    store<u16>(at, load<u16>(at - 2));
  }
  store<u16>(at, colour);
}

/** The palette of Y or of U. Luma's new colours differ by at least 1. */
function readSortedColours(size: i32, planeType: i32): void {
  reach(PALETTE_TOOL, planeType);
  const palette = PALETTES + 16 * planeType;
  let count = readCachedColours(palette, size, planeType);
  if (count == size) return;
  let colour = readLiteral(frame.bitDepth);
  insert(palette, count++, colour);
  let bits = count < size ? frame.bitDepth - 3 + readLiteral(2) : 0;
  while (count < size) {
    colour = min(colour + readLiteral(bits) + 1 - planeType, frame.maxSample);
    insert(palette, count++, colour);
    const range = frame.maxSample - colour + planeType;
    bits = min(bits, range < 2 ? 0 : floorLog2(range - 1) + 1);
  }
}

function readColoursOfV(size: i32): void {
  const hasDeltas = readLiteral(1) == 1;
  reach(PALETTE_TOOL, hasDeltas ? 3 : 4);
  const bits = hasDeltas ? frame.bitDepth - 4 + readLiteral(2) : 0;
  let colour = 0;
  for (let i = 0; i < size; i++) {
    if (hasDeltas && i > 0) {
      const delta = readLiteral(bits);
      colour = colour + (delta != 0 && readLiteral(1) ? -delta : delta) & frame.maxSample;
    } else {
      colour = readLiteral(frame.bitDepth);
    }
    store<u16>(2 * i, colour, PALETTES + 32);
  }
}

function keepPalettes(side: usize, first: i32, count: i32): void {
  for (let unit = first; unit < first + count; unit++) {
    v128.store(neighbourAt(side, unit, 0), v128.load(PALETTES));
    v128.store(neighbourAt(side, unit, 1), v128.load(PALETTES + 16));
  }
}

/** palette_mode_info. */
export function readPalettes(): void {
  const sizeContext = block.log2W4 + block.log2H4 - 2;
  const beside = <i32> (paletteSizeOf(block.above, 0) > 0) +
    <i32> (paletteSizeOf(block.left, 0) > 0);
  const yCdf = PALETTE_Y_MODE_CDF + FLAG * (PALETTE_Y_MODE_CONTEXTS * sizeContext + beside);
  if (block.yMode == DC_PRED && readFlag(yCdf)) {
    block.yPaletteSize = 2 + readSymbol(PALETTE_Y_SIZE_CDF + SHORT * sizeContext, PALETTE_SIZES);
    readSortedColours(block.yPaletteSize, 0);
  }
  const uvCdf = PALETTE_UV_MODE_CDF + FLAG * <i32> (block.yPaletteSize > 0);
  if (block.hasChroma && block.uvMode == DC_PRED && readFlag(uvCdf)) {
    block.uvPaletteSize = 2 + readSymbol(PALETTE_UV_SIZE_CDF + SHORT * sizeContext, PALETTE_SIZES);
    readSortedColours(block.uvPaletteSize, 1);
    readColoursOfV(block.uvPaletteSize);
  }
  if ((block.yPaletteSize | block.uvPaletteSize) == 0) return;
  keepPalettes(ABOVE, block.col, 1 << block.log2W4);
  keepPalettes(LEFT, block.row, 1 << block.log2H4);
}
