// What a PNG's bytes mean, from IHDR, PLTE and tRNS (PNG 3rd edition, 11.2.1, 11.2.2 and 11.3.1.1).
import { dataView } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { layoutOf } from "../../raster.ts";
import { type Chunk, damaged, findChunk } from "./chunks.ts";
import type { PngLayout } from "./rows.ts";

/** The values of the colour type. */
export const COLOUR_TYPE = {
  GREYSCALE: 0,
  TRUECOLOUR: 2,
  INDEXED: 3,
  GREYSCALE_WITH_ALPHA: 4,
  TRUECOLOUR_WITH_ALPHA: 6,
} as const;

/** The samples in a pixel, and the bit depths that are allowed. */
const COLOUR_TYPES: Record<number, { samples: number; depths: number[] }> = {
  [COLOUR_TYPE.GREYSCALE]: { samples: 1, depths: [1, 2, 4, 8, 16] },
  [COLOUR_TYPE.TRUECOLOUR]: { samples: 3, depths: [8, 16] },
  [COLOUR_TYPE.INDEXED]: { samples: 1, depths: [1, 2, 4, 8] },
  [COLOUR_TYPE.GREYSCALE_WITH_ALPHA]: { samples: 2, depths: [8, 16] },
  [COLOUR_TYPE.TRUECOLOUR_WITH_ALPHA]: { samples: 4, depths: [8, 16] },
};
const IHDR_BYTES = 13;
const ADAM7 = 1;
const OPAQUE = 255;

/** 256 RGBA colours. */
function paletteFrom(colourAt: (index: number) => number[]): Uint8Array {
  const palette = new Uint8Array(4 * 256);
  for (let index = 0; index < 256; index++) palette.set(colourAt(index), 4 * index);
  return palette;
}

/** The colours to look pixels up in. Small greys get a palette too, which scales and keys them. */
function paletteOf(chunks: Chunk[], type: number, depth: number): Uint8Array | undefined {
  const trns = findChunk(chunks, "tRNS");
  if (type === COLOUR_TYPE.INDEXED) {
    const plte = findChunk(chunks, "PLTE");
    if (!plte) throw damaged("the palette is missing");
    return paletteFrom((index) => {
      const [red = 0, green = 0, blue = 0] = plte.subarray(3 * index, 3 * index + 3);
      return [red, green, blue, trns?.[index] ?? OPAQUE];
    });
  }
  const isSmall = depth < 8 || depth === 8 && trns;
  if (type !== COLOUR_TYPE.GREYSCALE || !isSmall) return undefined;
  return paletteFrom((index) => {
    const level = index * 255 / (2 ** depth - 1);
    return [level, level, level, index === trns?.[1] ? 0 : OPAQUE];
  });
}

function isGrey(chunks: Chunk[], type: number, palette?: Uint8Array): boolean {
  if (type !== COLOUR_TYPE.INDEXED) return COLOUR_TYPES[type].samples <= 2;
  // A palette of greys makes a grey picture, unless an RGB profile says what they look like.
  if (findChunk(chunks, "iCCP")) return false;
  return palette!.every((level, i) => i % 4 === 3 || level === palette![i - i % 4]);
}

/** What IHDR says. */
export interface Ihdr extends Size {
  depth: number;
  type: number;
  /** In a stored pixel. */
  samples: number;
  interlaced: boolean;
}

/** Reads the data of IHDR. */
export function readIhdr(ihdr: Uint8Array | undefined): Ihdr {
  if (!ihdr || ihdr.length < IHDR_BYTES) throw damaged("the header is missing");
  const [depth, type, compression, filtering, interlace] = ihdr.subarray(8);
  const hasKnownMethods = compression === 0 && filtering === 0 && interlace <= ADAM7;
  if (!hasKnownMethods || !COLOUR_TYPES[type]?.depths.includes(depth)) {
    throw damaged("the header is malformed");
  }
  const [width, height] = [0, 4].map((at) => dataView(ihdr).getUint32(at));
  const { samples } = COLOUR_TYPES[type];
  return { width, height, depth, type, samples, interlaced: interlace === ADAM7 };
}

/** Reads how a PNG's pixels are stored. */
export function readLayout(chunks: Chunk[]): PngLayout & { grey: boolean } {
  const ihdr = readIhdr(findChunk(chunks, "IHDR"));
  const { type, depth, samples } = ihdr;
  const trns = findChunk(chunks, "tRNS");
  const palette = paletteOf(chunks, type, depth);
  const grey = isGrey(chunks, type, palette);
  return {
    ...ihdr,
    channels: layoutOf(grey, trns !== undefined || samples % 2 === 0).channels,
    grey,
    palette,
    // tRNS gives each sample two bytes, whatever the depth.
    key: new Uint8Array(8).map((_, i) => trns?.[depth === 16 ? i : 2 * i + 1] ?? 0),
  };
}
