// The orders in which a square's places are visited (H.265 6.5.3 to 6.5.5).

/** scanIdx. */
export const SCAN = { DIAGONAL: 0, HORIZONTAL: 1, VERTICAL: 2 } as const;

/** A column and a row. */
export type Place = [x: number, y: number];

/** The places of a square, in a scan's order. Each diagonal goes up and to the right. */
export function scanOrder(side: number, scanIdx: number): Place[] {
  const places = Array.from(
    { length: side * side },
    (_, i): Place => [i % side, Math.floor(i / side)],
  );
  if (scanIdx === SCAN.HORIZONTAL) return places;
  if (scanIdx === SCAN.VERTICAL) return places.map(([x, y]) => [y, x]);
  return places.sort(([ax, ay], [bx, by]) => ax + ay - (bx + by) || ax - bx);
}

/**
 * Where the kernels keep a coefficient of a block. Each 4x4 sub-block is together, column by
 * column, with its rows in the order 0, 2, 1, 3: the pairs that the transform multiplies at once.
 */
export function coefficientIndex(x: number, y: number, side: number): number {
  const row = (y & 1) << 1 | y >> 1 & 1;
  return (y >> 2) * 4 * side + 4 * x + row;
}
