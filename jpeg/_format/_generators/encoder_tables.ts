// Constants of the encoder's kernels.
import {
  floats,
  permutation,
  q15,
  splats,
  table,
  tabulate,
  ZERO_BYTE,
} from "../../../_core/_generators/emit.ts";
import { cosine, EYE, LUMA, TO_RGB, ZIGZAG } from "./definitions.ts";

/** The fast DCT leaves frequency `k` too large by this factor; later multiplies take it out. */
function dctGain(k: number): number {
  return k === 0 ? 1 : Math.SQRT2 * cosine(k);
}

/** By zig-zag position, how many times the true coefficient the forward DCT gives. */
export const DCT_SCALE: number[] = ZIGZAG.map((index) => +(24 * dctGain(index & 7)).toFixed(5));

/** Masks that widen one channel of 8 RGB pixels, held as bytes 0-15 and bytes 8-23. */
function channelMasks(channel: number): number[] {
  return [0, 8].flatMap((start) =>
    tabulate(16, (byte) => {
      const source = 3 * (byte >> 1) + channel;
      return byte % 2 === 0 && (source < 16) === (start === 0) ? source - start : ZERO_BYTE;
    })
  );
}

/** The source of `_wasm/encoder_tables.generated.ts`. */
export function encoderTables(): string {
  const { red, blue } = LUMA;
  const byColumns = ZIGZAG.map((index) => 8 * (index & 7) + (index >> 3));
  return [
    table("CHANNEL_MASKS", "u8", [0, 1, 2].flatMap(channelMasks)),
    splats("RED_IN_LUMA", q15(red / 8)),
    splats("BLUE_IN_LUMA", q15(blue / 8)),
    splats("RED_IN_CB", q15(red / (1 - blue) / 16)),
    splats("BLUE_IN_CR", q15(blue / (1 - red) / 16)),
    splats("LEVEL_SHIFT", 128 * 16),
    splats("SAMPLE_RANGE", -128 * 16, 127 * 16),
    splats("TO_RGB_LANES", ...TO_RGB.map((factor) => q15(Math.abs(factor) / 2))),
    floats("TO_RGB_FLOATS", ...TO_RGB),
    splats("EYE_LANES", ...EYE.parts.map(q15), Math.round(128 * 16 * (1 + EYE.floor))),
    floats("EYE_FLOATS", ...EYE.parts, 128 * (1 + EYE.floor)),
    floats("DC_FLOATS", 1 / (8 * DCT_SCALE[0]), 0.5, -128, 127),
    // Added to a float, this leaves the nearest integer in its low bits.
    floats("INTEGER_BIAS", 1.5 * 2 ** 23),
    splats("COS_4", q15(cosine(4))),
    splats("COS_6", q15(cosine(6))),
    splats("COS_2_MINUS_COS_6", q15(cosine(2) - cosine(6))),
    splats("COS_2_PLUS_COS_6_MINUS_1", q15(cosine(2) + cosine(6) - 1)),
    splats("BETWEEN_PASSES", ...tabulate(8, (k) => q15(3 / 16 / dctGain(k)))),
    permutation("zigzagFromColumns", byColumns),
    permutation("headFromColumns", byColumns.slice(0, 16)),
    permutation("transposeZigzag", byColumns.map((index) => ZIGZAG.indexOf(index))),
  ].join("\n");
}
