// How the encoder's kernels let luma make up for chroma, and settle DC, one number at a time.
import { q15, tabulate } from "../../_core/_generators/emit.ts";
import { dcTable } from "../../jpeg/_encoder/kernel_tables.ts";
import { EYE, TO_RGB } from "../../jpeg/_format/_generators/definitions.ts";

const f = Math.fround;
const by = (value: number, factor: number) => f(value * f(factor));
const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);
const levelOf = (dc: number) => by(dc, 1 / 192);

/** The rounding multiply by a 15-bit fraction. Nothing here wraps, so an overflow shows as a difference. */
export function times(value: number, factor: number) {
  return Math.floor((value * factor + 2 ** 14) / 2 ** 15);
}

/** Halves go to the even number. */
function nearest(value: number) {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

function weightsOf(levels: number[]) {
  return levels.map((level, c) =>
    by(f(Math.max(f(level), -128) + f(128 * (1 + EYE.floor))), EYE.parts[c])
  );
}

function tintsOf(cb: number, cr: number) {
  return [by(cr, TO_RGB[0]), f(by(cr, TO_RGB[1]) + by(cb, TO_RGB[2])), by(cb, TO_RGB[3])];
}

const sumOf = (values: number[]) => values.reduce((a, b) => f(a + b));

/** The shares of Cb's and Cr's loss that go to luma, as 14-bit fractions, in 32-bit floats. */
export function lumaFactors(dcs: number[]) {
  const [y, cb, cr] = dcs.map(levelOf);
  const [red, green, blue] = weightsOf([
    y + by(cr, TO_RGB[0]),
    f(y + by(cr, TO_RGB[1])) + by(cb, TO_RGB[2]),
    y + by(cb, TO_RGB[3]),
  ]);
  const half = f(16384 / sumOf([red, green, blue]));
  return [by(blue, TO_RGB[3]) + by(green, TO_RGB[2]), by(red, TO_RGB[0]) + by(green, TO_RGB[1])]
    .map((change) => Math.trunc(f(f(change) * half)));
}

function lumaFor([luma, cb, cr]: number[], [shownCb, shownCr]: number[]) {
  const half = (value: number, factor: number) => times(value, q15(Math.abs(TO_RGB[factor]) / 2));
  const [red, green, blue] = [
    luma + half(cr + shownCr, 0),
    luma - half(cr + shownCr, 1) - half(cb + shownCb, 2),
    luma + half(cb + shownCb, 3),
  ].map((level, c) =>
    times(Math.max(level, -2048) + Math.round(2048 * (1 + EYE.floor)), q15(EYE.parts[c]))
  );
  const lost = (half(blue, 3) - half(green, 2)) * (cb - shownCb) +
    (half(red, 0) - half(green, 1)) * (cr - shownCr);
  return clamp(luma + nearest(f(f(lost) / (red + green + blue >> 1))), -2048, 2032);
}

/** A row of MCUs of samples, with new luma where Cr varies. `pixelAt` gives a pixel's Y, Cb and Cr. */
export function offsetHalving(mcus: number[][][], pixelAt, range: number) {
  const lumaBlocks = mcus[0].length - 2;
  const widened = (chroma: number, x: number, row: number) => {
    const at = (column: number) => mcus[column >> 3][lumaBlocks + chroma][8 * row + column % 8];
    return 3 * at(x >> 1) + at(clamp((x >> 1) + (x % 2 ? 1 : -1), 0, 8 * mcus.length - 1));
  };
  const lumaAt = (x: number, y: number) => {
    const pixel = pixelAt(x, y);
    const [row, other] = lumaBlocks === 2 ? [y, y] : [y >> 1, (y >> 1) + (y % 2 ? 1 : -1)];
    const shown = [0, 1].map((chroma) => {
      const far = other < 0 || other > 7 ? 4 * pixel[1 + chroma] : widened(chroma, x, other);
      return 3 * widened(chroma, x, row) + far >> 4;
    });
    return lumaFor(pixel, shown);
  };
  return mcus.map((blocks, mcu) => {
    const cr = blocks.at(-1);
    const probed = cr.filter((_, i) => [0, 2, 5, 7].includes(i >> 3));
    if (probed.every((value) => Math.abs(value - cr[36]) <= 16 * range)) return blocks;
    const luma = tabulate(
      lumaBlocks,
      (block) =>
        tabulate(64, (i) => lumaAt(16 * mcu + block % 2 * 8 + i % 8, (block >> 1) * 8 + (i >> 3))),
    );
    return [...luma, ...blocks.slice(-2)];
  });
}

/** Quantises the marked DC values of all rows of MCUs. */
export function settleDc(rows, quantisations) {
  const table = dcTable(quantisations).filter((_, i) => i % 4 === 0);
  const [fromLeft, fromAbove, cbInCr, rgbRounding] = table.slice(9);
  const none = { shown: 0, error: 0, exact: 0 };
  const isFlat = ({ values }) => values[0] % 2 === 0;
  const exactOf = ({ values }) => levelOf(values[0] & ~1);
  const settle = (block, level: number) => {
    const [step, perStep] = table.slice(3 * block.component);
    const whole = isFlat(block) ? (level) => Math.floor(f(level + 0.5)) : (level) => level;
    block.values[0] = nearest(by(whole(clamp(level, -128, 127)), perStep));
    return whole(by(block.values[0], step));
  };
  const settleChroma = (block, left, above, extra: number) => {
    const exact = exactOf(block);
    const aim = f(exact + extra);
    const wanted = f(aim + f(by(left.error, fromLeft) + by(above.error, fromAbove)));
    const pull = table[3 * block.component + 2];
    const nearLast = clamp(left.shown, f(wanted - pull), f(wanted + pull));
    const isPlain = left === none || exact === left.exact || exact === above.exact;
    const shown = settle(block, isPlain ? aim : nearLast);
    return { exact, shown, error: f(aim - shown) };
  };
  const notes = rows[0].map(() => [none, none]);
  const quarter = notes.length >> 2;
  for (const mcus of rows) {
    mcus.forEach((blocks, x) => {
      const [luma, chroma] = [0, 1].map((kind) =>
        blocks.filter((each) => !!each.component === !!kind)
      );
      let offset = 0;
      if (chroma.length > 0) {
        const areFlat = chroma.every(isFlat);
        const left = [0, 1, 2, 3].some((n) => x === n * quarter) ? [none, none] : notes[x - 1];
        const cb = settleChroma(chroma[0], left[0], notes[x][0], 0);
        const cr = settleChroma(chroma[1], left[1], notes[x][1], by(cb.error, cbInCr));
        notes[x] = [cb, cr];
        const exact = tintsOf(cb.exact, cr.exact);
        const weights = weightsOf(exact.map((tint) => exactOf(luma[0]) + tint));
        const losses = tintsOf(cb.shown, cr.shown).map((shown, c) =>
          f(f(exact[c] - shown) - by(areFlat ? f(nearest(shown) - shown) : 0, rgbRounding))
        );
        offset = f(sumOf(losses.map((loss, c) => by(loss, weights[c]))) / sumOf(weights));
      }
      for (const block of luma) settle(block, f(exactOf(block) + offset));
    });
  }
}
