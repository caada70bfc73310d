// Reads the transforms that a picture went through before it was coded (RFC 9649, 3.5).
import type { Size } from "../../../_core/pixels.ts";
import { CORRUPT } from "../../error.ts";
import { damaged } from "../webp_damage.ts";
import { type BlockImage, readBlockImage, readWholeImage, type Vp8lArena } from "./coded_image.ts";

/** Undoes a transform for row `y`, which is at `from`. Returns where the result is. Rows come in order. */
export type Inverse = (from: number, y: number) => number;

const TYPE = { PREDICTOR: 0, COLOUR: 1, SUBTRACT_GREEN: 2, COLOUR_INDEXING: 3 };
const PIXEL_BYTES = 4;
/** With at most this many colours, a stored pixel holds 8, 4 or 2 indexes. */
const PACKED_PALETTES = [2, 4, 16];

function blocksOfRow({ pixels, width, blockBits }: BlockImage, y: number): number {
  return pixels + PIXEL_BYTES * width * (y >> blockBits);
}

function readPredictor(arena: Vp8lArena, size: Size): Inverse {
  const modes = readBlockImage(arena, size);
  const stride = PIXEL_BYTES * size.width;
  const above = arena.allocate(2 * stride);
  const to = above + stride;
  return (from, y) => {
    arena.bytes.copyWithin(above, to, to + stride);
    arena.kernels.undoPrediction(
      from,
      to,
      size.width,
      y === 0,
      blocksOfRow(modes, y),
      modes.blockBits,
    );
    return to;
  };
}

function readColourTransform(arena: Vp8lArena, size: Size): Inverse {
  const elements = readBlockImage(arena, size);
  const to = arena.allocate(PIXEL_BYTES * size.width);
  return (from, y) => {
    arena.kernels.undoColourTransform(
      from,
      to,
      size.width,
      blocksOfRow(elements, y),
      elements.blockBits,
    );
    return to;
  };
}

function subtractGreen(arena: Vp8lArena, { width }: Size): Inverse {
  const to = arena.allocate(PIXEL_BYTES * width);
  return (from) => {
    arena.kernels.addGreen(from, to, width);
    return to;
  };
}

/** Few colours make the coded picture narrower. */
function readColourIndexing(
  arena: Vp8lArena,
  width: number,
): { inverse: Inverse; codedWidth: number } {
  const { kernels } = arena;
  const count = 1 + kernels.readBits(8);
  const differences = readWholeImage(arena, { width: count, height: 1 });
  // An index past the table is transparent black.
  const palette = arena.view(kernels.PALETTE, PIXEL_BYTES * 256).fill(0);
  palette.set(arena.view(differences, PIXEL_BYTES * count));
  for (let i = PIXEL_BYTES; i < PIXEL_BYTES * count; i++) palette[i] += palette[i - PIXEL_BYTES];
  const packing = PACKED_PALETTES.filter((most) => count <= most).length;
  const to = arena.allocate(PIXEL_BYTES * width);
  function inverse(from: number): number {
    kernels.lookUpColours(from, to, width, packing);
    return to;
  }
  return { inverse, codedWidth: Math.ceil(width / 2 ** packing) };
}

/** A picture's inverse transforms, in the order in which they apply, and the size of what is coded. */
export function readTransforms(
  arena: Vp8lArena,
  picture: Size,
): { inverses: Inverse[]; coded: Size } {
  const coded = { width: picture.width, height: picture.height };
  const inverses = new Map<number, Inverse>();
  while (arena.kernels.readBits(1)) {
    const type = arena.kernels.readBits(2);
    if (inverses.has(type)) throw damaged(CORRUPT);
    if (type === TYPE.PREDICTOR) inverses.set(type, readPredictor(arena, { ...coded }));
    else if (type === TYPE.COLOUR) inverses.set(type, readColourTransform(arena, { ...coded }));
    else if (type === TYPE.SUBTRACT_GREEN) inverses.set(type, subtractGreen(arena, coded));
    else {
      const { inverse, codedWidth } = readColourIndexing(arena, coded.width);
      inverses.set(type, inverse);
      coded.width = codedWidth;
    }
  }
  return { inverses: [...inverses.values()].reverse(), coded };
}
