// Intra prediction (H.265 8.4.4.2): a block is guessed from the samples above it and to its left.
import { lanes, transposeInto, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { clamp } from "./maps";
import { sps } from "./parameters";
import {
  gatherAboveRight,
  gatherEdges,
  LEFT,
  smoothEdges,
  TO_LEFT,
  TO_SMOOTHED,
  TOP,
} from "./references";
import { ANGLE, INVERSE_ANGLE, RAMP } from "./tables.generated";

export const INTRA_PLANAR: i32 = 0;
export const INTRA_DC: i32 = 1;
export const INTRA_HORIZONTAL: i32 = 10;
export const INTRA_VERTICAL: i32 = 26;
/** The first mode that goes by the top edge, rather than the left. */
const FIRST_FROM_TOP: i32 = 18;

/** Which of a block's neighbours have been decoded. */
export const HAS_LEFT: i32 = 1;
export const HAS_ABOVE: i32 = 2;
export const HAS_CORNER: i32 = 4;

/** A block that is predicted from the left is made lying on its side here, and then transposed. */
const SIDEWAYS: usize = memory.data(2 * 32 * 32, 16);

// @inline
function storeSamples(to: i32, samples: v128, size: i32): void {
  if (size == 4) v128.store64_lane(to, samples, 0);
  else v128.store(to, samples);
}

/** The sums fit 16 bits up to a depth of 10. */
function predictPlanar(block: i32, stride: i32, log2Size: i32, top: i32): void {
  const size = 1 << log2Size;
  const left = top + TO_LEFT;
  const sizes = lanes(size);
  const topRight = v128.load16_splat(top + 2 * size);
  const bottomLeft = v128.load16_splat(left + 2 * size);
  for (let at = 0; at < 2 * size; at += 16) {
    const above = v128.load(top + at);
    const rightWeights = v128.load(at, RAMP);
    const leftWeights = i16x8.sub(sizes, rightWeights);
    const step = i16x8.sub(bottomLeft, above);
    let sum = i16x8.add(
      i16x8.add(i16x8.mul(above, sizes), i16x8.mul(topRight, rightWeights)),
      sizes,
    );
    for (let y = 0, to = block + at; y < size; y++, to += stride) {
      sum = i16x8.add(sum, step);
      const total = i16x8.add(sum, i16x8.mul(v128.load16_splat(left + 2 * y), leftWeights));
      storeSamples(to, i16x8.shr_u(total, log2Size + 1), size);
    }
  }
}

function predictDeepPlanar(block: i32, stride: i32, log2Size: i32, top: i32): void {
  const size = 1 << log2Size;
  const left = top + TO_LEFT;
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const across = (size - 1 - x) * load<u16>(left + 2 * y) + (x + 1) * load<u16>(top + 2 * size);
      const down = (size - 1 - y) * load<u16>(top + 2 * x) + (y + 1) * load<u16>(left + 2 * size);
      store<u16>(block + y * stride + 2 * x, across + down + size >> log2Size + 1);
    }
  }
}

function predictDc(block: i32, stride: i32, log2Size: i32, blendsEdges: bool): void {
  const size = 1 << log2Size;
  let sums = i32x4.splat(0);
  for (let at = 0; at < 2 * size; at += 8) {
    sums = i32x4.add(sums, i32x4.add(v128.load16x4_u(at, TOP), v128.load16x4_u(at, LEFT)));
  }
  const sum = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
  const dc = sum + size >> log2Size + 1;
  const flat = lanes(dc);
  for (let at = 0; at < 2 * size; at += 16) {
    for (let y = 0, to = block + at; y < size; y++, to += stride) storeSamples(to, flat, size);
  }
  if (!blendsEdges) return;
  const bias = lanes(3 * dc + 2);
  for (let at = 0; at < 2 * size; at += 16) {
    storeSamples(block + at, i16x8.shr_u(i16x8.add(v128.load(at, TOP), bias), 2), size);
  }
  for (let y = 1; y < size; y++) {
    store<u16>(block + y * stride, <i32> load<u16>(2 * y, LEFT) + 3 * dc + 2 >> 2);
  }
  store<u16>(block, <i32> load<u16>(LEFT) + 2 * dc + <i32> load<u16>(TOP) + 2 >> 2);
}

/** ((32 - f) a + f b + 16) >> 5, where `fraction` is f in 15 bits. */
// @inline
function blend(from: i32, fraction: v128): v128 {
  const near = v128.load(from);
  return i16x8.add(near, i16x8.relaxed_q15mulr_s(i16x8.sub(v128.load(from, 2), near), fraction));
}

/** Each row is the main edge, moved along by `angle` 32nds of a sample more than the row before. */
// @inline
function slide(to: i32, stride: i32, size: i32, main: i32, angle: i32): void {
  for (let y = 0, position = angle; y < size; y++, position += angle, to += stride) {
    const from = main + 2 * (position >> 5);
    const fraction = lanes((position & 31) << 10);
    storeSamples(to, blend(from, fraction), size);
    if (size <= 8) continue;
    v128.store(to, blend(from + 16, fraction), 16);
    if (size == 16) continue;
    v128.store(to, blend(from + 32, fraction), 32);
    v128.store(to, blend(from + 48, fraction), 48);
  }
}

// @inline
function turnUpright(block: i32, stride: i32, size: i32): void {
  if (size == 4) {
    const evenRows = zipLow(v128.load64_zero(SIDEWAYS), v128.load64_zero(SIDEWAYS + 16));
    const oddRows = zipLow(v128.load64_zero(SIDEWAYS + 8), v128.load64_zero(SIDEWAYS + 24));
    const upper = zipLow(evenRows, oddRows);
    const lower = zipHigh(evenRows, oddRows);
    v128.store64_lane(block, upper, 0);
    v128.store64_lane(block + stride, upper, 1);
    v128.store64_lane(block + 2 * stride, lower, 0);
    v128.store64_lane(block + 3 * stride, lower, 1);
    return;
  }
  for (let y = 0; y < size; y += 8) {
    for (let x = 0; x < size; x += 8) {
      transposeInto<u16>(
        SIDEWAYS + 2 * (x * size + y),
        2 * size,
        block + y * stride + 2 * x,
        stride,
      );
    }
  }
}

function predictAngular(
  block: i32,
  stride: i32,
  size: i32,
  top: i32,
  mode: i32,
  blendsEdges: bool,
): void {
  const isFromTop = mode >= FIRST_FROM_TOP;
  const main = isFromTop ? top : top + <i32> TO_LEFT;
  const side = isFromTop ? top + <i32> TO_LEFT : top;
  const angle = <i32> load<i8>(mode, ANGLE);
  // A direction that points behind the corner finds the side edge's samples there.
  const inverse = <i32> load<i16>(2 * mode, INVERSE_ANGLE);
  for (let i = 1; i < -(size * angle >> 5); i++) {
    store<u16>(main - 2 - 2 * i, load<u16>(side - 2 + 2 * (i * inverse + 128 >> 8)));
  }

  const to = isFromTop ? block : <i32> SIDEWAYS;
  const step = isFromTop ? stride : 2 * size;
  if (size == 4) slide(to, step, 4, main, angle);
  else if (size == 8) slide(to, step, 8, main, angle);
  else slide(to, step, size, main, angle);
  if (angle == 0 && blendsEdges) {
    const first = <i32> load<u16>(main);
    const corner = <i32> load<u16>(side - 2);
    for (let y = 0; y < size; y++) {
      const change = <i32> load<u16>(side + 2 * y) - corner >> 1;
      store<u16>(to + y * step, clamp(first + change, 0, (1 << sps.bitDepth) - 1));
    }
  }
  if (!isFromTop) turnUpright(block, stride, size);
}

/** filterFlag: the larger the block, the nearer to an axis its direction must be to stay sharp. */
// @inline
function isSmoothed(mode: i32, size: i32): bool {
  if (mode == INTRA_DC || size == 4) return false;
  const distance = min(abs(mode - INTRA_VERTICAL), abs(mode - INTRA_HORIZONTAL));
  return distance > (size == 8 ? 7 : <i32> (size == 16));
}

/** How much of the left edge a mode can use. Reading a column is slow. */
// @inline
function leftLengthFor(mode: i32, size: i32): i32 {
  if (size == 32 || mode > INTRA_DC && mode < INTRA_HORIZONTAL) return 2 * size;
  return mode > INTRA_VERTICAL ? 4 : size + 4;
}

/** Predicts a block. `aboveRight` and `belowLeft` are how many samples there have been decoded. */
// deno-fmt-ignore
export function predict(
  block: i32, stride: i32, log2Size: i32, isLuma: bool, mode: i32,
  neighbours: i32, aboveRight: i32, belowLeft: i32,
): void {
  const size = 1 << log2Size;
  const above = neighbours & HAS_ABOVE ? size + aboveRight : 0;
  const beside = neighbours & HAS_LEFT ? size + belowLeft : 0;
  const leftLength = leftLengthFor(mode, size);
  gatherEdges(block, stride, size, above, beside, (neighbours & HAS_CORNER) != 0, leftLength);
  if (above == 0 && aboveRight > 0) gatherAboveRight(block, stride, size, aboveRight, neighbours == 0);

  let top = <i32> TOP;
  if ((isLuma || sps.chromaFormat == 3) && isSmoothed(mode, size)) {
    smoothEdges(size, leftLength, isLuma && size == 32 && sps.strongIntraSmoothing);
    top += TO_SMOOTHED;
  }
  const blendsEdges = isLuma && size < 32;
  if (mode > INTRA_DC) predictAngular(block, stride, size, top, mode, blendsEdges);
  else if (mode == INTRA_DC) predictDc(block, stride, log2Size, blendsEdges);
  else if (sps.bitDepth <= 10) predictPlanar(block, stride, log2Size, top);
  else predictDeepPlanar(block, stride, log2Size, top);
}
