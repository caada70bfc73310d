// Quantisation is where JPEG loses detail: each coefficient is divided by a step and rounded.
import { DCT_SCALE, STANDARD_STEPS } from "./_tables.generated.ts";

/** The standard's example steps for Y, Cb and Cr, scaled to a quality as libjpeg does it. */
export function standardSteps(quality: number): number[][] {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  const [luma, chroma] = STANDARD_STEPS.map((steps) =>
    steps.map((step) => Math.min(255, Math.max(1, Math.floor((step * percent + 50) / 100))))
  );
  return [luma, chroma, chroma];
}

/**
 * What the kernel needs to divide by `steps`: 64 fine factors, then 64 coarse ones. One 15-bit
 * reciprocal of a large step would have too few digits, so a second factor near 1 corrects it.
 */
export function divisionTable(steps: number[]): Int16Array {
  const table = new Int16Array(128);
  steps.forEach((step, position) => {
    const reciprocal = 32768 / (step * DCT_SCALE[position]);
    const coarse = Math.ceil(reciprocal);
    table[position] = Math.min(32767, Math.round(32768 * reciprocal / coarse));
    table[64 + position] = coarse;
  });
  return table;
}
